use crate::{assert_refused, read_snl};

#[test]
fn a_fault_in_a_statement_is_named_with_line_and_column() {
    for (text, place, cause) in [
        ("var y >=", ":3:9:", "the text ends"),
        ("row r: x + * 2 = 1", ":3:12:", "not '*'"),
        ("row r: 2 x = 1", ":3:10:", "an operator"),
        ("row r: x < 1", ":3:10:", "<="),
        ("row r: (x = 1", ":3:11:", "')'"),
        ("row é: z = 1", ":3:8:", "no name 'z'"),
        ("row r: 0 <= x >= 1", ":3:1:", "three sides"),
        ("row r: x <= 1 <= 2", ":3:8:", "middle"),
        ("var x", ":3:1:", "declared twice"),
        ("var row", ":3:5:", "reserved word"),
        ("var y >= x", ":3:10:", "state it as a row"),
        ("var y >= 0, = 1", ":3:15:", "given twice"),
        ("var y[1..2] minimize y[3]", ":3:22:", "no y[3]"),
        ("var y[1..2] minimize y", ":3:22:", "1 subscripts"),
        ("var y[1..2.5]", ":3:10:", "whole number"),
        ("var y[{a, a}]", ":3:7:", "listed twice"),
        ("let a[1..3] = [1, 2]", ":3:1:", "3 are needed"),
        ("minimize x maximize x", ":3:12:", "both"),
        ("minimize floor(x)", ":3:10:", "no function 'floor'"),
        ("minimize x * log(-1)", ":3:14:", "not defined"),
        ("minimize x / 0", ":3:1:", "inf"),
        ("minimize parent.x", ":3:10:", "no such ancestor"),
        ("add to r: x", ":3:8:", "no row 'r'"),
        ("param p", ":3:1:", "no column 'p'"),
        ("kind leaf", ":3:1:", "table of nodes"),
        ("kind laef\nnodes\nnode,parent\na,", ":3:1:", "root, inner and leaf"),
    ] {
        assert_refused(read_snl(&format!("snl 1\nvar x\n{text}")), &[&format!("model.snl{place}"), cause]);
    }
    assert_refused(read_snl("var x"), &[":1:1:", "'snl 1'"]);
    assert_refused(read_snl("snl 2"), &[":1:1:", "only snl 1"]);
    assert_refused(read_snl("snl 1"), &["no node has a variable"]);
    assert_refused(read_snl("snl 1 nodes \"absent.csv\""), &["absent.csv"]);
}

#[test]
fn a_fault_in_the_table_is_named_with_its_line() {
    for (rows, place, cause) in [
        ("b,c,1,1", ":5:", "parent 'c'"),
        ("a,a,1,1", ":5:", "line 4"),
        ("b,,1,1", ":5:", "no parent"),
        ("b,c,1,1\nc,b,1,1", ":5:", "its own ancestor"),
        ("b,a,0.5,1", ":4:", "add up to 0.5"),
        ("b,a,-1,1", ":5:", "between 0 and 1"),
        ("b,a,1,", ":5:", "'p' is empty"),
        ("b,a,1,one", ":5:", "not a number"),
        ("b,a,1,0", ":5:", "model.snl:1:21"),
        ("b,a,1,1,twig", ":5:", "kind 'twig'"),
    ] {
        let text = format!(
            "snl 1 param p var x minimize x / p\nnodes\nnode,parent,probability,p,kind\na,,1,1\n{rows}\n"
        );
        assert_refused(read_snl(&text), &[&format!("model.snl{place}"), cause]);
    }
}

#[test]
fn nesting_and_expansion_are_bounded() {
    for opening in ["(", "-", "exp(", "x^", "x[", "sum(i in 1..2: ", "sum(i in 1.."] {
        assert_refused(
            read_snl(&format!("snl 1 var x minimize {}x", opening.repeat(100_000))),
            &["nested more than 64"],
        );
    }
    let deepest = format!("snl 1 var x minimize {}x{}", "sum(i in 1..1: ".repeat(64), ")".repeat(64));
    assert_eq!(read_snl(&deepest).unwrap().model.cost(0, 0), 1.0);
    for text in [
        "var x[1..1e12]",
        "var x[1..1e15, 1..1e15, 1..1e15]",
        "var x[1..20000] minimize sum(i in 1..20000, j in 1..20000: x[i] * x[j])",
    ] {
        assert_refused(read_snl(&format!("snl 1 {text}")), &["expand to more than"]);
    }
    let square = read_snl("snl 1 var x[1..20000] minimize sum(i in 1..20000: x[i])^2");
    assert_eq!(square.unwrap().model.column_count(), 20000);
}
