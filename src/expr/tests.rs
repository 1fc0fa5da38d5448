//! Tapes against a plain evaluation of the expressions, and against finite differences.

use super::{Binary, Expr, Hessian, Node, Tape, Unary};
use crate::ErrorKind;
use proptest::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

const VARIABLES: usize = 4;
const FUNCTIONS: usize = 3;

fn x(index: usize) -> Expr {
    Expr::new(Node::Variable(index as u64))
}

fn unary(op: Unary, x: Expr) -> Expr {
    Expr::new(Node::Unary(op, x))
}

fn binary(op: Binary, x: Expr, y: impl Into<Expr>) -> Expr {
    Expr::new(Node::Binary(op, [x, y.into()]))
}

fn compile(functions: &[Expr]) -> Tape {
    Tape::compile(functions.len(), &(0..).zip(functions).collect::<Vec<_>>(), Hessian::Always).unwrap()
}

#[derive(Debug, PartialEq)]
struct Results {
    values: Vec<f64>,
    jacobian: Vec<f64>,
    hessian: Vec<f64>,
}

/// Evaluates at `point`, which is indexed by key, in one lane. The other lanes hold NaN.
fn run(
    tape: &Tape,
    point: &[f64],
    parameters: &[f64],
    multipliers: &[f64],
    [lane, width]: [usize; 2],
) -> Results {
    let spread = |items: &[f64]| -> Vec<f64> {
        (0..items.len() * width)
            .map(|at| if at % width == lane { items[at / width] } else { f64::NAN })
            .collect()
    };
    let variables: Vec<_> = tape.variables.iter().map(|&key| point[key as usize]).collect();
    let inputs = [&spread(&variables)[..], &spread(parameters)];
    let [mut values, mut alone, mut jacobian, mut hessian] =
        [multipliers.len(), multipliers.len(), tape.jacobian.len(), tape.hessian.len()]
            .map(|length| vec![f64::NAN; length * width]);
    let scratch = &mut Vec::new();
    tape.evaluate(width, inputs, &mut alone, None, scratch);
    tape.evaluate(width, inputs, &mut values, Some(&mut jacobian), scratch);
    tape.evaluate_hessian(width, inputs, &spread(multipliers), &mut hessian, scratch);
    let [values, alone, jacobian, hessian]: [Vec<f64>; 4] =
        [values, alone, jacobian, hessian].map(|lanes| lanes.into_iter().skip(lane).step_by(width).collect());
    assert_eq!(format!("{values:?}"), format!("{alone:?}"));
    Results { values, jacobian, hessian }
}

fn single(function: Expr, point: &[f64], parameters: &[f64]) -> [Vec<f64>; 3] {
    let results = run(&compile(&[function]), point, parameters, &[1.0], [0, 1]);
    [results.values, results.jacobian, results.hessian]
}

/// The value without a tape, and which way each choice went.
fn plain(function: &Expr, point: &[f64], parameters: &[f64]) -> (f64, Vec<bool>) {
    let (mut values, mut choices) = (FxHashMap::default(), Vec::new());
    Expr::walk([function], |expr| {
        let operands: Vec<f64> =
            expr.node().operands().iter().map(|operand| values[&operand.address()]).collect();
        match expr.node() {
            Node::Unary(Unary::Abs, _) => choices.push(operands[0] < 0.0),
            Node::Binary(Binary::Less | Binary::Min | Binary::Max, _) => {
                choices.push(operands[0] < operands[1])
            }
            _ => {}
        }
        let value = match expr.node() {
            Node::Constant(value) => *value,
            Node::Variable(key) => point[*key as usize],
            Node::Parameter(index) => parameters[*index as usize],
            Node::Unary(op, _) => op.apply(operands[0]),
            Node::Binary(op, _) => op.apply(operands[0], operands[1]),
            Node::Sum(_) => operands.iter().sum(),
            Node::If(_) => operands[if operands[0] != 0.0 { 1 } else { 2 }],
        };
        values.insert(expr.address(), value);
    });
    (values[&function.address()], choices)
}

