//! What the sections of an MPS file mean.

use crate::support::{assert_optimum, assert_refused, assert_warned, read_mps};
use arbora::{Input, Result, Sense};

const INF: f64 = f64::INFINITY;

/// The first eight lines of a model, and then `sections`.
fn with(sections: &str) -> Result<Input> {
    read_mps(format!("NAME\nROWS\n N obj\n E e\n L l\n G g\nCOLUMNS\n x obj 1 e 1\n{sections}\nENDATA\n"))
}

#[test]
fn ranges_widen_each_type_of_row() {
    for (range, equality) in [(3, (5.0, 8.0)), (-3, (2.0, 5.0))] {
        let model =
            with(&format!("RHS\n e 5 l 5 g 5\nRANGES\n r e {range} l {range}\n r g {range}")).unwrap().model;
        assert_eq!([0, 1, 2].map(|row| model.row_bounds(0, row)), [equality, (2.0, 5.0), (5.0, 8.0)]);
    }
}

#[test]
fn bound_types() {
    for (lines, bounds) in [
        ("UP b x 4", (0.0, 4.0)),
        ("up x 4D1", (0.0, 40.0)),
        ("UP b x -4", (-INF, -4.0)),
        ("UP b x -4\n LO b x -9", (-9.0, -4.0)),
        ("FX b x 2 $ a remark", (2.0, 2.0)),
        ("MI b x", (-INF, INF)),
        ("FR x", (-INF, INF)),
        ("FR x 0", (-INF, INF)),
        ("BV b x 1", (0.0, 1.0)),
        ("LI b x 2", (2.0, INF)),
        ("LO b x -1e30\n UP b x Infinity", (-INF, INF)),
        ("UP b x 4\n UP other x 5", (0.0, 4.0)),
    ] {
        assert_eq!(with(&format!("BOUNDS\n {lines}")).unwrap().model.column_bounds(0, 0), bounds, "{lines}");
    }
}

#[test]
fn marked_columns_are_binary_unless_bounded() {
    let input = with(" m 'MARKER' 'INTORG'\n y e 1\n z e 1\n m 'MARKER' 'INTEND'\n w e 1\nBOUNDS\n LO b z 3")
        .unwrap();
    assert_eq!(
        [1, 2, 3].map(|column| input.model.column_bounds(0, column)),
        [(0.0, 1.0), (3.0, INF), (0.0, INF)]
    );
    assert_warned(&input, "integrality is relaxed, in column 'y' and 1 more");
}

#[test]
fn repeated_entries_add_up_even_far_apart() {
    let input = with(" y obj 7\n x obj 2").unwrap();
    assert_eq!((input.model.column_count(), input.model.cost(0, 0)), (2, 3.0));
    assert_warned(&input, "repeated matrix entries");
}

#[test]
fn objname_chooses_the_objective_whose_rhs_is_a_negated_constant() {
    let text = "OBJSENSE MAXIMIZE\nOBJNAME\n b\nROWS\n N a\n N b\nCOLUMNS\n x a 1 b -2\nRHS\n b -10\nBOUNDS\n LO x 1\nENDATA";
    let input = read_mps(text).unwrap();
    assert_warned(&input, "N row 'a'");
    assert_eq!((input.model.sense(), input.model.row_count()), (Sense::Maximize, 0));
    assert_optimum(input.model, 8.0, 1e-6);
}

#[test]
fn headers_are_told_from_names_that_look_like_them() {
    let indented = " NAME m\n ROWS\n  N obj\n COLUMNS\n  RHS obj 1\n  ENDATA obj 2\n RHS\n ENDATA";
    for text in [indented.to_string(), indented.replace("\n  ", "\n").replace("\nENDATA", "\n ENDATA")] {
        let model = read_mps(text).unwrap().model;
        assert_eq!([model.column_name(0, 0), model.column_name(0, 1)], ["RHS", "ENDATA"]);
    }
}

#[test]
fn names_with_blanks_are_read_by_column() {
    let text = "NAME\nROWS\n N  my cost\n G  row 1\nCOLUMNS\n    col 1     my cost             2.   row 1               1.\n\
        RHS\n              row 1               .5\nENDATA";
    let model = read_mps(text).unwrap().model;
    assert_eq!(
        (&*model.column_name(0, 0), model.cost(0, 0), model.row_bounds(0, 0)),
        ("col 1", 2.0, (0.5, INF))
    );
    assert_refused(read_mps(text.replace("  .5", "half")), "m.mps:8: 'half' is not a number");
}

/// With x = 1, each makes 1 + x y + y^2, which is least at y = -1/2.
#[test]
fn quadratic_sections_agree() {
    for section in ["QUADOBJ\n x y 1", "QSECTION obj\n y x 1", "QMATRIX\n x y 1\n y x 1"] {
        let input = with(&format!("RHS\n e 1\nBOUNDS\n FR b y\n{section}\n y y 2\n x x 2")).unwrap();
        assert_optimum(input.model, 1.75, 1e-6);
    }
}

#[test]
fn faults_are_refused_at_their_line() {
    for (lines, message) in [
        (" x nowhere 1", "m.mps:9: there is no row 'nowhere'"),
        (" x l", "m.mps:9: expected a column"),
        (" x l 1,5", "m.mps:9: '1,5' is not a number"),
        (" x l nan", "m.mps:9: 'nan' is not a number"),
        (" x l 1e999", "m.mps:9: '1e999' must be finite"),
        ("ROWS\n L l", "m.mps:10: row 'l' is declared twice"),
        ("BOUNDS\n LO b x 1\n UP b 4", "m.mps:11: expected a bound type"),
        ("BOUNDS\n SC b x 1", "m.mps:10: bound type SC"),
        ("SOS\n S1 s 1", "m.mps:9: section SOS"),
        ("NOVELTY", "m.mps:9: section NOVELTY"),
        ("OBJNAME e", "m.mps:9: OBJNAME 'e' is not an N row"),
    ] {
        assert_refused(with(lines), message);
    }
}
