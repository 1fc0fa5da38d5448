//! `arbora value`: what perfect information and the stochastic solution are worth.

use crate::arguments::Input;
use crate::layout::{self, significant};
use crate::session::{Ending, Session};
use crate::{files, report};
use arbora::{Error, ErrorKind, Model, Result, Valuation};
use serde_json::{Map, Value, json};
use std::time::Instant;

/// For the figures of a valuation, in their order.
const LABELS: [&str; 5] = [
    "Wait and see (WS)",
    "Value of perfect information (EVPI)",
    "Mean scenario (EV)",
    "Its first decision in the tree (EEV)",
    "Value of the stochastic solution (VSS)",
];

pub fn run(session: &mut Session, input: &Input) -> Result<Ending> {
    if session.flattens() {
        return Err(Error::new(ErrorKind::Argument, "a valuation needs the tree; leave out --flatten"));
    }
    let started = Instant::now();
    let model = files::read_whole(session, input)?;
    let read_seconds = started.elapsed().as_secs_f64();
    let mut solver = session.logging_solver(model);
    let valuation = solver.value()?;
    let (model, report) = (solver.model(), valuation.solution.report());

    let (mut object, mut reasons) = (report::to_json(report, read_seconds), Map::new());
    for (name, figure) in valuation.figures() {
        object[name] = json!(figure.as_ref().ok());
        reasons.extend(figure.as_ref().err().map(|reason| (name.into(), json!(reason))));
    }
    object["reasons"] = reasons.into();
    let named = |(column, value): (usize, &f64)| (model.column_name(0, column), *value);
    object["ev_decisions"] = Value::from_iter(valuation.ev_decisions.iter().enumerate().map(named));
    session.print(
        object,
        &(report::to_text(report, read_seconds) + &to_text(&valuation) + &decisions(model, &valuation)),
    )?;
    Ok(Ending::success_if(valuation.is_complete))
}

fn to_text(valuation: &Valuation) -> String {
    let (mut rows, mut reasons) = (Vec::new(), Vec::<(String, &String)>::new());
    for (label, (_, figure)) in LABELS.into_iter().zip(valuation.figures()) {
        rows.push(vec![label.into(), figure.as_ref().map_or("none".into(), |value| significant(*value, 7))]);
        let Err(reason) = figure else { continue };
        let short = label.rsplit(['(', ')']).nth(1).unwrap_or(label);
        match reasons.last_mut().filter(|(_, last)| *last == reason) {
            Some((names, _)) => *names += &format!(", {short}"),
            None => reasons.push((short.into(), reason)),
        }
    }
    let reasons: String = reasons.iter().map(|(names, reason)| format!("\nNo {names}: {reason}\n")).collect();
    format!("\n{}{reasons}", layout::table(&rows, 1))
}

/// The root's columns, beside those of the mean scenario.
fn decisions(model: &Model, valuation: &Valuation) -> String {
    let plans = [valuation.solution.values(0), &valuation.ev_decisions];
    if plans[1].is_empty() {
        return report::first_stage(model, &valuation.solution);
    }
    let traces = plans.map(report::trace);
    let shown =
        |plan: usize, column: usize| Some(plans[plan][column]).filter(|value| value.abs() > traces[plan]);
    let row = |column| {
        let values = [0, 1].map(|plan| shown(plan, column));
        let [tree, mean] = values.map(|value| significant(value.unwrap_or(0.0), 6));
        (values != [None; 2]).then(|| vec![format!("  {}", model.column_name(0, column)), tree, mean])
    };
    let mut rows = vec![["First-stage decisions", "Tree", "Mean scenario"].map(String::from).to_vec()];
    rows.extend((0..plans[0].len()).filter_map(row).take(report::MOST_DECISIONS));
    let rest = plans[0].len() + 1 - rows.len();
    let note =
        if rest > 0 { format!("  and {}\n", layout::counted(rest as u64, "other")) } else { String::new() };
    format!("\n{}{note}", layout::table(&rows, 1))
}