/// Functions that share subexpressions, use every operation, and are defined and tame everywhere.
fn random_functions(recipe: &[(usize, usize, usize, f64)]) -> Vec<Expr> {
    use {Binary::*, Unary::*};
    let mut pool: Vec<_> = (0..VARIABLES).map(x).chain([Expr::new(Node::Parameter(1)), 0.7.into()]).collect();
    for &(kind, first, second, number) in recipe {
        // Recent entries are the likelier, so that expressions grow deep.
        let pick =
            |draw: usize| pool[pool.len() - 1 - (draw % pool.len()).min(draw / 97 % pool.len())].clone();
        let (a, b) = (pick(first), pick(second));
        let small = |expr: Expr| 0.8 * expr.tanh();
        let positive = |expr: Expr| 2.0 + expr.sin();
        pool.push(match kind {
            0..4 => binary([Add, Subtract, Min, Max][kind], a, b),
            4..8 => small(a) * b,
            8 => a / positive(b),
            9 => positive(a).pow(small(b)),
            10 => (-positive(a)).pow((number * 3.0).round()),
            11 => positive(a).pow([0.5, -1.0, -2.0, number][second % 4]),
            12 => binary(Atan2, a, positive(b)),
            13..17 => unary([Sqrt, Log, Log10, Acosh][kind - 13], 0.5 + positive(a)),
            17..24 => unary([Exp, Tan, Asin, Acos, Sinh, Cosh, Atanh][kind - 17], small(a)),
            24..29 => unary([Negate, Abs, Cos, Atan, [Asinh, Logistic][second % 2]][kind - 24], a),
            29 => [a, number * b, x(first % VARIABLES)].into_iter().sum(),
            30 => a.clone().sin() * a.sin(),
            31 => {
                let shared: Vec<_> =
                    (0..20).map(|k| (a.clone() + 0.1 * f64::from(k) * b.clone()).sin()).collect();
                let mean = |terms: &[Expr]| terms.iter().cloned().sum::<Expr>() / 20.0;
                mean(&shared).sin() * (mean(&shared[1..]) * x(second % VARIABLES)).cos()
            }
            // The logarithm is undefined wherever its branch is not taken.
            _ => Expr::new(Node::If([binary(Less, 0.2.into(), a.clone()), a.ln() * b.clone(), b.cos()])),
        });
    }
    pool.split_off(pool.len() - FUNCTIONS)
}

/// The Jacobian and the Hessian as full matrices over the keys.
fn dense(tape: &Tape, results: &Results) -> ([[f64; VARIABLES]; FUNCTIONS], [[f64; VARIABLES]; VARIABLES]) {
    let key = |place: u32| tape.variables[place as usize] as usize;
    let (mut jacobian, mut hessian) = ([[0.0; VARIABLES]; FUNCTIONS], [[0.0; VARIABLES]; VARIABLES]);
    for (&[function, variable], &value) in tape.jacobian.iter().zip(&results.jacobian) {
        jacobian[function as usize][key(variable)] = value;
    }
    for (&[first, second], &value) in tape.hessian.iter().zip(&results.hessian) {
        (hessian[key(first)][key(second)], hessian[key(second)][key(first)]) = (value, value);
    }
    (jacobian, hessian)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, failure_persistence: None, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn derivatives_agree_with_finite_differences_on_every_lane(
        recipe in prop::collection::vec((0..35usize, 0..9999usize, 0..9999usize, -1.5..1.5), 3..16),
        point in prop::array::uniform4(-1.5..1.5),
        multipliers in prop::array::uniform3(-2.0..2.0),
        parameter in -1.0..1.0,
        lane in 0..8usize,
    ) {
        const STEP: f64 = 1e-6;
        let (functions, parameters) = (random_functions(&recipe), [f64::NAN, parameter]);
        let tape = compile(&functions);
        for pattern in [&tape.jacobian, &tape.hessian] {
            prop_assert_eq!(pattern.iter().collect::<FxHashSet<_>>().len(), pattern.len());
        }
        prop_assert!(tape.hessian.iter().all(|[first, second]| first >= second));
        let at = |point: &[f64], lanes| run(&tape, point, &parameters, &multipliers, lanes);
        let plain_at = |point: &[f64]| -> (Vec<_>, Vec<_>) {
            functions.iter().map(|function| plain(function, point, &parameters)).unzip()
        };
        let results = at(&point, [0, 1]);
        prop_assert_eq!(&results, &at(&point, [lane, 8]));
        let close = |a: f64, b: f64, tolerance: f64| (a - b).abs() <= tolerance * (1.0 + a.abs());
        for (&value, expected) in results.values.iter().zip(plain_at(&point).0) {
            prop_assert!(close(value, expected, 1e-10), "{value} is not {expected}");
        }

        let (jacobian, hessian) = dense(&tape, &results);
        for by in 0..VARIABLES {
            let sides = [STEP, -STEP].map(|step| { let mut moved = point; moved[by] += step; moved });
            let [(above, choices), (below, other_choices)] = sides.map(|side| plain_at(&side));
            // Differences say nothing across a kink or a sharp bend.
            let bend = |function: usize| (above[function] + below[function] - 2.0 * results.values[function]).abs();
            prop_assume!(choices == other_choices && (0..FUNCTIONS).all(|function| bend(function) < 1e3 * STEP * STEP));
            for function in 0..FUNCTIONS {
                let slope = (above[function] - below[function]) / (2.0 * STEP);
                prop_assert!(close(jacobian[function][by], slope, 1e-6), "{jacobian:?} lacks {slope}");
            }
            let [above, below] = sides.map(|side| dense(&tape, &at(&side, [0, 1])).0);
            for other in 0..VARIABLES {
                let change: f64 = (0..FUNCTIONS).map(|f| multipliers[f] * (above[f][other] - below[f][other])).sum();
                prop_assert!(close(hessian[by][other], change / (2.0 * STEP), 1e-5), "{hessian:?} at {by}, {other}");
            }
        }
    }
}

