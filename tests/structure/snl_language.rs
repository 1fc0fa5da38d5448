//! Stages, ancestors, expectations, conditions and reports.

use crate::{Folder, assert_close, assert_optimum, assert_refused, example, read, read_snl, solve};
use arbora::{Communicator, Input, Model};

/// Two stages below the root. The leaves' mean of `p` is 4.5, and 3.5 and 5.5 under `u` and `d`.
const TREE: &str = "\nnodes\nnode,parent,probability,p,k\nr,,,10,1\nu,r,0.5,20,2\nd,r,0.5,30,1\n\
                    uu,u,0.25,2,2\nud,u,0.75,4,1\ndu,d,0.5,5,2\ndd,d,0.5,6,2\n";

fn on_tree(statements: &str) -> Input {
    read_snl(&format!("snl 1 param p, k {statements}{TREE}")).unwrap()
}

/// The lower bound of each node's first column.
fn lower_bounds(model: &Model) -> Vec<(String, f64)> {
    let nodes = (0..model.node_count()).filter(|&node| model.shape(node).column_count() > 0);
    let mut bounds: Vec<_> =
        nodes.map(|node| (model.node_name(node).into_owned(), model.column_bounds(node, 0).0)).collect();
    bounds.sort_by(|one, other| one.0.cmp(&other.0));
    bounds
}

fn figures(input: &Input) -> Vec<(String, f64)> {
    input.figures.evaluate(&solve(&input.model), &Communicator::default()).unwrap()
}

/// The optima are Clarabel's, on a separate statement of the same models.
#[test]
fn the_gallery_reaches_its_optima_in_under_thirty_lines() {
    for (name, shapes, expected) in [
        ("cvar-limits.snl", 4, 103.61304423),
        ("drawdown.snl", 4, 101.88904688),
        ("dominance.snl", 4, 103.94960138),
        ("tracking-error.snl", 4, 103.80051869),
        ("nested-cvar.snl", 4, 100.23099731),
        ("downside.snl", 4, 103.02098971),
    ] {
        let Input { model, warnings, .. } = read(&example(name), &[]).unwrap();
        assert_eq!((model.node_count(), model.shapes().len(), warnings), (40, shapes, vec![]), "{name}");
        assert_optimum(&model, expected);
        let text = crate::example_text(name);
        assert!(
            text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).count() < 30,
            "{name}"
        );
    }
}

