//! Draws the tree and the matrix. Numbers are small multiples of powers of two, so that rows are often
//! dependent and planted sums cancel exactly.

use super::{Column, Entry, Node, Program, Row, Square};
use crate::INF;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const LEAST_PROBABILITY: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub quadratic: bool,
    pub nonlinear: bool,
    /// Probabilities go down to `LEAST_PROBABILITY`.
    pub unlikely: bool,
    /// Rows are scaled over eight orders of magnitude, in some programs differently in each node.
    pub scaled: bool,
}

pub const LINEAR: Style = Style { quadratic: false, nonlinear: false, unlikely: false, scaled: false };
pub const QUADRATIC: Style = Style { quadratic: true, ..LINEAR };
pub const NONLINEAR: Style = Style { nonlinear: true, ..LINEAR };

impl Style {
    /// Seeds take turns at plain numbers, unlikely nodes, scaled rows, and both.
    pub fn varied(self, seed: u64) -> Self {
        Self { unlikely: seed & 1 != 0, scaled: seed & 2 != 0, ..self }
    }
}

/// A level, and an index in the node of that level on the path to the root.
type Place = (usize, usize);

/// What the nodes of a level share.
struct Pattern {
    columns: Vec<[f64; 2]>,
    /// Whether it has each bound, whether they are equal, and its scale.
    rows: Vec<([bool; 2], bool, f64)>,
    /// A row, a column, and the coefficient unless each node draws its own.
    entries: Vec<(Place, Place, Option<f64>)>,
    squares: Vec<([Place; 2], f64, Option<f64>)>,
}

fn coefficient(random: &mut ChaCha8Rng) -> f64 {
    f64::from(random.random_range(1..=8)) * if random.random() { 0.25 } else { -0.25 }
}

fn row_scale(random: &mut ChaCha8Rng, style: Style) -> f64 {
    if style.scaled { 2f64.powi(random.random_range(-13..=14)) } else { 1.0 }
}

impl Pattern {
    fn draw(random: &mut ChaCha8Rng, style: Style, above: &[Pattern]) -> Self {
        let bounds = [[0.0, INF], [0.0, INF], [0.0, INF], [-1.0, 3.0], [0.0, 10.0], [-INF, 2.0], [-INF, INF]];
        let mut columns: Vec<_> =
            (0..random.random_range(2..8)).map(|_| *bounds.choose(random).unwrap()).collect();
        if random.random_bool(0.1) {
            columns[1] = [0.5; 2];
        }
        let kinds = [([true; 2], true), ([true, false], false), ([false, true], false), ([true; 2], false)];
        let rows = (0..random.random_range(1..=columns.len().min(5))).map(|_| {
            let (has_bounds, is_equation) =
                *[kinds[0], *kinds.choose(random).unwrap()].choose(random).unwrap();
            (has_bounds, is_equation, row_scale(random, style))
        });
        let mut pattern = Self { rows: rows.collect(), columns, entries: Vec::new(), squares: Vec::new() };
        let (level, width) = (above.len(), pattern.columns.len());
        let any_column = |random: &mut ChaCha8Rng| {
            let level = level.saturating_sub(*[0, 0, 0, 1, 1, 2].choose(random).unwrap());
            (level, random.random_range(0..above.get(level).map_or(width, |other| other.columns.len())))
        };
        let mut places = Vec::new();
        for row in 0..pattern.rows.len() {
            places.extend((0..random.random_range(2..6)).map(|_| ((level, row), any_column(random))));
        }
        for (owner, other) in above.iter().enumerate() {
            if random.random_bool(0.3) {
                let row = (owner, random.random_range(0..other.rows.len()));
                places.push((row, (level, random.random_range(0..width))));
            }
        }
        for (row, column) in places {
            pattern.entries.push((row, column, random.random_bool(0.7).then(|| coefficient(random))));
        }
        for _ in 0..if style.quadratic { random.random_range(1..=width) } else { 0 } {
            let columns = [(level, random.random_range(0..width)), any_column(random)];
            let slope = if random.random() { coefficient(random) } else { 0.0 };
            pattern.squares.push((
                columns,
                slope,
                random.random_bool(0.7).then(|| coefficient(random).abs()),
            ));
        }
        pattern
    }
}

