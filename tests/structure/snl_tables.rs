//! Sets and `let`s from further tables.

use crate::{Folder, assert_refused, read};
use arbora::{Input, Result};

fn with_table(statements: &str, table: &str) -> Result<Input> {
    let folder = Folder::new();
    folder.write("t.csv", table);
    read(&folder.write("model.snl", format!("snl 1 set s = {{a, b}}\n{statements}")), &[])
}

fn lower_bounds(statements: &str, table: &str) -> Vec<f64> {
    let Input { model, warnings, .. } = with_table(statements, table).unwrap();
    assert_eq!(warnings, [""; 0], "{table}");
    (0..model.column_count()).map(|column| model.column_bounds(0, column).0).collect()
}

#[test]
fn a_matrix_may_be_saved_in_any_usual_way() {
    for table in [
        ",a,b\na,1,0.5\nb,2,4\n",
        "\"\",\"a\",\"b\"\n\"a\",1,0.5\n\"b\",2,4\n",
        "\u{feff}Covariances, 2026\r\n\r\nasset;b;a\r\nb;4;2\r\n;;\r\na;0,5;1\r\n",
        ",NAME,A,B\n0,a,1,0.5\n1,b,2,4\n",
        "c,note,i,j\n1,,a,a\n0.5,,a,b\n2,x,b,a\n4,,b,b",
        "c\ta\tb\na\t100%\t50%\nb\t2\t4",
        "from,to,note,C (EUR)\nb,b,x,4\na,a,,1\na,b,,0.5\nb,a,,2\n",
    ] {
        let statements = "let c[s, s] from \"t.csv\" var x[i in s, j in s] >= c[i, j]";
        assert_eq!(lower_bounds(statements, table), [1.0, 0.5, 2.0, 4.0], "{table}");
    }
}

#[test]
fn columns_give_sets_numbers_and_members() {
    let table = "asset;group;Annual fee;cap\nx;1;0,5%;\ny;2;1%;7\nz;1;2%;8\n";
    let statements = "set asset from \"t.csv\"  set groups from \"t.csv\" column group
        let fee[asset] from \"t.csv\" column \"Annual fee\"  let group[asset] from \"t.csv\"
        let cap[asset] from \"t.csv\" default 9
        var f[g in groups] >= sum(j in asset if group[j] = g: fee[j])  var c[j in asset] >= cap[j]";
    assert_eq!(lower_bounds(statements, table), [0.025, 0.01, 9.0, 7.0, 8.0]);
    let texts = "let like[s] from \"t.csv\" let v[s] = [1, 2] var x[j in s] >= v[like[j]]";
    assert_eq!(lower_bounds(texts, "name,like\na,b\nb,a"), [2.0, 1.0]);
    assert_eq!(lower_bounds("let budget from \"t.csv\" var x >= budget", "fee,budget\n1,50"), [50.0]);
    let returns = "set u from \"t.csv\" param r[u] var x[j in u] >= r[j]\nnodes\nnode,parent,q,p\ntop,,1,2";
    assert_eq!(lower_bounds(returns, "u\np\nq"), [2.0, 1.0]);
}

#[test]
fn what_is_left_unread_or_in_doubt_is_reported() {
    let input = with_table("let v[s] from \"t.csv\" var x", "name,v (%)\na,1\nc,2\nb,3\n").unwrap();
    let warnings = input.warnings.join("\n");
    assert!(warnings.contains("t.csv: 3") && warnings.contains("5 is read as 5"), "{warnings}");
    let input = with_table("let c[s, s] from \"t.csv\" default 0 var x", ",a,bb\na,1,2\nb,3,4\n").unwrap();
    assert!(input.warnings[0].contains("columns of") && input.warnings[0].ends_with("t.csv: bb"));
}

#[test]
fn a_fault_names_the_statement_and_the_line_of_the_table() {
    for (table, causes) in [
        ("name,v\na,1\n", ["no row for 'b'", "default"]),
        ("name,v\na,1\nb,\n", ["t.csv:3:", "empty"]),
        ("name,v\na,1\nb,two\n", ["t.csv:3:", "not a number"]),
        ("name,v\na,1\nb,2\na,3\n", ["t.csv:4:", "line 2"]),
        ("name,v\na,1\n,2\n", ["t.csv:3:", "lacks the name"]),
        ("name,w\na,1\nb,2\n", ["headed 'v'", "column"]),
        ("v\n1\n2\n", ["t.csv:1:", "no column holds the members"]),
        ("", ["headed 'v'", "t.csv"]),
    ] {
        assert_refused(
            with_table("let v[s] from \"t.csv\" var x", table),
            &["model.snl:2:10:", causes[0], causes[1]],
        );
    }
    for (table, cause) in [(",a\na,1\nb,2\n", "no column 'b'"), ("i,j,value\na,b,1\nb,a,2\n", "headed 'c'")] {
        assert_refused(with_table("let c[s, s] from \"t.csv\" var x", table), &[cause]);
    }
    assert_refused(with_table("set u from \"absent.csv\"", ""), &["model.snl:2:7:", "absent.csv"]);
    assert_refused(with_table("set u from t", ""), &["model.snl:2:12:", "in quotes"]);
}