#[test]
fn functions_conditions_and_subsets_of_constants() {
    for (text, expected) in [
        ("7.3% + 2e1 %", 0.073 + 0.2),
        ("max(1, 5, 3) + min(2, -1) + pos(-4) + pos(0.5)", 4.5),
        ("max(j in s: v[j]) + 10 * min(j in s if j != a: v[j])", 24.0),
        ("sum(j in s if j = b or v[j] > 3 and not j == c: v[j])", 2.0),
        ("sum(j in s if (j = b or v[j] > 3) and j <> b: v[j])", 4.0),
        ("sum(j in s if (v[j] + 1) * 2 >= 6: 1) + sum(j in s if not (v[j] < 2 or j = \"c\"): 10)", 12.0),
        ("sum(i in s, j in s if i != j: v[i] * v[j])", 28.0),
        ("sum(j in big: v[j]) + sum(j in s if j not in big: 100)", 106.0),
        ("sum(j in {i in 1..9 if i in {2, 3} or i > 8}: j)", 14.0),
        ("sum(t in 1..3: if(t > 1, w[t - 1], 100))", 130.0),
        ("sum(t in 1..3 if t > 1 and w[t - 1] > 10: t)", 3.0),
        ("sum(j in s if class[j] = \"x\": cap[class[j]])", 14.0),
        ("if(0, 1, 2) + if(v[a], 10, 20) + odd[3]", 15.0),
    ] {
        let lets = "set s = {a, b, c}  let v[s] = [1, 2, 4]  set big = {j in s if v[j] > 1}
            let w[t in 1..2] = 10 * t  let class[s] = [\"x\", \"y\", \"x\"]  let cap[{x, y}] = [7, 9]
            let odd[t in 1..3 if t != 2] = [1, 3]";
        let model = read_snl(&format!("snl 1 {lets} var x >= {text}")).unwrap().model;
        assert_eq!(model.column_bounds(0, 0).0, expected, "{text}");
    }
}

#[test]
fn a_node_sees_its_stage_its_params_and_its_ancestors() {
    // For dd, du, ud and uu; and how many shapes the leaves need.
    for (text, expected, shapes) in [
        ("0.5^stage + parent.stage", [1.25; 4], 1),
        ("parent.p + root.p", [40.0, 40.0, 30.0, 30.0], 1),
        ("parent.twice", [60.0, 60.0, 40.0, 40.0], 1),
        ("total", [46.0, 45.0, 34.0, 32.0], 1),
        ("sum(a in ancestors: (a + 1) * a.p)", [70.0, 70.0, 50.0, 50.0], 1),
        ("max(t in 1..stage: -t.p)", [-6.0, -5.0, -4.0, -2.0], 1),
        ("root.v[stage]", [200.0; 4], 1),
        ("root.v[k]", [200.0, 200.0, 100.0, 200.0], 2),
        ("root.v[3 - parent.k]", [200.0, 200.0, 100.0, 100.0], 2),
        ("if(p > 4, p, 0) + max(p, 3)", [12.0, 10.0, 4.0, 3.0], 1),
        ("if(p != 4 and log(abs(p - 4)) > 0, 1 / (p - 4), 9)", [0.5, 9.0, 9.0, -0.5], 1),
        ("sum(t in 1..6 if t < p: 1)", [5.0, 4.0, 3.0, 1.0], 1),
        ("if(k = 2, root.v[k - 1], 0)", [100.0, 100.0, 0.0, 100.0], 2),
    ] {
        let model = on_tree(&format!(
            "let twice = 2 * p  let total = p + if(stage > 0, parent.total, 0)
            kind root let v[1..2] = [100, 200]  kind leaf var x >= {text}"
        ))
        .model;
        let bounds: Vec<_> = lower_bounds(&model).into_iter().map(|(_, bound)| bound).collect();
        assert_eq!(bounds, expected, "{text}");
        assert_eq!(model.shapes().iter().filter(|shape| shape.name() == "leaf").count(), shapes, "{text}");
    }
}

#[test]
fn conditions_on_data_choose_variables_rows_and_terms() {
    let model =
        on_tree("kind leaf var x[j in 1..2 if j <= k] >= 0  row big if p > 4: x[1] >= p  minimize x[1]")
            .model;
    assert_eq!((model.column_count(), model.row_count()), (7, 2));
    assert_optimum(&model, 2.75);
    let by_stage = on_tree("var x kind inner, leaf row r: x = if(stage = 1, parent.x, 0)").model;
    let summaries = arbora::Solver::new(by_stage, Default::default()).inspect().unwrap().shapes;
    assert_eq!(summaries.iter().map(|summary| summary.border).collect::<Vec<_>>(), [0, 1, 0]);
    // The first choice is between coefficients, and the second between forms.
    let affine = on_tree("kind leaf var x, y >= 1  minimize if(p > 4, 2 * x + 1, y) + x + y").model;
    let curved = on_tree("kind leaf var x, y >= 1  minimize if(p > 4, 3 * x^2, y) + x + y").model;
    assert_eq!(curved.shapes().len(), affine.shapes().len() + 1);
    [affine, curved].iter().for_each(|model| assert_optimum(model, 4.0));
}

#[test]
fn max_min_and_pos_of_variables_are_solved() {
    for (objective, expected) in [
        ("x + E[leaf: pos(p - x)] / 40%", 5.625),
        ("max(j in 1..3: (x - j)^2) - min(x, 1)", 0.0),
        ("E[leaf: max(if(p > 4, x, 2 * x), p - x)]", 41.0 / 12.0),
    ] {
        assert_optimum(&on_tree(&format!("kind root var x >= 1 minimize {objective}")).model, expected);
    }
}

#[test]
fn an_expectation_is_the_row_that_descendants_add_to() {
    let mps = |statements: &str| {
        let path = Folder::new();
        on_tree(&format!("var x >= 0 {statements}")).model.write_mps(path.path("a.mps")).unwrap();
        std::fs::read_to_string(path.path("a.mps")).unwrap()
    };
    for (forwards, backwards) in [
        (
            "kind root row r: E[leaf: p * x - p] <= x",
            "kind root row r: 0 <= x kind leaf add to root.r: p * x - p",
        ),
        (
            "kind root row r[t in 1..2]: E[stage t: x] >= t",
            "kind root row r[t in 1..2]: 0 >= t kind inner, leaf add to root.r[stage]: x",
        ),
        (
            "kind root, inner row r: p * E[children: x] = x",
            "kind root, inner row r: 0 = x kind inner, leaf add to parent.r: parent.p * x",
        ),
        (
            "kind root let c = 3 row r: E[inner, leaf: c * x] = 1",
            "kind root row r: 0 = 1 kind inner, leaf add to root.r: 3 * x",
        ),
        ("kind root minimize E[children: k * E[children: x]]", "kind leaf minimize parent.k * x"),
        (
            "kind root row r if stage = 0: if(p > 5, E[leaf: x], 0) = 1",
            "kind root row r: 0 = 1 kind inner, leaf add to root.r if stage = 2: x",
        ),
    ] {
        assert_eq!(mps(forwards), mps(backwards), "{forwards}");
    }
}

#[test]
fn an_expectation_becomes_a_variable_only_where_the_model_needs_one() {
    let statements = "kind leaf var x = p  kind root let mean = E[leaf: x]";
    let variance = 0.125 * 4.0 + 0.375 * 16.0 + 0.25 * 25.0 + 0.25 * 36.0 - 4.5 * 4.5;
    for (objective, columns, expected) in [
        ("mean", 0, 4.5),
        ("mean^2", 1, 20.25),
        ("E[leaf: (x - mean)^2]", 1, variance),
        ("exp(E[leaf: (x - root.mean)^2])", 2, f64::exp(variance)),
    ] {
        let model =
            on_tree(&format!("{statements} minimize {objective} report sd: sqrt(E[leaf: (x - mean)^2])"))
                .model;
        assert_eq!(model.shape(0).column_count(), columns, "{objective}");
        assert!(columns == 0 || model.column_name(0, 0) == "mean");
        assert_optimum(&model, expected);
    }
}

#[test]
fn reports_are_weighted_like_the_objective_and_leave_the_model_alone() {
    let model = "var x >= p  minimize x  kind leaf let best = x";
    let reports = "report tail: if(x > 4.5, 1, 0)
        kind root, inner let best = max(x / 5, E[children: best])
        kind root let mean = E[leaf: x]
          report at[t in 1..2]: E[stage t: x]  report spread: sqrt(E[leaf: (x - mean)^2])
          report stopping: best  report undefined: log(-x)
        kind inner report of_means: E[children: x]^2";
    let input = on_tree(&format!("{model} {reports}"));
    assert_eq!(input.model.column_count(), 7);
    assert_eq!(input.model.row_count(), 0);
    let expected = [
        ("tail", 0.5),
        ("at[1]", 25.0),
        ("at[2]", 4.5),
        ("spread", 1.5_f64.sqrt()),
        ("stopping", 5.0),
        ("undefined", f64::NAN),
        ("of_means", 21.25),
    ];
    let flat = Folder::new();
    let flat =
        read(&flat.write("a.snl", format!("snl 1 param p, k {model} {reports}{TREE}")), &[("flatten", "1")]);
    for found in [figures(&input), figures(&flat.unwrap())] {
        assert_eq!(found.len(), expected.len());
        for ((name, value), (expected_name, expected)) in found.into_iter().zip(expected) {
            assert_eq!((name.as_str(), value.is_nan()), (expected_name, expected.is_nan()));
            assert_close(value.max(0.0), expected.max(0.0), 1e-6);
        }
    }
    let other = solve(&on_tree("kind root var x = 1").model);
    assert_refused(input.figures.evaluate(&other, &Communicator::default()), &["not of the model"]);
}

#[test]
fn every_new_word_is_still_a_name() {
    let words =
        "stage ancestors children E e report if and or not from column max min pos default start to sum";
    for word in words.split(' ') {
        for (text, expected) in [
            ("var W >= 2 row W: W - 1 >= 2 add to W: -W / 2 minimize W", 6.0),
            ("let W = 2 var x[1..W] >= W minimize W * x[W] + x[W - 1]", 6.0),
            ("let n = 1 var W[1..2] >= 3 minimize W[n] + W[n + 1]", 6.0),
            ("set W = {a, b} var x[W] >= 3 minimize sum(j in W: x[j])", 6.0),
            ("var x[W in 1..3] >= W minimize sum(W in 1..3: x[W])", 6.0),
            ("var x[{W, b}] >= 3 minimize x[W] + x[b]", 6.0),
            ("let W = 2 var x >= 3 minimize sum(j in 1..2 if W and W > 1 and not W < 1: x)", 6.0),
            ("param W var x[{W}] >= W minimize x[W]\nnodes\nnode,parent,W\na,,6", 6.0),
            ("kind root var W >= 6 kind W minimize parent.W\nnodes\nnode,parent,kind\na,,\nb,a,W", 6.0),
        ] {
            // Before a word, `not` denies it.
            let text = if word == "not" { text.replace("if W and", "if (W) and") } else { text.into() };
            let input = read_snl(&format!("snl 1 {}", text.replace('W', word)));
            assert_optimum(
                &input.unwrap_or_else(|error| panic!("{word} in {text}: {error}")).model,
                expected,
            );
        }
    }
    let subscripted =
        "snl 1 let stage = 2 var E[1..3] >= 1 minimize E[stage] + 2 * E[stage - 1] + 4 * E[stage + 1]";
    assert_optimum(&read_snl(subscripted).unwrap().model, 7.0);
}

#[test]
fn a_deep_tree_keeps_few_shapes() {
    let rows: String = (1..2000).map(|node| format!("{node},{},{node}\n", node - 1)).collect();
    let text = format!(
        "snl 1 param p var x let y = p * x minimize 0.99^stage * x
        kind root, inner row ahead: x <= E[children: y]
        kind inner, leaf row behind if stage > 1: x >= parent.y + parent.parent.p\nnodes\nnode,parent,p\n0,,0\n{rows}"
    );
    assert_eq!(read_snl(&text).unwrap().model.shapes().len(), 5);
}

#[test]
fn a_let_is_replaced_by_the_option_set() {
    let folder = Folder::new();
    let text = "snl 1 let a = 1 let b[{u, \"v w\"}] = [10, 20] let c[t in 1..a] = t var x >= a + b[u] + b[\"v w\"] + c[a]";
    let path = folder.write("a.snl", text);
    let bound = |set| read(&path, &[("set", set)]).map(|input| input.model.column_bounds(0, 0).0);
    for (set, expected) in [("a=3", 36.0), (" a = 5 ; a = 4/2;", 34.0), ("b[v w]=50%;c[1]=-1", 10.5)] {
        assert_eq!(bound(set).unwrap(), expected, "{set}");
    }
    for (set, cause) in
        [("x=1", "it has a, b[MEMBER]"), ("b=1", "no let 'b'"), ("a=x", "a number"), ("a", "NAME=VALUE")]
    {
        assert_refused(bound(set), &[cause]);
    }
    let warnings = read(&example("farm.mps"), &[("set", "a=1")]).unwrap().warnings;
    assert!(warnings.iter().any(|warning| warning.contains("set has no effect")));
}

#[test]
fn a_fault_is_named_with_line_and_column() {
    for (text, place, cause) in [
        ("row r: E[leaf: x] = 0", ":2:8:", "node 'uu' has no such descendants"),
        ("kind root row r: E[stage 3: x] = 0", ":2:18:", "no such descendants"),
        ("kind root row r: E[leaf: x - E[leaf: x]] = 0", ":2:30:", "with 'let'"),
        ("kind root row r: E[laef: x] = 0", ":2:18:", "kind 'laef'"),
        ("kind root row r: E[leaf: y] = 0", ":2:26:", "kind 'leaf' has no name 'y'"),
        ("kind root row r: E[leaf: x = 0", ":2:28:", "']'"),
        ("kind root var y >= E[leaf: x]", ":2:20:", "state it as a row"),
        ("var y[1..2] minimize y[stage]", ":2:22:", "no y[0]: '0' is not in its set (in node 'r')"),
        ("var y[1..2] minimize y[p / 4]", ":2:24:", "whole number, not 2.5"),
        ("var y[1..2] minimize y[x]", ":2:24:", "cannot hold a variable"),
        ("var y[j in 1..2 if j > 1] minimize y[1]", ":2:36:", "condition leaves it out"),
        ("let t = 2 minimize t.x", ":2:20:", "no such ancestor"),
        ("minimize if(x > 0, x, 0)", ":2:1:", "only a report"),
        ("minimize if(p > 0, x)", ":2:21:", "if(condition, then, otherwise)"),
        ("row r if x > 0: x = 0", ":2:1:", "cannot hold a variable"),
        ("row r if log(-p) > 0: x = 0", ":2:1:", "not defined"),
        ("minimize sum(j in {a, b} if j != c: x)", ":2:34:", "in quotes"),
        ("minimize sum(j in {a, b} if j < b: x)", ":2:29:", "no order"),
        ("minimize max(j in 1..0: x)", ":2:10:", "no member"),
        ("minimize max(x)", ":2:14:", "two values"),
        ("set s = {i in 1..2, j in 1..2}", ":2:10:", "one index"),
        ("report a: x report a: p", ":2:13:", "declared twice"),
        ("param q, var y", ":2:10:", "reserved word"),
    ] {
        let text = format!("snl 1 param p var x\n{text}{TREE}");
        assert_refused(read_snl(&text), &[&format!("model.snl{place}"), cause]);
    }
    let gap = "snl 1 param k var x[1..2] minimize x[k]\nnodes\nnode,parent,k\na,,1\nb,a,\n";
    assert_refused(read_snl(gap), &["model.snl:5:", "'k' is empty"]);
}

#[test]
fn nesting_is_bounded_and_takes_no_exponential_time() {
    for opening in [
        "if(",
        "if((",
        "if(not ",
        "max(1, ",
        "pos(",
        "E[leaf: ",
        "E[stage = ",
        "E[",
        "sum(i in {j in ",
        "sum(i in 1..1 if ",
        "if(1 in {j in 1..1 if ",
    ] {
        assert_refused(
            read_snl(&format!("snl 1 var x minimize {}x", opening.repeat(1000))),
            &["nested more than 64"],
        );
    }
    assert_refused(read_snl(&format!("snl 1 set s = {}t", "{j in ".repeat(1000))), &["nested more than 64"]);
    let choices = format!("{}x^2{}", "if(p < 0, x, ".repeat(60), ")".repeat(60));
    let brackets = format!("{}p{}", "if((".repeat(30), ") > 0, 1, 0)".repeat(30));
    assert_optimum(&on_tree(&format!("kind root var x >= 2 minimize {choices} + {brackets}")).model, 5.0);
}
