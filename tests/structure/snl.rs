use crate::{Folder, assert_close, assert_optimum, example, example_text, outline, read, read_snl, solve};
use arbora::Input;

/// The optima are Ipopt's, on a separate statement of the same models.
#[test]
fn the_fund_examples_reach_their_optima() {
    for (name, expected) in
        [("semivariance.snl", 102.51565240), ("log-utility.snl", 4.63319716), ("skewness.snl", 102.10923593)]
    {
        let Input { model, warnings, .. } = read(&example(name), &[]).unwrap();
        assert_eq!((model.node_count(), model.shapes().len(), warnings), (13, 3, vec![]));
        assert_optimum(&model, expected);
    }
}

#[test]
fn the_newsvendor_orders_for_the_middle_demand() {
    let model = read(&example("newsvendor.snl"), &[]).unwrap().model;
    let solution = solve(&model);
    assert_close(solution.report().objective.unwrap(), 105.0, 1e-7);
    assert_close(solution.values(0)[0], 60.0, 1e-6);
    // One more paper on a sunny day earns 3, a quarter of the time.
    assert_close(solution.duals(3)[0], 0.75, 1e-6);
}

#[test]
fn the_limit_that_the_manual_adds_binds() {
    let folder = Folder::new();
    folder.write("fund.csv", example_text("fund.csv"));
    let limit = "kind root, inner\n row regulation: hold[stocks] <= 0.1 * sum(j in assets: hold[j])";
    let model = read(&folder.write("a.snl", example_text("semivariance.snl") + limit), &[]).unwrap().model;
    let solution = solve(&model);
    let held = &solution.values(0)[..3];
    assert_close(held[2] / held.iter().sum::<f64>(), 0.1, 1e-6);
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("-2^2", -4.0),
        ("0.125", 0.125),
        ("25e-1", 2.5),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("8 / 4 / 2 - 3 - 1", -3.0),
        ("1 + 2 * (3 + .5e1) # note\n + 1.", 18.0),
        ("SQRT(16) + log(exp(2))", 6.0),
        ("sum(i in 1..3: sum(j in i..3: j))", 14.0),
        ("sum(i in 1..2, j in {10, -20}: i * j) + sum(i in 1..0: 5)", -30.0),
        ("price[b] + price[\"c d\"] + step[n - 1] + step[n]", 5.0 + 4.0 + 9.0),
    ] {
        let lets = "let n = 3  let price[{a, b, \"c d\"}] = [1, 2, n]  let step[t in 1..n] = t^2";
        let model = read_snl(&format!("snl 1 {lets} var x >= {text}")).unwrap().model;
        assert_close(model.column_bounds(0, 0).0, expected, 1e-15);
    }
}

#[test]
fn coefficients_and_bounds_are_computed_for_each_node() {
    let text = "snl 1  param p  param q[1..2] default 7  var x <= q[1]
        row r: 2 * x + p = x / p + q[2]
        minimize (x - p)^2 + x * exp(p)
        nodes\nid;parent;P;q[1];q[ 2 ]\nb;a;50%;inf;\na;;2;1,5;3\n";
    let model = read_snl(text).unwrap().model;
    assert_eq!([model.row_bounds(0, 0), model.row_bounds(1, 0)], [(1.0, 1.0), (6.5, 6.5)]);
    assert_eq!([model.column_bounds(0, 0).1, model.column_bounds(1, 0).1], [1.5, f64::INFINITY]);
    assert_close(model.cost(1, 0), 0.5f64.exp() - 1.0, 1e-15);
    // MPS holds the model only if its terms were recognised as linear and quadratic.
    let folder = Folder::new();
    model.write_mps(folder.path("a.mps")).unwrap();
    assert!(std::fs::read_to_string(folder.path("a.mps")).unwrap().contains("QUADOBJ\n    x@a x@a 2.0\n"));
}

