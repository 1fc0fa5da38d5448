use crate::{Folder, assert_close, assert_optimum, assert_refused, example, optimum, read, read_snl, solve};
use arbora::{Ancestor, Column, Input, Model, ModelBuilder, Sense, Shape};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

fn searched(model: &Model) -> Input {
    let folder = Folder::new();
    model.flatten().unwrap().write_mps(folder.path("bare.mps")).unwrap();
    read(&folder.path("bare.mps"), &[("blocks", "auto")]).unwrap()
}

/// Each node makes 6 goods from its parent's, and `last` closes the statements.
fn production(branching: &[usize], last: &str) -> Model {
    let mut text = format!(
        "snl 1  param demand  var make[1..6] >= 0, <= 9  var short[1..6] >= 0
         row capacity: sum(i in 1..6: i * make[i]) <= 30
         minimize sum(i in 1..6: make[i] + 3 * i * short[i])
         kind inner, leaf
         row need[i in 1..6]: parent.make[i] + make[7 - i] + short[i] >= demand
         {last}\nnodes\nnode,parent,demand\n0,,0\n"
    );
    let mut level = 0..1;
    for &children in branching {
        let next = level.end..level.end + level.len() * children;
        for node in next.clone() {
            text += &format!("{node},{},{}\n", level.start + (node - next.start) / children, 2 + node % 7);
        }
        level = next;
    }
    read_snl(&text).unwrap().model
}

#[test]
fn scenarios_and_linking_rows_are_found_in_a_bare_file() {
    let linked = "kind root row total: 0 <= 200 kind leaf add to root.total: make[1]^2";
    for (branching, last) in [(&[64][..], ""), (&[64], linked), (&[8, 16], "")] {
        let model = production(branching, last);
        let found = searched(&model).model;
        assert!(found.node_count() >= branching.iter().product(), "{branching:?}: {found:?}");
        assert!(found.shapes().len() <= 8, "{branching:?}: {found:?}");
        assert_optimum(&found, optimum(&model));
    }
}

#[test]
fn a_model_that_gains_nothing_stays_flat_and_says_so() {
    let dense =
        read_snl("snl 1 var x[1..30] >= 0 row r[i in 1..20]: sum(j in 1..30: (i + j) * x[j]) >= i").unwrap();
    let small = read(&example("plants.mps"), &[]).unwrap();
    for model in [dense.model, small.model] {
        let Input { model, warnings, .. } = searched(&model);
        assert_eq!(model.node_count(), 1);
        assert!(warnings[0].contains("no blocks"), "{warnings:?}");
    }
}

/// A fund's equations as a side and `(column, coefficient)`, with the cost of each column. Node 0 is the root.
struct Fund {
    costs: Vec<f64>,
    rows: Vec<(f64, Vec<(usize, f64)>)>,
}

impl Fund {
    /// Each node holds, buys and sells each asset. A leaf pays for falling below the mean, a linking row.
    fn on(parents: &[usize], assets: usize) -> Self {
        let column = |node: usize, verb: usize, asset: usize| 1 + (3 * node + verb) * assets + asset;
        let mut fund = Self { costs: vec![0.0; column(parents.len(), 0, 0)], rows: Vec::new() };
        fund.costs[0] = -1.0;
        let children = |node| parents[1..].iter().filter(|&&parent| parent == node).count();
        let (mut weights, mut mean) = (vec![1.0], vec![(0, -1.0)]);
        for (node, &parent) in parents.iter().enumerate() {
            weights.extend((node > 0).then(|| weights[parent] / children(parent) as f64));
            let mut cash = Vec::new();
            for asset in 0..assets {
                let [hold, buy, sell] = [0, 1, 2].map(|verb| column(node, verb, asset));
                let growth = 1.03 + 0.05 * asset as f64 * ((7 * node + 3 * asset) as f64).sin();
                let inherited = (node > 0).then_some((column(parent, 0, asset), growth));
                fund.rows.push((
                    0.0,
                    [(hold, -1.0), (buy, 1.0), (sell, -1.0)].into_iter().chain(inherited).collect(),
                ));
                cash.extend([(buy, 1.01), (sell, -0.99)]);
            }
            fund.rows.push((if node == 0 { 100.0 } else { -1.0 }, cash));
            if children(node) == 0 {
                let holdings = (0..assets).map(|asset| column(node, 0, asset));
                let deviations = [(fund.costs.len(), 1.0), (fund.costs.len() + 1, -1.0), (0, -1.0)];
                mean.extend(holdings.clone().map(|hold| (hold, weights[node])));
                fund.rows.push((0.0, holdings.map(|hold| (hold, 1.0)).chain(deviations).collect()));
                fund.costs.extend([0.5 * weights[node], 0.0]);
            }
        }
        fund.rows.push((0.0, mean));
        fund
    }

