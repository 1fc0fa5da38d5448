//! Sizes follow the units, and ignore numbers that only stand in for others.

use super::{Limits, Sizes};
use crate::{Communicator, Expr, Model, ModelBuilder, Sense, Shape, Target};

fn sizes_of(shape: Shape) -> (Vec<f64>, f64) {
    let mut builder = ModelBuilder::new(Sense::Minimize);
    let shape = builder.add_shape(shape).unwrap();
    builder.add_node(None, shape, 1.0, &[]).unwrap();
    let model: Model = builder.build().unwrap();
    let sizes = Sizes::of(&model, &Communicator::default(), Limits::Doubted);
    (sizes.columns(&model, 0).to_vec(), sizes.objective)
}

/// A chain of twelve columns below `upper`, with each column, each row and the objective in a unit of its own.
fn chain(upper: f64, unit: impl Fn(usize) -> f64) -> Shape {
    let mut shape = Shape::new("chain");
    let columns = Vec::from_iter(
        (0..12).map(|j| shape.add_column("", 0.0, upper * unit(j), unit(99) * (1 + j) as f64 / unit(j))),
    );
    for j in 0..11 {
        let side = if j == 0 { 50.0 * unit(20) } else { 0.0 };
        let row = shape.add_row("", side, side);
        shape.add_linear(row, columns[j], 1.1 * unit(20 + j) / unit(j));
        shape.add_linear(row, columns[j + 1], -unit(20 + j) / unit(j + 1));
    }
    shape.add_quadratic(columns[2], columns[5], 0.1 * unit(99) / (unit(2) * unit(5)));
    shape
}

#[track_caller]
fn assert_within(factor: f64, found: f64, expected: f64) {
    assert!(found < factor * expected && expected < factor * found, "{found} is far from {expected}");
}

#[test]
fn sizes_change_as_the_units_do() {
    let unit = |k: usize| 10f64.powf(9.0 * (k as f64).sin());
    let (plain, restated) = (sizes_of(chain(f64::INFINITY, |_| 1.0)), sizes_of(chain(f64::INFINITY, unit)));
    (0..12).for_each(|j| assert_within(1.1, restated.0[j], plain.0[j] * unit(j)));
    assert_within(1.1, restated.1, plain.1 * unit(99));
}

#[test]
fn huge_bounds_on_all_columns_do_not_outvote_one_right_hand_side() {
    sizes_of(chain(1e12, |_| 1.0)).0.into_iter().for_each(|size| assert_within(10.0, size, 50.0));
}

#[test]
fn a_column_in_no_row_is_sized_by_the_curvature_of_its_term() {
    let mut shape = Shape::new("bettor");
    let stake = shape.add_column("stake", 0.0, f64::INFINITY, 0.0);
    shape.add_expression(Target::Objective, (Expr::from(stake) * -2e-9).exp());
    assert_within(1.5, sizes_of(shape).0[0], 5e8);
}
