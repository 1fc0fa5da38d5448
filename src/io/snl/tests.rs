use super::{parse_expression, read};
use crate::par::on_ranks;
use crate::structure::evaluate;
use crate::{Communicator, Model, Options};

#[test]
fn an_expression_asks_for_each_name_in_full() {
    let resolve = |name: &str| {
        let known = ["x", "parent.parent.x", "root.ship[north,1]", "root.ship[north,2]"];
        known.iter().position(|known| *known == name).map(|place| 10f64.powi(place as i32).into())
    };
    let sum = parse_expression(" x + parent.parent.x + sum(t in 1..2: t * root.ship[north, t])", resolve);
    assert_eq!(evaluate(&sum.unwrap()), 2111.0);
    let error = parse_expression("x + parent.y", resolve).unwrap_err();
    assert_eq!(error.to_string(), "expression:1:5: there is no column or parameter 'parent.y'");
}

#[test]
fn each_rank_builds_only_its_share() {
    let leaves: String = (1..=40).map(|node| format!("n{node},top,0.025,{node}\n")).collect();
    let text = "snl 1 kind root row total: 0 <= 100
        kind leaf param p var x <= p add to root.total: x + p\nnodes\nnode,parent,probability,p\ntop,\n";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.snl");
    std::fs::write(&path, text.to_string() + &leaves).unwrap();
    let read = |ranks: &Communicator| read(&path, &Options::default(), ranks, &mut Vec::new()).unwrap().0;
    let (whole, shares) = (read(&Communicator::default()), on_ranks(2, read));

    assert_eq!(shares.iter().map(Model::node_count).collect::<Vec<_>>(), [21, 21]);
    for share in shares {
        // The constants of the other rank's leaves count too.
        assert_eq!(share.row_bounds(0, 0), whole.row_bounds(0, 0));
        for node in 1..share.node_count() {
            let id = share.node_id(node) as usize;
            assert_eq!(
                (share.node_name(node), share.column_bounds(node, 0).1),
                (whole.node_name(id), id as f64)
            );
        }
    }
}

#[test]
fn ranks_add_up_their_parts_of_the_figures() {
    let solve = |ranks: &Communicator| {
        let path = std::path::Path::new("formats/examples/downside.snl");
        let (model, figures) = read(path, &Options::default(), ranks, &mut Vec::new()).unwrap();
        let mut solver = crate::Solver::new(model, Options::default());
        solver.set_communicator(ranks.clone());
        figures.evaluate(&solver.solve().unwrap(), ranks).unwrap()
    };
    let whole = solve(&Communicator::default());
    assert_eq!(whole.len(), 4);
    for share in on_ranks(4, solve) {
        assert!(share.iter().zip(&whole).all(|(one, other)| (one.1 - other.1).abs() < 1e-5), "{share:?}");
    }
}

#[test]
fn ranks_sweep_and_value_together() {
    let study = |ranks: &Communicator| {
        let path = std::path::Path::new("formats/examples/college.snl");
        let (whole, _) = read(path, &Options::default(), &Communicator::default(), &mut Vec::new()).unwrap();
        let mut solver = crate::Solver::new(whole, Options::default());
        solver.set_communicator(ranks.clone());
        let valuation = solver.value().unwrap();
        let sweep = solver.sweep(path, "goal", &[70.0, 80.0], |_| {}).unwrap();
        [valuation.evpi.unwrap(), valuation.vss.unwrap(), sweep.points[1].report.objective.unwrap()]
    };
    for found in on_ranks(3, study) {
        let mut pairs = found.iter().zip([12.011089, 0.449013, -1.514085]);
        assert!(pairs.all(|(found, expected)| (found - expected).abs() < 1e-5), "{found:?}");
    }
}
