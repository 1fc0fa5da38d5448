//! The tree's factorisation, solve and product against dense ones, on random trees.

mod sample;

use super::{Batch, Factor, Fused, Kernel, Product, Visit, lanes, lanes_mut, with_width};
use faer::linalg::solvers::Solve;
use faer::{Col, Side};
use sample::{FACTORS, Sample};

/// A kernel, how often it is told to pivot harder, and whether leaves are recomputed.
type Way = (Kernel, usize, bool);

const WAYS: [Way; 5] = [
    (Kernel::Lanes, 0, false),
    (Kernel::Lanes, 0, true),
    (Kernel::Fronts, 0, false),
    (Kernel::Lanes, 1, false),
    (Kernel::Pivoted, 3, false),
];

/// The number of negative pivots, and the solution for the sample's vector.
fn solve_along_tree(sample: &Sample, (kernel, effort, recompute): Way, threads: usize) -> (u64, Vec<f64>) {
    let tree = sample.tree(kernel, threads);
    let (values, mut solution) = (sample.values(&tree), sample.spread(&tree, &sample.vector));
    let diagonal = sample.spread(&tree, &sample.diagonal);
    let matrix = super::Matrix {
        blocks: &sample.blocks,
        factors: &FACTORS,
        values: &values,
        diagonal: &|batch: Batch, numbers: &mut [f64]| numbers.copy_from_slice(diagonal.flat(batch)),
    };
    let mut factor = Factor::new(&tree.layout, recompute).unwrap();
    (0..effort).for_each(|_| assert!(factor.increase_quality()));
    let inertia = factor.factor(&tree, matrix, None);
    assert_eq!(inertia.zero, 0);
    let fused = Fused { companion: None, before: &|_, _, _| {}, after: &|_, _, _, ()| {} };
    factor.solve(&tree, matrix, &mut solution, fused);
    (inertia.negative, sample.gather(&tree, &solution))
}

fn solve_densely(sample: &Sample) -> (u64, Vec<f64>) {
    let (matrix, weights) = (sample.dense(), sample.index_weights());
    let side = Col::from_fn(weights.len(), |index| weights[index] * sample.vector[index]);
    let negative = matrix.self_adjoint_eigenvalues(Side::Lower).unwrap().into_iter().filter(|&e| e < 0.0);
    (negative.count() as u64, matrix.partial_piv_lu().solve(side).iter().copied().collect())
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, case: impl std::fmt::Debug) {
    let size = expected.iter().fold(1.0, |size: f64, value| size.max(value.abs()));
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() <= tolerance * size, "{case:?}: {found} is not {expected}");
    }
}

#[test]
fn every_kernel_agrees_with_the_dense_solution() {
    for seed in 0..60 {
        let sample = Sample::draw(seed, 40);
        let (negative, solution) = solve_densely(&sample);
        for way in WAYS {
            let found = solve_along_tree(&sample, way, 1);
            assert_eq!(found.0, negative, "seed {seed}, {way:?}");
            assert_close(&found.1, &solution, 1e-9, (seed, way));
        }
    }
}

#[test]
fn pivoting_finds_the_inertia_of_an_indefinite_matrix() {
    for seed in 0..40 {
        let mut sample = Sample::draw(seed, 40);
        sample.diagonal.iter_mut().step_by(3).for_each(|entry| *entry *= -0.37);
        let (expected, found) = (solve_densely(&sample), solve_along_tree(&sample, WAYS[4], 1));
        assert_eq!(found.0, expected.0, "seed {seed}");
        assert_close(&found.1, &expected.1, 1e-6, seed);
    }
}

#[test]
fn the_product_agrees_with_the_dense_one() {
    for seed in 0..40 {
        let mut sample = Sample::draw(seed, 40);
        sample.diagonal.fill(0.0);
        let tree = sample.tree(Kernel::Lanes, 1);
        let input = &sample.spread(&tree, &sample.vector);
        let (values, output) = (Some(&mut sample.values(&tree)), &mut input.try_clone().unwrap());
        let multiply = |visit: Visit, (): &mut ()| {
            with_width!(visit.batch, W => {
                for (group, factor) in sample.blocks[visit.batch.class].groups.iter().zip(FACTORS) {
                    group.multiply::<W>(factor, visit.values, lanes(visit.input), lanes_mut(visit.output));
                }
            });
        };
        let product = Product { input, shift: None, output, values, alone: false };
        tree.product(product, multiply, |_, _, ()| {});
        let dense = sample.dense() * Col::from_fn(sample.vector.len(), |index| sample.vector[index]);
        let expected: Vec<_> = dense.iter().zip(sample.index_weights()).map(|(sum, w)| sum / w).collect();
        assert_close(&sample.gather(&tree, output), &expected, 1e-12, seed);
    }
}

#[test]
fn trees_of_many_parts_give_the_same_bits_on_any_threads() {
    let mut most_parts = 0;
    for seed in 0..6 {
        let sample = Sample::draw(seed, 6000);
        most_parts = most_parts.max(sample.tree(Kernel::Lanes, 1).layout.part_count());
        let alone = solve_along_tree(&sample, WAYS[0], 1);
        for threads in [2, 3] {
            assert!(solve_along_tree(&sample, WAYS[0], threads) == alone, "seed {seed}, {threads} threads");
        }
        assert_close(&solve_along_tree(&sample, WAYS[2], 2).1, &alone.1, 1e-9, seed);
    }
    assert!(most_parts > 3, "the trees are too small to be shared among threads");
}
