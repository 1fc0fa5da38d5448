//! A model restated in other units has the same decisions, and the check is as strict in all.

use crate::{INF, solve};
use arbora::{Ancestor, Column, Expr, Model, ModelBuilder, Sense, Shape, Status, Target};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ROWS: usize = 3;
const COLUMNS: usize = 2 * ROWS;
const NODES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Curvature {
    None,
    Quadratic,
    Nonlinear,
}

const CURVATURES: [Curvature; 3] = [Curvature::None, Curvature::Quadratic, Curvature::Nonlinear];

/// A root and its leaves, with one optimum: in each node a basis of positive columns, and the rest at zero with
/// positive reduced costs. A leaf's row also has a term in one of the root's basic columns.
struct Planted {
    /// For each node and row: the entries in the node's columns, and then the one in the root's.
    entries: [[[f64; COLUMNS + 1]; ROWS]; NODES],
    values: [[f64; COLUMNS]; NODES],
    duals: [[f64; ROWS]; NODES],
}

/// What each number of the plain model is multiplied by. A row has its own unit in each node.
struct Units {
    objective: f64,
    columns: [[f64; COLUMNS]; 2],
    rows: [[f64; ROWS]; NODES],
}

fn table<const A: usize, const B: usize, T>(mut entry: impl FnMut(usize, usize) -> T) -> [[T; B]; A] {
    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)))
}

fn weight(node: usize) -> f64 {
    if node == 0 { 1.0 } else { 1.0 / (NODES - 1) as f64 }
}

impl Units {
    /// Over so many orders of magnitude to either side.
    fn draw(random: &mut ChaCha8Rng, orders: f64) -> Self {
        let mut unit = || 10f64.powf(orders * random.random_range(-1.0..1.0));
        Self { objective: unit(), columns: table(|_, _| unit()), rows: table(|_, _| unit()) }
    }

    fn column(&self, node: usize, column: usize) -> f64 {
        self.columns[node.min(1)][column]
    }
}

impl Planted {
    fn draw(random: &mut ChaCha8Rng) -> Self {
        let mut row = |node: usize, row: usize| {
            std::array::from_fn(|j| match j {
                COLUMNS if node == 0 => 0.0,
                _ => random.random_range(-1.0..1.0) + if j == row { 4.0 } else { 0.0 },
            })
        };
        Self {
            entries: table(&mut row),
            values: table(|_, j| if j < ROWS { random.random_range(0.5..2.0) } else { 0.0 }),
            duals: table(|node, _| weight(node) * random.random_range(-1.0..1.0)),
        }
    }

    fn model(&self, curvature: Curvature, units: &Units) -> Model {
        let mut builder = ModelBuilder::new(Sense::Minimize);
        let shapes = [0, 1].map(|node| builder.add_shape(shape(node, curvature, units)).unwrap());
        for node in 0..NODES {
            let numbers = self.numbers(node, curvature, units);
            builder.add_node((node > 0).then_some(0), shapes[node.min(1)], weight(node), &numbers).unwrap();
        }
        builder.build().unwrap()
    }

    /// The parameters that `shape` declares.
    fn numbers(&self, node: usize, curvature: Curvature, units: &Units) -> Vec<f64> {
        let (x, mut numbers) = (self.values[node], Vec::new());
        for (j, value) in x.into_iter().enumerate() {
            let own: f64 = (0..ROWS).map(|i| self.entries[node][i][j] * self.duals[node][i]).sum();
            let leaves = (1..NODES).filter(|_| node == 0 && j < ROWS);
            let below: f64 = leaves.map(|leaf| self.entries[leaf][j][COLUMNS] * self.duals[leaf][j]).sum();
            let slope = match curvature {
                Curvature::None => 0.0,
                Curvature::Quadratic => 2.0 * value,
                Curvature::Nonlinear => value.exp(),
            };
            let cost = (own + below) / weight(node) - slope + f64::from(j >= ROWS);
            numbers.push(cost * units.objective / units.column(node, j));
        }
        for (i, (entries, unit)) in self.entries[node].iter().zip(units.rows[node]).enumerate() {
            let activity: f64 =
                entries.iter().zip(x.iter().chain([&self.values[0][i]])).map(|(a, x)| a * x).sum();
            numbers.push(activity * unit);
            numbers.extend((0..COLUMNS).map(|j| entries[j] * unit / units.column(node, j)));
            numbers.extend((node > 0).then(|| entries[COLUMNS] * unit / units.column(0, i)));
        }
        numbers
    }

    fn optimum(&self, units: &Units) -> ([[f64; COLUMNS]; NODES], [[f64; ROWS]; NODES]) {
        let values = table(|node, j| self.values[node][j] * units.column(node, j));
        (values, table(|node, i| self.duals[node][i] * units.objective / units.rows[node][i]))
    }
}

