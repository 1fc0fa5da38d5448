//! What other programs write, beyond the common core of MPS and SMPS.

use crate::support::{CORE, TIME, assert_optimum, assert_refused, assert_warned, level, read_mps, read_smps};
use arbora::{Options, Solver, Status};

const INF: f64 = f64::INFINITY;
/// 3 x on 2 <= x <= 5.
const PLAIN: &str =
    "NAME m\nROWS\n N obj\n G low\nCOLUMNS\n x obj 3 low 1\nRHS\n b low 2\nBOUNDS\n UP s x 5\nENDATA\n";

#[test]
fn pulp_states_the_sense_in_a_comment() {
    for (top, optimum) in [
        ("*SENSE:Maximize\n", 15.0),
        ("* written today\n\n* sense: MAX\n", 15.0),
        ("*SENSE:Minimize\n", 6.0),
        ("*SENSE:Maximize\nOBJSENSE\n MIN\n", 6.0),
        ("* goal: maximize\n", 6.0),
    ] {
        assert_optimum(read_mps(format!("{top}{PLAIN}")).unwrap().model, optimum, 1e-6);
    }
}

#[test]
fn the_quadratic_part_may_follow_a_first_endata() {
    for appendix in ["NAME m\nQUADOBJ", "* and now\nQMATRIX", "NAME\nQSECTION obj"] {
        let input = read_mps(format!("{PLAIN}{appendix}\n x x 4\nENDATA\n")).unwrap();
        assert_eq!(input.warnings, [""; 0]);
        assert_optimum(input.model, 14.0, 1e-6);
    }
    assert_refused(read_mps(format!("{PLAIN}QUADOBJ\n x x 4\n")), "ends without ENDATA");
    assert_warned(&read_mps(PLAIN.repeat(2)).unwrap(), "m.mps:12: the text after ENDATA is ignored");
}

#[test]
fn a_column_named_only_in_bounds_is_kept_with_a_warning() {
    let input = read_mps(PLAIN.replace("ENDATA", " UP s spare 4\nENDATA")).unwrap();
    assert_warned(&input, "m.mps:11: column 'spare' is named only in BOUNDS");
    assert_eq!(input.model.column_bounds(0, 1), (0.0, 4.0));
    assert_optimum(input.model, 6.0, 1e-6);
}

#[test]
fn a_model_without_columns_is_a_constant_or_infeasible() {
    let with_floor =
        |floor| read_mps(format!("ROWS\n N obj\n G r\nCOLUMNS\nRHS\n b obj -7 r {floor}\nENDATA"));
    assert_warned(&with_floor(-1).unwrap(), "no column");
    assert_optimum(with_floor(-1).unwrap().model, 7.0, 0.0);
    let solution = Solver::new(with_floor(1).unwrap().model, Options::default()).solve().unwrap();
    assert_eq!(solution.report().status, Status::Infeasible);
    assert_refused(read_mps("NAME\nENDATA"), "the model is empty");
}

#[test]
fn a_comment_may_end_any_line_but_does_not_hide_a_name() {
    for comment in ["*tonnes 4", "* 5 a year", "$ x"] {
        let text = format!("OBJSENSE\n MAX\n{PLAIN}").replace('\n', &format!("  {comment}\n"));
        assert_optimum(read_mps(text).unwrap().model, 15.0, 1e-6);
        let time = TIME.replace("t2\n", &format!("t2 {comment}\n"));
        let input = read_smps(CORE, &time, &format!("INDEP\n b r2 4 t2 1 {comment}"), &[]).unwrap();
        assert_eq!((level(&input.model, 1), input.warnings), (vec![(1.0, 4.0)], vec![]));
    }
    assert_optimum(read_mps(PLAIN.replace("low", "*low").replace(" x", " *x")).unwrap().model, 6.0, 1e-6);
}

#[test]
fn a_random_bound_without_a_type_sets_what_the_core_states() {
    let read = |bounds: &str, sections: &str| {
        read_smps(&CORE.replace("ENDATA", &format!("BOUNDS\n {bounds}\nENDATA")), TIME, sections, &[])
    };
    for (bounds, expected) in [
        ("UP s x2 9", (0.0, 4.0)),
        ("LO s x2 0\n UP s x2 9", (0.0, 4.0)),
        ("MI s x2\n UP s x2 9", (-INF, 4.0)),
        ("LO s x2 1", (4.0, INF)),
        ("FX s x2 1", (4.0, 4.0)),
    ] {
        for sections in [
            "INDEP\n x2 s 4 t2 1",
            "INDEP\n s x2 4 1",
            "BLOCKS\n BL k t2 1\n x2 obj 2 BOUNDS 4",
            "SCENARIOS\n SC a ROOT 1 t2\n x2 s 4",
        ] {
            assert_eq!(
                read(bounds, sections).unwrap().model.column_bounds(1, 0),
                expected,
                "{bounds} {sections}"
            );
        }
    }
    for bounds in ["LO s x2 1\n UP s x2 9", "UP s x1 9"] {
        assert_refused(
            read(bounds, "INDEP\n x2 s 4 1"),
            "m.sto:3: the core does not show which bound of 'x2'",
        );
    }
}
