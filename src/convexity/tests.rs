//! What the rules prove, and that what they prove is true.

use super::Convexity;
use crate::expr::{Interpreter, Node, Unary};
use crate::{Ancestor, Column, Communicator, Expr, Model, ModelBuilder, Sense, Shape, Target};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const INF: f64 = f64::INFINITY;

/// Two free columns, two that are not negative, and one that is not positive.
const BOUNDS: [(&str, f64, f64); 5] =
    [("a", -INF, INF), ("b", -INF, INF), ("x", 0.0, INF), ("y", 0.0, INF), ("n", -INF, 0.0)];

fn columns() -> [Expr; 5] {
    std::array::from_fn(|index| Column::new(Ancestor::OWN, index).into())
}

fn minimising(term: Expr) -> Model {
    let mut shape = Shape::new("all");
    for (name, lower, upper) in BOUNDS {
        shape.add_column(name, lower, upper, 0.0);
    }
    shape.add_expression(Target::Objective, term);
    let mut builder = ModelBuilder::new(Sense::Minimize);
    let shape = builder.add_shape(shape).unwrap();
    builder.add_node(None, shape, 1.0, &[]).unwrap();
    builder.build().unwrap()
}

fn flaw(model: &Model) -> Option<String> {
    Convexity::of(model, &Communicator::default()).flaw
}

#[test]
fn the_usual_terms_of_finance_are_known_to_be_convex() {
    let [a, b, x, y, _] = &columns();
    let [a, b, x, y] = [a, b, x, y].map(|column| || column.clone());
    let variance = || 2.0 * a() * a() + 3.0 * a() * b() + 2.0 * b() * b();
    let terms = [
        (1.0 - a()).pos().pow(2.0) + (a() - b()).abs().pow(1.5),
        -(a() + 2.0 * x()).ln() + x().pow(-4.0) - a().min(b()),
        variance().sqrt() + variance() / x(),
        ((a() - 1.0).pow(2.0) + 4.0).sqrt(),
        (0.3 * a().exp() + (b() * b()).exp()).ln(),
        x() * ((a() / x()).exp() + (-b() / x()).exp()).ln(),
        a() * a().ln() + x() * (x() / y()).ln(),
        -(x().pow(0.3) * y().pow(0.7)) - (x() * y()).sqrt() + x().pow(1.5) / y().sqrt(),
        x() * (((-2.0 * (y().ln() - x().ln())).exp() - 1.0) / 2.0 - (y().ln() - x().ln())),
        -(x() * ((y() / x()).pow(0.5) - 1.0 + (y() / x()).ln())),
        0.5 * (a() * a() + b() * b()) - (0.5 * a() + 0.5 * b()).pow(2.0),
    ];
    for term in terms {
        assert_eq!(flaw(&minimising(term)), None);
    }
}

#[test]
fn the_first_term_that_is_not_convex_is_named() {
    let [a, b, x, y, _] = columns();
    let cases = [
        (a.clone().exp() + x.clone() * y.clone(), "x * y in the objective is not known to be convex"),
        (
            -2.0 * (a.clone() - 3.0 * b.clone()).abs(),
            "abs(a - 3 * b) in the objective is not known to be concave",
        ),
        (1.0 / a.clone(), "a^-1 in the objective is not known to be convex"),
        ((a.clone() * a.clone() - 1.0).pow(1.5), "(a^2 - 1)^1.5 in the objective is not known to be convex"),
        ((a.clone() * a + b).sqrt(), "sqrt(a^2 + b) in the objective is not known to be convex"),
    ];
    for (term, message) in cases {
        assert_eq!(flaw(&minimising(term)).as_deref(), Some(message));
    }
}

/// Leaves add `p * x^2 + q * x * y + y^2` to a row of the root with these bounds.
fn tree(bounds: [f64; 2], leaves: &[[f64; 2]]) -> Model {
    let (mut root, mut leaf) = (Shape::new("root"), Shape::new("leaf"));
    let [x, y] =
        ["x", "y"].map(|name| Expr::from(root.add_column(name, -INF, INF, 0.0).of(Ancestor::PARENT)));
    let risk = root.add_row("risk", bounds[0], bounds[1]).of(Ancestor::PARENT);
    let [p, q] = ["p", "q"].map(|name| Expr::from(leaf.add_parameter(name)));
    leaf.add_expression(risk, p * x.clone().pow(2.0) + q * x * y.clone() + y.pow(2.0));
    let mut builder = ModelBuilder::new(Sense::Minimize);
    let [root, leaf] = [root, leaf].map(|shape| builder.add_shape(shape).unwrap());
    builder.add_node(None, root, 1.0, &[]).unwrap();
    for numbers in leaves {
        builder.add_node(Some(0), leaf, 0.5, numbers).unwrap();
    }
    builder.build().unwrap()
}

