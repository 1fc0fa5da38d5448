//! Seeded matrices against dense arithmetic.

use super::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Dense = Vec<Vec<f64>>;

/// `[H A'; A -delta]` with its pivots shuffled, and a border. `diagonal(is_row)` draws the diagonal.
fn saddle(
    seed: u64,
    sizes: [usize; 3],
    density: f64,
    diagonal: impl Fn(bool, &mut ChaCha8Rng) -> f64,
) -> Dense {
    let ([columns, rows, border], mut random) = (sizes, ChaCha8Rng::seed_from_u64(seed));
    let (pivots, order) = (columns + rows, columns + rows + border);
    let mut matrix = vec![vec![0.0; order]; order];
    for i in 0..order {
        let (above, rest) = matrix.split_at_mut(i);
        for (j, row) in above.iter_mut().enumerate().take(pivots) {
            let may_couple = i >= pivots || (j < columns && i >= columns);
            if may_couple && (i == j + columns || random.random_bool(density)) {
                row[i] = random.random_range(0.5..2.0) * if random.random() { 1.0 } else { -1.0 };
                rest[0][j] = row[i];
            }
        }
        matrix[i][i] = if i < pivots { diagonal(i >= columns, &mut random) } else { 0.0 };
    }
    let mut shuffled: Vec<usize> = (0..order).collect();
    (1..pivots).for_each(|last| shuffled.swap(last, random.random_range(0..=last)));
    postordered(&permuted(&matrix, &shuffled), pivots)
}

fn permuted(matrix: &Dense, order: &[usize]) -> Dense {
    order.iter().map(|&i| order.iter().map(|&j| matrix[i][j]).collect()).collect()
}

fn filled(matrix: &Dense, pivots: usize) -> Vec<Vec<usize>> {
    let in_column =
        |j| (j..matrix.len()).filter(|&i| matrix[i][j] != 0.0 || (i == j && j < pivots)).collect();
    let mut pattern: Vec<std::collections::BTreeSet<usize>> = (0..matrix.len()).map(in_column).collect();
    for pivot in 0..pivots {
        let below: Vec<usize> = pattern[pivot].iter().skip(1).copied().collect();
        for (place, &column) in below.iter().enumerate().filter(|&(place, &j)| place == 0 || j >= pivots) {
            pattern[column].extend(&below[place..]);
        }
    }
    pattern.into_iter().map(Vec::from_iter).collect()
}

fn postordered(matrix: &Dense, pivots: usize) -> Dense {
    let pattern = filled(matrix, pivots);
    let parent = |j: usize| pattern[j].get(1).map_or(pivots, |&row| row.min(pivots));
    let (mut pending, mut order) = (vec![pivots], Vec::new());
    while let Some(node) = pending.pop() {
        order.push(node);
        pending.extend((0..node).filter(|&child| parent(child) == node));
    }
    permuted(matrix, &order[1..].iter().rev().copied().chain(pivots..matrix.len()).collect::<Vec<_>>())
}

/// Negative eigenvalues of the leading block, by Jacobi rotations.
fn negative_eigenvalues(matrix: &Dense, order: usize) -> u64 {
    let mut a = matrix.clone();
    for (p, q) in (0..12).flat_map(|_| (0..order).flat_map(|p| (0..p).map(move |q| (p, q)))) {
        let (sin, cos) = (0.5 * (2.0 * a[p][q] / (a[q][q] - a[p][p])).atan()).sin_cos();
        if a[p][q].abs() > 1e-14 {
            let rotate = |x: f64, y: f64| (cos * x - sin * y, sin * x + cos * y);
            a.iter_mut().for_each(|row| (row[p], row[q]) = rotate(row[p], row[q]));
            (0..order).for_each(|k| (a[p][k], a[q][k]) = rotate(a[p][k], a[q][k]));
        }
    }
    (0..order).filter(|&i| a[i][i] < -1e-11).count() as u64
}

fn multiply(matrix: &Dense, x: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum()).collect()
}

/// Factors, and solves for a known point. Returns the inertia and the largest residual, over the pivots'
/// rows and the border's reduced rows, relative to the row's terms.
fn solve(matrix: &Dense, pivots: usize, pivoting: Pivoting) -> (Inertia, f64) {
    solve_with(matrix, pivots, (pivoting, Team::alone()))
}