fn shape(node: usize, curvature: Curvature, units: &Units) -> Shape {
    let mut shape = Shape::new("");
    for j in 0..COLUMNS {
        let (cost, unit) = (shape.add_parameter(""), units.column(node, j));
        let column = shape.add_column("", 0.0, INF, cost);
        match curvature {
            Curvature::None => {}
            Curvature::Quadratic => shape.add_quadratic(column, column, units.objective / (unit * unit)),
            Curvature::Nonlinear => {
                shape.add_expression(Target::Objective, (Expr::from(column) / unit).exp() * units.objective);
            }
        }
    }
    for i in 0..ROWS {
        let side = shape.add_parameter("");
        let row = shape.add_row("", side, side);
        let own = (0..COLUMNS).map(|j| Column::new(Ancestor::OWN, j));
        for column in own.chain((node > 0).then_some(Column::new(Ancestor::PARENT, i))) {
            let entry = shape.add_parameter("");
            shape.add_linear(row, column, entry);
        }
    }
    shape
}

#[test]
fn the_decisions_are_the_same_in_any_units() {
    for (seed, curvature) in (0..45).zip(CURVATURES.into_iter().cycle()) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let planted = Planted::draw(random);
        let iterations = [0.0, 9.0].map(|orders| {
            let units = Units::draw(random, orders);
            let solution = solve(&planted.model(curvature, &units));
            assert_eq!(solution.report().status, Status::Optimal, "seed {seed}, {orders} orders");
            for (node, j) in (0..NODES).flat_map(|node| (0..COLUMNS).map(move |j| (node, j))) {
                let (found, expected) =
                    (solution.values(node)[j] / units.column(node, j), planted.values[node][j]);
                assert!(
                    (found - expected).abs() < 1e-5,
                    "seed {seed}, {orders} orders: {found} is not {expected}"
                );
            }
            solution.report().iterations
        });
        assert!(iterations[1] <= 2 * iterations[0], "seed {seed}: {iterations:?}");
    }
}

#[test]
fn the_check_accepts_the_optimum_and_rejects_its_neighbours_in_any_units() {
    for (seed, curvature) in (0..60).zip(CURVATURES.into_iter().cycle()) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (planted, units) = (Planted::draw(random), Units::draw(random, 9.0));
        let (model, (values, duals)) = (planted.model(curvature, &units), planted.optimum(&units));
        let errors = |values: &[[f64; COLUMNS]; NODES], duals: &[[f64; ROWS]; NODES]| {
            let check = model.check(values, duals).unwrap();
            [check.primal_residual, check.dual_residual.max(check.gap)]
        };
        assert!(errors(&values, &duals).iter().all(|&error| error < 1e-12), "seed {seed}");

        let (node, index) = (random.random_range(0..NODES), random.random_range(0..ROWS));
        let (mut moved, mut priced) = (values, duals);
        moved[node][index] += 1e-4 * units.column(node, index);
        priced[node][index] += 1e-4 * weight(node) * units.objective / units.rows[node][index];
        assert!(errors(&moved, &duals)[0] > 1e-6, "seed {seed}: {:?}", errors(&moved, &duals));
        assert!(errors(&values, &priced)[1] > 1e-7, "seed {seed}: {:?}", errors(&values, &priced));
    }
}

/// With wealth 100 the objective is near 1e-9, and at the default start its slope is enormous.
#[test]
fn a_power_utility_investor_holds_the_same_share_at_any_wealth() {
    let share = |wealth: f64| {
        let mut shape = Shape::new("investor");
        let [bond, stock] = ["bond", "stock"].map(|name| shape.add_column(name, 0.0, INF, 0.0));
        let budget = shape.add_row("budget", wealth, wealth);
        [bond, stock].into_iter().for_each(|column| shape.add_linear(budget, column, 1.0));
        for growth in [1.3, 0.8] {
            shape.add_expression(Target::Objective, (Expr::from(stock) * growth + bond).pow(-4.0) / -8.0);
        }
        let mut builder = ModelBuilder::new(Sense::Maximize);
        let shape = builder.add_shape(shape).unwrap();
        builder.add_node(None, shape, 1.0, &[]).unwrap();
        let solution = solve(&builder.build().unwrap());
        assert_eq!(solution.report().status, Status::Optimal, "wealth {wealth}");
        solution.values(0)[1] / wealth
    };
    // The first-order condition is 0.3 (1 + 0.3 s)^-5 = 0.2 (1 - 0.2 s)^-5.
    let ratio = 1.5f64.powf(0.2);
    for wealth in [1e-4, 1.0, 100.0, 1e10] {
        assert!((share(wealth) - (ratio - 1.0) / (0.3 + 0.2 * ratio)).abs() < 1e-6, "wealth {wealth}");
    }
}
