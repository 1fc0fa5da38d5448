//! The little linear algebra that the few children of a node need.

/// What is left of a vector after a projection is rounding, if it is this part of the vector or less.
const DEPENDENT: f64 = 1e-9;

pub fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// Exact where all values are alike.
pub fn mean(values: &[f64]) -> f64 {
    let Some(first) = values.first() else { return 0.0 };
    first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64
}

pub fn add(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(sum, term)| *sum += factor * term);
}

pub fn scale(vector: &mut [f64], factor: f64) {
    vector.iter_mut().for_each(|item| *item *= factor);
}

/// Takes from `vector` its part along each of the orthonormal `basis`.
pub fn project_out(vector: &mut [f64], basis: &[Vec<f64>]) {
    basis.iter().for_each(|unit| add(vector, -dot(vector, unit), unit));
}

/// Gram and Schmidt's orthonormal basis of `vectors`, in place. One that depends on those
/// before it becomes 0.
pub fn orthonormalize(vectors: &mut [Vec<f64>]) {
    for place in 0..vectors.len() {
        let (basis, rest) = vectors.split_at_mut(place);
        let vector = &mut rest[0];
        let before = dot(vector, vector).sqrt();
        project_out(vector, basis);
        let mut after = dot(vector, vector).sqrt();
        // Cancellation has cost digits, which a second pass restores.
        if after < 0.01 * before {
            project_out(vector, basis);
            after = dot(vector, vector).sqrt();
        }
        scale(vector, if after > DEPENDENT * before { 1.0 / after } else { 0.0 });
    }
}

/// The dual basis of independent `vectors`: its products with a vector are the coefficients of the best fit.
pub fn dual_basis(vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut duals = vectors.to_vec();
    orthonormalize(&mut duals);
    for place in (0..vectors.len()).rev() {
        let unit = duals[place].clone();
        let (own, later) = duals.split_at_mut(place + 1);
        later
            .iter()
            .zip(&vectors[place + 1..])
            .for_each(|(dual, vector)| add(&mut own[place], -dot(&unit, vector), dual));
        let pivot = dot(&unit, &vectors[place]);
        scale(&mut own[place], if pivot > 0.0 { 1.0 / pivot } else { 0.0 });
    }
    duals
}