fn solve_with(matrix: &Dense, pivots: usize, (pivoting, team): (Pivoting, &Team)) -> (Inertia, f64) {
    let pattern = filled(matrix, pivots);
    let entries: Vec<_> =
        (0..).zip(&pattern).flat_map(|(j, rows)| rows.iter().map(move |&i| (i, j))).collect();
    let starts: Vec<_> = (0..=matrix.len()).map(|j| entries.partition_point(|entry| entry.1 < j)).collect();
    let fronts =
        Fronts::analyse(pivots, &starts, &Vec::from_iter(entries.iter().map(|entry| entry.0 as u32)));
    let (inner, outer) = entries.split_at(starts[pivots]);
    let values: Vec<f64> = inner.iter().map(|&(i, j)| matrix[i][j]).collect();
    let (mut factor, mut scratch) = Default::default();
    let mut schur = vec![0.0; outer.len()];
    fronts.factor(&values, &mut schur, (pivoting, team), &mut factor, &mut scratch);
    // The second factorisation reuses everything, and adds to the border.
    let inertia = fronts.factor(&values, &mut schur, (pivoting, team), &mut factor, &mut scratch);
    if let Pivoting::Fixed { .. } = pivoting {
        assert_eq!(factor.lower.len() + pivots, fronts.stored_entries);
    }

    let point: Vec<f64> = (0..matrix.len()).map(|i| (i as f64).cos() / matrix[i][i].abs().max(1.0)).collect();
    let right = multiply(matrix, &point);
    let mut x = right.clone();
    fronts.forward(&factor, &mut x, &mut scratch);
    let mut reduced = vec![vec![0.0; matrix.len()]; matrix.len()];
    outer
        .iter()
        .zip(&schur)
        .for_each(|(&(i, j), sum)| (reduced[i][j], reduced[j][i]) = (sum / 2.0, sum / 2.0));
    let border_residual = residual(&reduced[pivots..], &point, &x[pivots..]);
    x[pivots..].copy_from_slice(&point[pivots..]);
    fronts.backward(&factor, &mut x, &mut scratch);
    assert_eq!(x[pivots..], point[pivots..]);
    assert!(x.iter().all(|value| value.is_finite()));
    (inertia, border_residual.max(residual(&matrix[..pivots], &x, &right)))
}

fn residual(rows: &[Vec<f64>], x: &[f64], right: &[f64]) -> f64 {
    let of_row = |(row, right): (&Vec<f64>, &f64)| {
        let terms = row.iter().zip(x).map(|(a, x)| a * x);
        (terms.clone().sum::<f64>() - right).abs() / (1.0 + terms.map(f64::abs).sum::<f64>())
    };
    rows.iter().zip(right).map(of_row).fold(0.0, f64::max)
}

fn quasidefinite(is_row: bool, random: &mut ChaCha8Rng) -> f64 {
    random.random_range(0.1..2.0) * if is_row { -1.0 } else { 1.0 }
}

#[test]
fn both_pivotings_solve_quasidefinite_matrices() {
    let small = (0..60).map(|seed| ([1 + seed % 31, seed % 17, seed % 7], [0.02, 0.1, 0.5][seed % 3]));
    for (seed, (sizes, density)) in (0..).zip(small.chain([([0, 0, 2], 0.5), ([170, 130, 30], 0.2)])) {
        let matrix = saddle(seed, sizes, density, quasidefinite);
        for pivoting in [Pivoting::Fixed { floors: None }, Pivoting::Threshold(0.1)] {
            let (inertia, residual) = solve(&matrix, sizes[0] + sizes[1], pivoting);
            assert_eq!(inertia, Inertia { negative: sizes[1] as u64, zero: 0 }, "seed {seed}");
            assert!(residual < 1e-11, "seed {seed}, {pivoting:?}: {residual}");
        }
    }
}