    /// The flat model with its columns and rows shuffled, and where each of the fund's columns went.
    fn shuffled(&self, seed: u64) -> (Model, Vec<usize>) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let [columns, rows] = [self.costs.len(), self.rows.len()].map(|count| {
            let mut order = Vec::from_iter(0..count);
            order.shuffle(&mut random);
            order
        });
        let (mut shape, mut places) = (Shape::new("flat"), vec![0; columns.len()]);
        for column in columns {
            places[column] =
                shape.add_column(format!("c{column}"), 0.0, f64::INFINITY, self.costs[column]).index();
        }
        for (side, entries) in rows.into_iter().map(|row| &self.rows[row]) {
            let row = shape.add_row("", *side, *side);
            for &(column, value) in entries {
                shape.add_linear(row, Column::new(Ancestor::OWN, places[column]), value);
            }
        }
        let mut builder = ModelBuilder::new(Sense::Minimize);
        let shape = builder.add_shape(shape).unwrap();
        builder.add_node(None, shape, 1.0, &[]).unwrap();
        (builder.build().unwrap(), places)
    }
}

/// The parent of each node, where a node at `depth` has `children(depth, node)`.
fn tree(stages: usize, children: impl Fn(usize, usize) -> usize) -> Vec<usize> {
    let (mut parents, mut level) = (vec![0], 0..1);
    for depth in 0..stages {
        parents.extend(level.clone().flat_map(|node| vec![node; children(depth, node)]));
        level = level.end..parents.len();
    }
    parents
}

#[test]
fn the_modellers_tree_is_found_in_any_order_of_columns_and_rows() {
    for (parents, stages, assets) in [
        (tree(1, |_, _| 30), 2, 6),
        (tree(2, |_, _| 9), 3, 5),
        // More assets than children, so that a cut by asset would be smaller.
        (tree(2, |_, _| 8), 3, 20),
        (tree(5, |_, _| 3), 6, 5),
        (tree(3, |depth, node| 3 + (5 * node + depth) % 6), 4, 5),
    ] {
        for seed in 0..2 {
            let found = Fund::on(&parents, assets).shuffled(seed).0.find_blocks().unwrap().unwrap().0;
            assert_eq!((found.node_count(), found.shapes().len()), (parents.len(), stages), "{found:?}");
            // Only the growths vary from node to node.
            let varying = found.parameters(found.node_count() - 1).len();
            assert!(varying <= assets, "{varying} numbers vary");
        }
    }
}

#[test]
fn a_reordered_model_keeps_its_names_and_its_optimum() {
    let fund = Fund::on(&tree(2, |_, _| 8), 5);
    let (flat, places) = fund.shuffled(3);
    let (found, placement) = flat.find_blocks().unwrap().unwrap();
    let (expected, solution) = (solve(&flat), solve(&found));
    assert_close(solution.report().objective.unwrap(), expected.report().objective.unwrap(), 1e-6);
    assert_eq!([1, 72].map(|node| found.weight(node)), [1.0 / 8.0, 1.0 / 64.0]);
    let mut values = Vec::new();
    for (column, place) in places.into_iter().enumerate() {
        let (node, index) = placement.column(place);
        assert_eq!(found.column_name(node, index), format!("c{column}"));
        values.push(solution.values(node)[index]);
    }
    for (side, entries) in &fund.rows {
        assert_close(entries.iter().map(|(column, value)| value * values[*column]).sum(), *side, 1e-5);
    }
    for row in 0..flat.row_count() {
        let (node, index) = placement.row(row);
        assert_eq!(found.row_name(node, index), flat.row_name(0, row));
        assert_eq!(found.row_bounds(node, index), flat.row_bounds(0, row));
    }
    assert_refused(found.find_blocks(), &["one node"]);
}
