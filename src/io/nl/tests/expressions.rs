//! What operators mean, and which terms stay nonlinear.

use super::*;

/// A model of an objective in `v0` = 2.5 and `v1` = -7, after definitions of `v2` and up.
fn objective(definitions: &str, expression: &str) -> Model {
    let records = format!("{definitions}|O0 0|{}|x2|0 2.5|1 -7|b|3|3", expression.replace(' ', "|"));
    read(header([2, 0, definitions.matches('V').count(), 0, 0]) + &lines(&records)).unwrap().model
}

#[test]
fn each_operator_has_its_meaning_on_variables_and_on_numbers() {
    let (x, y, small) = (2.5f64, -7.0f64, 2.5f64 / -7.0);
    #[rustfmt::skip]
    let cases = [
        ("o0 v0 v1", -4.5), ("o1 v0 v1", 9.5), ("o2 v0 v1", -17.5), ("o3 v1 v0", -2.8), ("o4 v1 v0", -2.0),
        ("o5 v1 n3", -343.0), ("o6 v0 v1", 9.5), ("o6 v1 v0", 0.0), ("o11 3 v0 v1 n0", y), ("o12 2 v0 v1", x),
        ("o13 v0", 2.0), ("o14 v0", 3.0), ("o15 v1", 7.0), ("o16 v1", 7.0), ("o20 v0 o43 v1", 1.0),
        ("o21 o29 v1 n0 o43 v1", 0.0), ("o22 v0 v0", 0.0), ("o23 v0 v0", 1.0), ("o24 v0 v1", 0.0),
        ("o28 v0 v1", 1.0), ("o29 v1 v0", 0.0), ("o30 v0 v1", 1.0), ("o34 v0", 0.0), ("o35 v0 v1 o39 v1", y),
        ("o37 v0", x.tanh()), ("o38 v0", x.tan()), ("o39 v0", x.sqrt()), ("o40 v0", x.sinh()),
        ("o41 v0", x.sin()), ("o42 v0", x.log10()), ("o43 v0", x.ln()), ("o44 v0", x.exp()),
        ("o45 v0", x.cosh()), ("o46 v0", x.cos()), ("o47 o3 v0 v1", small.atanh()), ("o48 v0 v1", x.atan2(y)),
        ("o49 v0", x.atan()), ("o50 v0", x.asinh()), ("o51 o3 v0 v1", small.asin()), ("o52 v0", x.acosh()),
        ("o53 o3 v0 v1", small.acos()), ("o54 3 v0 v1 v0", -2.0), ("o55 v1 v0", -2.0),
        ("o56 o2 v1 n123 n2", -860.0), ("o57 o3 v0 v1 n2", -0.36), ("o58 o3 v0 v1 n2", -0.35),
        ("o59 3 v0 n0 v1", 2.0), ("o60 4 v0 v0 v1 n2.5", 2.0), ("o62 n2 v0", 1.0), ("o63 n2 v0", 0.0),
        ("o66 n2 v0", 0.0), ("o67 n2 v0", 0.0), ("o68 n2 v0", 1.0), ("o69 n2 v0", 1.0),
        ("o64 3 n1 n-1 n2 n2 n5 v0", 6.5), ("o64 3 n1 n-1 n2 n2 n5 v1", -8.0), ("o70 3 v0 v1 n0", 0.0),
        ("o71 3 n0 v1 n0", 1.0), ("o72 v0 n0 n1", 0.0), ("o73 v0 v1", 1.0),
        ("o79 v1", 1.0 / (1.0 + 7f64.exp())), ("o80 v1 n2", -49.0), ("o80 v0 n2", 6.25), ("o80 o1 v0 v0 n1.5", 0.0),
    ];
    for (expression, expected) in cases {
        for form in [expression.into(), expression.replace("v0", "n2.5").replace("v1", "n-7")] {
            let value = at_start(&objective("", &form)).0;
            assert!((value - expected).abs() <= 1e-13 * expected.abs(), "{form} is {value}, not {expected}");
        }
    }
}

#[test]
fn plain_quadratics_need_no_tape_but_squares_of_sums_stay_whole() {
    for (expression, quadratic_terms, nonlinear_terms, value) in [
        ("o1 o3 o0 v0 n1 n2 o16 o2 v1 o39 n4", 0, 0, -12.25),
        ("o54 3 o5 o2 n2 v0 n2 o2 o2 n3 v0 v1 n1", 2, 0, -26.5),
        ("o2 o54 3 v0 v1 n1 v1", 2, 0, 24.5),
        ("o0 o5 v0 n2 o5 o1 v1 n1 n2", 0, 2, 70.25),
        ("o2 v0 o2 v0 v1", 0, 1, -43.75),
    ] {
        let model = objective("", expression);
        let found = (model.shape(0).quadratic.len(), model.shape(0).terms.len(), at_start(&model).0);
        assert_eq!(found, (quadratic_terms, nonlinear_terms, value), "{expression}");
    }
}

#[test]
fn linear_defined_variables_leave_a_linear_model_however_they_share() {
    // Each is the sum of the two before it, so written out the last has about 10^12 terms.
    let fibonacci: Vec<_> = (2..60).map(|v| format!("V{v} 1 0|{} 1|v{}", v - 2, v - 1)).collect();
    let records = format!("{}|C0|v59|O0 0|v59|r|3|b|3|3", fibonacci.join("|"));
    let model = read(header([2, 1, 58, 0, 0]) + &lines(&records)).unwrap().model;
    assert!(!model.is_nonlinear() && model.shape(0).entries.len() <= 3);
    assert_eq!([model.cost(0, 0), model.cost(0, 1)], [591_286_729_879.0, 956_722_026_041.0]);
    assert_eq!(objective("V2 1 0|0 2|o5|v1|n2", "o2 n3 v2").shape(0).quadratic.len(), 1);
}

#[test]
fn linear_pieces_that_meet_become_kinks_and_keep_their_values() {
    let line = |slope: f64, offset: f64| format!("o0 o2 n{slope} v0 n{offset}");
    let [low, middle, high, apart] = [line(1.0, 0.0), line(3.0, -2.0), line(7.0, -10.0), line(7.0, -9.0)];
    let tiers = |x: f64| x.max(3.0 * x - 2.0).max(7.0 * x - 10.0);
    for (expression, is_continuous) in [
        (format!("o35 o23 v0 n1 {low} o35 o23 v0 n2 {middle} {high}"), true),
        (format!("o35 o29 v0 n2 {high} o35 o28 v0 n1 {middle} {low}"), true),
        (format!("o35 o22 o2 n-2 v0 n-2 o35 o22 v0 n2 {middle} {high} {low}"), true),
        (format!("o35 o23 v0 n1 {low} o35 o23 v0 n2 {middle} {apart}"), false),
    ] {
        let model = objective("", &expression);
        let flaw = crate::convexity::Convexity::of(&model, &Default::default()).flaw;
        assert_eq!(flaw.is_none(), is_continuous, "{expression}");
        for x in [-1.0, 1.5, 4.0] {
            let expected = tiers(x) + f64::from(!is_continuous && x > 2.0);
            assert_eq!(model.check(&[[x, 0.0]], &[[0.0; 0]]).unwrap().objective, expected, "{expression}");
        }
    }
}