impl Program {
    /// A ragged tree of up to four levels. Costs and right-hand sides are left to `plant`.
    pub fn draw(seed: u64, style: Style) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut patterns = Vec::new();
        for _ in 0..random.random_range(2..=4) {
            patterns.push(Pattern::draw(&mut random, style, &patterns));
        }
        let (maximize, scales_vary) = (random.random(), random.random_bool(0.25));
        let (nodes, columns, rows, entries, squares) = Default::default();
        let nonlinear = style.nonlinear;
        let mut program =
            Self { random, maximize, nonlinear, is_reversed: false, nodes, columns, rows, entries, squares };
        let mut waiting = std::collections::VecDeque::from([(Vec::new(), 1.0)]);
        while let Some((mut path, weight)) = waiting.pop_front() {
            path.push(program.nodes.len());
            program.add_node(&patterns[path.len() - 1], &path, weight, scales_vary.then_some(style));
            if path.len() < patterns.len() {
                let most = if patterns.len() == 2 { 12 } else { 3 };
                let count = program.random.random_range(usize::from(path.len() == 1)..=most);
                let weights = program.split(weight, count, style);
                waiting.extend(weights.into_iter().map(|weight| (path.clone(), weight)));
            }
        }
        program
    }

    fn split(&mut self, weight: f64, count: usize, style: Style) -> Vec<f64> {
        let odds = (0..count).map(|_| match style.unlikely && self.random.random() {
            true => 10f64.powf(self.random.random_range(-10.0..0.0)),
            false => self.random.random_range(0.2..1.0),
        });
        let odds: Vec<f64> = odds.collect();
        odds.iter().map(|odd| (weight * odd / odds.iter().sum::<f64>()).max(LEAST_PROBABILITY)).collect()
    }

    fn add_node(&mut self, pattern: &Pattern, path: &[usize], weight: f64, own_scales: Option<Style>) {
        let Self { random, nodes, columns, rows, entries, squares, nonlinear, .. } = self;
        let (node, level) = (nodes.len(), path.len() - 1);
        nodes.push(Node {
            parent: level.checked_sub(1).map(|above| path[above]),
            level,
            weight,
            columns: columns.len()..columns.len() + pattern.columns.len(),
            rows: rows.len()..rows.len() + pattern.rows.len(),
            entries: entries.len()..entries.len() + pattern.entries.len(),
            squares: squares.len()..squares.len() + pattern.squares.len(),
        });
        columns.extend(pattern.columns.iter().enumerate().map(|(place, &bounds)| Column {
            node,
            bounds,
            cost: 0.0,
            planted: 0.0,
            curved: if *nonlinear && place == 0 { weight } else { 0.0 },
            unit: 1.0,
        }));
        for &(has_bounds, is_equation, scale) in &pattern.rows {
            let scale = own_scales.map_or(scale, |style| row_scale(random, style));
            rows.push(Row { node, bounds: [-INF, INF], has_bounds, is_equation, scale });
        }
        let column_at = |(level, index): Place| nodes[path[level]].columns.start + index;
        for &((owner, index), column, value) in &pattern.entries {
            let owner = &nodes[path[owner]];
            let (row, value) = (owner.rows.start + index, value.unwrap_or_else(|| coefficient(random)));
            let (value, share) = (value * rows[row].scale, weight / owner.weight);
            entries.push(Entry { row, column: column_at(column), value, share });
        }
        for &(places, slope, value) in &pattern.squares {
            let value = value.unwrap_or_else(|| coefficient(random).abs());
            squares.push(Square { columns: places.map(column_at), slope, value, weight });
        }
    }
}