#[test]
fn threads_in_large_fronts_change_no_bit() {
    let matrix = saddle(1, [60, 30, 410], 0.4, quasidefinite);
    for pivoting in [Pivoting::Fixed { floors: None }, Pivoting::Threshold(0.1)] {
        let alone = solve(&matrix, 90, pivoting);
        assert!(alone.1 < 1e-11, "{pivoting:?}: {alone:?}");
        assert_eq!(solve_with(&matrix, 90, (pivoting, &Team::new(3).unwrap())), alone, "{pivoting:?}");
    }
}

#[test]
fn threshold_pivoting_counts_the_eigenvalues_of_indefinite_matrices_with_zero_diagonals() {
    for seed in 0..90 {
        let (rows, extra) = (1 + seed as usize % 29, seed as usize % 4);
        let sizes = [rows + extra, rows, seed as usize % 5];
        let matrix = saddle(seed, sizes, [0.03, 0.1, 0.6][seed as usize % 3], |is_row, random| {
            if is_row || extra == 0 { 0.0 } else { random.random_range(-1.0..1.0) }
        });
        let (inertia, residual) = solve(&matrix, 2 * rows + extra, Pivoting::Threshold(0.1));
        assert_eq!(inertia, Inertia { negative: negative_eigenvalues(&matrix, 2 * rows + extra), zero: 0 });
        assert!(residual < 1e-10, "seed {seed}: {residual}");
    }
}

#[test]
fn threshold_pivoting_copes_with_diagonals_of_every_size() {
    for seed in 0..40 {
        let matrix = saddle(seed, [60, 15, 3], 0.2, |is_row, random| match random.random_range(0..8) {
            _ if is_row => 0.0,
            0 => 1e40,
            _ => 10_f64.powf(random.random_range(-12.0..6.0)),
        });
        let (inertia, residual) = solve(&matrix, 75, Pivoting::Threshold(0.01));
        assert_eq!(inertia, Inertia { negative: 15, zero: 0 }, "seed {seed}");
        assert!(residual < 1e-9, "seed {seed}: {residual}");
    }
}

#[test]
fn dependent_rows_count_as_zero_and_consistent_systems_are_still_solved() {
    for seed in 0..30 {
        let base = saddle(
            seed,
            [12, 5, 0],
            0.4,
            |is_row, random| if is_row { 0.0 } else { quasidefinite(false, random) },
        );
        let rows = (0..17).filter(|&i| base[i][i] == 0.0);
        let copies: Vec<usize> = (0..17).chain(rows.take(2)).collect();
        let mut matrix = permuted(&base, &copies);
        for (i, j) in (17..19).flat_map(|i| (0..17).map(move |j| (i, j))) {
            matrix[i][j] *= 0.3;
            matrix[j][i] *= 0.3;
        }
        let (inertia, residual) = solve(&postordered(&matrix, 19), 19, Pivoting::Threshold(0.1));
        assert_eq!(inertia, Inertia { negative: 5, zero: 2 }, "seed {seed}");
        assert!(residual < 1e-7, "seed {seed}: {residual}");
    }
}

#[test]
fn floors_force_signs_and_sizes_and_bad_pivots_count_as_zero() {
    let fronts = Fronts::analyse(4, &[0, 1, 2, 3, 4], &[0, 1, 2, 3]);
    let (mut factor, mut scratch) = Default::default();
    let floors = Pivoting::Fixed { floors: Some(&[0.5, 0.5, -0.25, -0.25]) };
    let inertia =
        fronts.factor(&[-4.0, 2.0, 0.0, -8.0], &mut [], (floors, Team::alone()), &mut factor, &mut scratch);
    let mut x = [1.0; 4];
    fronts.forward(&factor, &mut x, &mut scratch);
    fronts.backward(&factor, &mut x, &mut scratch);
    assert_eq!((inertia, x), (Inertia { negative: 2, zero: 0 }, [0.25, 0.5, -4.0, -0.125]));
    for pivoting in [Pivoting::Fixed { floors: None }, Pivoting::Threshold(0.1)] {
        let inertia = fronts.factor(
            &[-4.0, 2.0, 0.0, f64::NAN],
            &mut [],
            (pivoting, Team::alone()),
            &mut factor,
            &mut scratch,
        );
        assert_eq!(inertia, Inertia { negative: 1, zero: 2 });
    }
}