#[test]
fn each_nodes_numbers_and_the_sides_of_an_ancestors_row_count() {
    let singular = [[1.0, 2.0], [100.0, -20.0]];
    assert_eq!(flaw(&tree([-INF, 1.0], &singular)), None);
    assert!(flaw(&tree([-INF, 1.0], &[[1.0, 2.0], [100.0, -20.001]])).is_some());
    assert!(
        flaw(&tree([1.0, INF], &singular))
            .unwrap()
            .ends_with("in row 'risk' at node 1 is not known to be concave")
    );
    assert!(flaw(&tree([1.0, 1.0], &singular)).unwrap().contains("is not known to be linear"));
}

/// Any expression, though most steps are of the kinds that the rules know.
fn random_term(random: &mut ChaCha8Rng, depth: usize) -> Expr {
    use Unary::*;
    let number = |random: &mut ChaCha8Rng| *[-2.0, -1.0, -0.3, 0.5, 1.0, 3.0].choose(random).unwrap();
    if depth == 0 {
        return columns().choose(random).unwrap().clone();
    }
    let [u, v] = [depth - 1, random.random_range(0..depth)].map(|depth| random_term(random, depth));
    let unary = |op, x| Expr::new(Node::Unary(op, x));
    match random.random_range(0..20) {
        0 | 1 => number(random) * u + number(random) * v,
        2 => number(random) * u + number(random),
        3 => u.max(v),
        4 => u.min(v),
        5..8 => u.pow(*[-3.0, -2.0, -1.0, -0.5, 0.3, 0.5, 1.5, 2.0, 3.0, 4.0].choose(random).unwrap()),
        8 | 9 => unary(*[Abs, Sqrt, Exp, Log, Negate].choose(random).unwrap(), u),
        10 => unary(
            *[Cosh, Sinh, Tanh, Atan, Asin, Acos, Asinh, Acosh, Atanh, Logistic, Floor, Sin]
                .choose(random)
                .unwrap(),
            u,
        ),
        11 => u * v,
        12 => u / v,
        13 => (u.clone() * u.clone() + number(random) * u * v.clone() + v.pow(2.0) + number(random)).sqrt(),
        14 => (u.exp() + number(random) * v.exp()).ln(),
        15 => v.clone() * unary(*[Exp, Log].choose(random).unwrap(), u / v),
        16 => v.clone() * (v / u).ln(),
        17 => {
            let log_ratio = u.ln() - *[1.0, 1.0, 2.0].choose(random).unwrap() * v.clone().ln();
            v * (number(random) * (number(random) * log_ratio.clone()).exp()
                + number(random) * log_ratio
                + 1.0)
        }
        18 => v.clone() * (number(random) * (u.clone() / v.clone()).pow(number(random)) + (u / v).ln()),
        _ => u.pow(2.0) / v,
    }
}

#[test]
fn nothing_that_is_called_convex_rises_above_a_chord() {
    let (mut random, mut tested) = (ChaCha8Rng::seed_from_u64(14), 0);
    for round in 0..6000 {
        let term = [1.0, -1.0][round % 2] * random_term(&mut random, 1 + round % 3);
        let model = minimising(term.clone());
        let convexity = Convexity::of(&model, &Communicator::default());
        if convexity.flaw.is_some() {
            continue;
        }
        let mut interpreter = Interpreter::new(&[term]);
        let mut value = |point: [f64; 5]| interpreter.run(&[], |key| point[key as usize]).sum::<f64>();
        let mut chords = 0;
        for _ in 0..40 {
            let reach = *[0.5, 4.0].choose(&mut random).unwrap();
            let [p, q] = [(); 2].map(|()| {
                BOUNDS.map(|(_, lower, upper)| random.random_range(lower.max(-reach)..upper.min(reach)))
            });
            let (ends, middle) = ([value(p), value(q)], value(std::array::from_fn(|i| 0.5 * (p[i] + q[i]))));
            if ends.iter().all(|end| end.is_finite()) && middle != -INF {
                let rounding = 1e-9 * (1.0 + ends[0].abs() + ends[1].abs());
                let study = convexity.studies[0].as_ref().unwrap();
                let text = || study.describe(study.graph.roots[0].1, &model);
                assert!(
                    middle <= 0.5 * (ends[0] + ends[1]) + rounding,
                    "round {round}: {} from {p:?} to {q:?}",
                    text()
                );
                chords += 1;
            }
        }
        tested += usize::from(chords > 0);
    }
    assert!(tested > 1000, "only {tested} expressions were called convex");
}
