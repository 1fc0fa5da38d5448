//! The forms that a file can take, and what is refused.

use super::*;
use crate::Sense;

fn assert_is_sample(input: Input) {
    let model = input.model;
    assert_eq!(model.sense(), Sense::Maximize);
    // The -2 in the first row's expression has moved to its bounds.
    assert_eq!(at_start(&model), (-7.0, vec![6.375, -1.5, -0.5]));
    let infinity = f64::INFINITY;
    assert_eq!([0, 1, 2].map(|row| model.row_bounds(0, row)), [(3.0, 6.0), (-infinity, 2.0), (7.0, 7.0)]);
    let columns = [0, 1, 2].map(|column| model.column_bounds(0, column));
    assert_eq!(columns, [(-infinity, infinity), (-1.0, infinity), (-2.0, 2.0)]);
}

#[test]
fn text_and_both_binary_forms_give_one_model() {
    encode().into_iter().for_each(|bytes| assert_is_sample(read(bytes).unwrap()));
}

#[test]
fn text_may_be_saved_in_any_usual_way() {
    let text = String::from_utf8(encode()[0].clone()).unwrap();
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = [b"# caf\xe9\n", text.as_bytes()].concat();
    let spaced = [("\n", "\r\n"), ("\n", "\r"), ("\n", " \t# note\n\n  "), (" ", "\t")];
    let spaced = spaced.map(|(from, to)| text.replace(from, to).into_bytes());
    for bytes in [utf16, latin1, format!("\u{feff}{text}").into_bytes()].into_iter().chain(spaced) {
        assert_is_sample(read_files(&[("MODEL.NL", &bytes)], &Options::default()).unwrap());
    }
}

#[test]
fn a_file_cut_anywhere_is_refused_or_at_least_doubted() {
    let [text, binary, _] = encode();
    (0..binary.len()).for_each(|length| assert_refused(&binary[..length], ""));
    for length in 0..text.len() {
        if let Ok(input) = read(&text[..length]) {
            assert!(length + 3 > text.len() && input.warnings[0].contains("cut short"), "{length}");
        }
    }
}

#[test]
fn names_come_from_the_files_beside_it_unless_those_do_not_fit() {
    let files: [(&str, &[u8]); 3] =
        [("m.nl", &encode()[1]), ("m.col", b"x['a b']\r\ny\r\nz\r\n"), ("m.row", b"stale\n")];
    let Input { model, warnings, .. } = read_files(&files, &Options::default()).unwrap();
    assert_eq!([model.column_name(0, 0), model.row_name(0, 0)], ["x['a b']", "r0"]);
    assert!(warnings[0].contains("m.row: not used, as it has 1 names where this model has 4"));
}

#[test]
fn what_changes_the_problem_is_told() {
    let text =
        KELLY.replace(" 0 0 0 0 0\t# integer", " 1 0 0 0 1\t#").replace(" 3 2 1", " 3 2 2") + "O1 0\nv0\n";
    let Input { model, warnings, .. } = read(text).unwrap();
    assert_eq!(model.sense(), Sense::Maximize);
    assert!(
        warnings[0].contains("relaxed for 2 variables") && warnings[1].contains("first of the 2 objectives")
    );
}

#[test]
fn faults_and_unsupported_features_are_refused_by_line_and_name() {
    for (from, to, cause) in [
        (" 3 2 1 0 2", " 3 2 1 0 2 1", ":2: logical constraints"),
        (" 0 1\t", " 0 1 1 0\t", ":3: complementarity"),
        ("r\n4 1", "r\n5 1 3", ":35: complementarity"),
        ("C0\n", "L0\n", ":17: logical constraints"),
        ("C0\n", "F0 0 1 erf\nC0\n", ":17: the imported function 'erf'"),
        ("arbora_node", "sosno", ":11: SOS constraints"),
        ("o43\nv0", "o74\nv0", ":25: alldiff"),
        ("o43\nv0", "o99\nv0", ":25: operator o99"),
        ("o43\nv0", "o43\nv3", ":26: there is no variable 3"),
        ("2 0.5", "2 0,5", ":49: '0,5' is not a number"),
        ("2 0.5", "2 nan", ":49: a number is NaN"),
        ("2 0.5", "2 1e999", ":49: a coefficient or start is infinite"),
        ("2 0.5", "2 0.5 1", ":49: '1' is one field too many"),
        ("2 0.5", "2", ":49: a number is missing"),
        ("J1", "J0", ":47: this segment was given before"),
        ("C1\nn0\n", "", "without segment C1"),
        ("g3", "z3", ":1: the binary form 'z'"),
        ("g3", "NAME", ":1: this is not a .nl file"),
    ] {
        assert_refused(KELLY.replacen(from, to, 1), cause);
    }
    assert_refused(
        header([1, 0, 1, 0, 0]) + &lines("V1 0 0|o16|v1"),
        ":13: defined variable 1 is used before",
    );
}