#[test]
fn a_fixed_exponent_allows_a_negative_or_zero_base() {
    assert_eq!(single(x(0).pow(5.0), &[-2.0], &[]), [[-32.0], [80.0], [-160.0]]);
    let by_node = || x(0).pow(Expr::new(Node::Parameter(0)));
    assert_eq!(single(by_node(), &[-2.0], &[3.0]), [[-8.0], [12.0], [-12.0]]);
    assert_eq!(single(by_node(), &[0.0], &[1.0]), [[0.0], [1.0], [0.0]]);
    assert_eq!(single(x(0).pow(x(1)), &[0.0, 3.0], &[]), [vec![0.0], vec![0.0; 2], vec![0.0; 3]]);
}

#[test]
fn an_undefined_number_shows_only_where_it_counts() {
    let guarded =
        || Expr::new(Node::If([binary(Binary::Less, 0.0.into(), x(0)), x(0).sqrt().ln(), x(0) * x(0)]));
    assert_eq!(single(guarded(), &[-3.0], &[]), [[9.0], [-6.0], [2.0]]);
    assert_eq!(single(guarded(), &[0.0], &[]), [[0.0], [0.0], [2.0]]);
    assert!(single(binary(Binary::Max, x(0).ln(), 1.0), &[-1.0], &[])[0][0].is_nan());
}

#[test]
fn patterns_hold_only_what_can_be_nonzero() {
    let tape =
        compile(&[x(0) * x(1) + 3.0 * x(2) + 0.0 * x(3).exp(), unary(Unary::Floor, x(0)) + x(2).sin()]);
    assert_eq!(tape.jacobian, [[0, 0], [0, 1], [0, 2], [1, 2]]);
    assert_eq!(tape.hessian, [[1, 0], [2, 2]]);
}

#[test]
fn a_deep_chain_that_many_functions_share_compiles() {
    let (mut link, mut functions) = (x(0), Vec::new());
    for _ in 0..50_000 {
        link = (link + x(1)).sin();
        functions.push(link.clone());
    }
    let tape = compile(&functions);
    assert_eq!((tape.jacobian.len(), tape.hessian.len()), (100_000, 3));
}

#[test]
fn a_long_sum_of_few_variables_stays_small_inside_a_function() {
    let terms = || (1..=30_000).map(|term| (x(0) / f64::from(term) + x(1)).exp());
    let nested_right = terms().reduce(|sum, term| term + sum).unwrap();
    for sum in [terms().sum(), nested_right] {
        let [_, jacobian, hessian] = single(sum.ln(), &[0.0, 0.0], &[]);
        assert!(jacobian.iter().any(|slope| (slope - 1.0).abs() < 1e-10) && hessian.len() == 3);
    }
}

#[test]
fn terms_that_two_sums_share_are_not_paired_with_each_other() {
    let terms: Vec<_> = (1..=30_000).map(|term| (x(0) / f64::from(term) + x(1)).exp()).collect();
    let log_sum = |first: usize| terms[first..].iter().cloned().sum::<Expr>().ln();
    let [_, _, hessian] = single(log_sum(0) - log_sum(1), &[0.0, 0.0], &[]);
    // The second derivative of each by x0 is the variance of its coefficients.
    let variance = |first: u32| {
        let moment = |power| {
            (first..=30_000).map(|term| f64::from(term).powi(power)).sum::<f64>() / f64::from(30_001 - first)
        };
        moment(-2) - moment(-1).powi(2)
    };
    assert!(hessian.iter().any(|entry| (entry - (variance(1) - variance(2))).abs() < 1e-14), "{hessian:?}");
}

#[test]
fn a_hessian_too_big_for_memory_is_refused() {
    let square = (0..100_000).map(x).sum::<Expr>().pow(2.0);
    let error = Tape::compile(1, &[(0, &square)], Hessian::Always).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Memory);
}