#[test]
fn a_cost_that_is_set_replaces_the_linear_part_of_a_square() {
    let mut model = read_snl("snl 1  var x  minimize (x - 3)^2\nnodes\nid,parent\na,\n").unwrap().model;
    assert_eq!(model.cost(0, 0), -6.0);
    model.set_cost(0, 0, -2.0).unwrap();
    assert_eq!((model.cost(0, 0), model.check(&[[1.0]], &[[0.0; 0]]).unwrap().objective), (-2.0, 8.0));
}

#[test]
fn a_constant_added_to_an_ancestors_row_moves_its_bounds() {
    let text = "snl 1  var x >= 0
        kind inner  row shortfall[{a, b}]: x <= 10
        kind leaf   param due  add [k in {a, b}] to parent.shortfall[k]: due - x
        nodes\nnode,parent,probability,due\nr,,,\nu,r,0.5\nd,r,0.5\nuu,u,0.25,4\nud,u,0.75,8\ndd,d,1,2\n";
    let model = read_snl(text).unwrap().model;
    assert_eq!(
        [model.row_bounds(1, 0).1, model.row_bounds(1, 1).1, model.row_bounds(2, 1).1],
        [3.0, 3.0, 8.0]
    );
}

#[test]
fn a_name_is_found_in_whatever_kind_the_ancestor_has() {
    let text = "snl 1
        kind big    var filler = 100  var x = 1
        kind small  var x = 2
        kind end    var y  row r: y >= parent.x + 10 * parent.parent.x  minimize y + parent.parent.x * root.x
        nodes\nnode,parent,kind\n0,,big\n1,0,small\n2,1,end\n3,1,big\n4,3,end\n";
    assert_optimum(&read_snl(text).unwrap().model, (12.0 + 1.0) + (21.0 + 2.0));
}

#[test]
fn the_file_may_be_saved_in_any_usual_way() {
    let text = example_text("newsvendor.snl");
    let expected = outline(&read_snl(&text).unwrap().model);
    let shouted = ["snl", "kind", "var", "param", "row", "maximize", "nodes", "parent"];
    let shouted = shouted.iter().fold(text.clone(), |text, word| text.replace(word, &word.to_uppercase()));
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let titled = text
        .replace("nodes\n", "nodes # below\nWeather of 2026\n\n")
        .replace("  ", "\t")
        .replace('\n', "\r\n");
    for bytes in [shouted.into_bytes(), utf16, titled.into_bytes()] {
        assert_eq!(outline(&read(&Folder::new().write("A.SNL", bytes), &[]).unwrap().model), expected);
    }
}

#[test]
fn what_is_left_unused_is_reported() {
    let text = "snl 1 var x kind spare var y\nnodes\nnode,parent,kind,probability,demnad\na,,root,1,\nb,a,,0.9999,\n";
    let warnings = read_snl(text).unwrap().warnings.join("\n");
    for phrase in ["no node is of kind 'spare'", "demnad", "add up to 0.9999"] {
        assert!(warnings.contains(phrase), "{warnings}");
    }
}

#[test]
fn rounded_probabilities_are_rescaled_as_in_an_event_tree() {
    let text = "snl 1 var x\nnodes\nnode,parent,probability\nnow,,1\na,now,0.333\nb,now,0.333\nc,now,0.333\n";
    assert_close(read_snl(text).unwrap().model.weight(1), 1.0 / 3.0, 1e-15);
}

#[test]
fn long_sums_long_chains_of_names_and_deep_trees_are_read() {
    let count = 100_000;
    let lets: String = (1..count).map(|step| format!("let a{step} = a{} + x\n", step - 1)).collect();
    let text = format!("snl 1 var x let a0 = x {lets} minimize a{}{}", count - 1, " + x".repeat(count));
    assert_eq!(read_snl(&text).unwrap().model.cost(0, 0), 2.0 * count as f64);

    let rows: String = (1..count).rev().map(|node| format!("{node},{}\n", node - 1)).collect();
    let text =
        format!("snl 1 var x kind inner, leaf row r: x >= parent.x + root.x\nnodes\nnode,parent\n{rows}0,\n");
    let model = read_snl(&text).unwrap().model;
    assert_eq!(model.stage_count(), count);
    assert!(model.shapes().len() <= 4);
}
