//! The report of a solve, as JSON and as text.

use crate::layout::{self, counted, significant};
use arbora::{Model, Report, Solution, Status, Violation};
use serde_json::{Value, json};

/// The summary shows this many of the root's columns.
pub const MOST_DECISIONS: usize = 30;

pub fn to_json(report: &Report, read_seconds: f64) -> Value {
    json!({
        "status": report.status.as_str(),
        "objective": report.objective,
        "message": report.message,
        "convex": report.convex,
        "nonconvex_term": report.nonconvex_term,
        "iterations": report.iterations,
        "factorizations": report.factorizations,
        "primal_residual": report.primal_residual,
        "dual_residual": report.dual_residual,
        "gap": report.gap,
        "worst_violation": report.worst_violation.as_ref().map(|worst| {
            json!({ "row": worst.row, "node": worst.node, "amount": worst.amount })
        }),
        "variables": report.variables,
        "constraints": report.constraints,
        "nodes": report.nodes,
        "stages": report.stages,
        "threads": report.threads,
        "ranks": report.ranks,
        "warm_started": report.warm_started,
        "analysis_reused": report.analysis_reused,
        "low_memory": report.low_memory,
        "seconds": {
            "read": read_seconds,
            "solve": report.seconds,
            "factor": report.factor_seconds,
            "substitution": report.substitution_seconds,
        },
    })
}

pub fn to_text(report: &Report, read_seconds: f64) -> String {
    let mut facts = vec![("Status", report.status.as_str().replace('_', " "))];
    facts.extend((!report.message.is_empty()).then(|| ("Reason", report.message.clone())));
    if let Some(objective) = report.objective {
        facts.push(("Objective", significant(objective, 10)));
        facts.push(("Residuals", residuals(report.primal_residual, report.dual_residual, report.gap)));
        facts.extend(report.worst_violation.as_ref().map(|worst| ("Worst violation", violation(worst))));
    }
    facts.push(("Convex", convexity(&report.nonconvex_term)));
    facts.push(("Size", size(report.variables, report.constraints, report.nodes, report.stages)));
    let mut workers = counted(report.threads as u64, "thread");
    if report.ranks > 1 {
        workers += &format!(" in each of {} ranks", report.ranks);
    }
    let steps = counted(report.iterations, "iteration");
    facts.push((
        "Time",
        format!("{read_seconds:.2} s to read, {:.2} s for {steps} on {workers}", report.seconds),
    ));
    layout::facts(facts)
}

fn violation(Violation { row, node, amount, .. }: &Violation) -> String {
    if *amount > 0.0 { format!("{amount:.1e} in row '{row}' of node {node}") } else { "none".into() }
}

pub fn convexity(nonconvex_term: &Option<String>) -> String {
    nonconvex_term
        .as_ref()
        .map_or("yes".into(), |term| format!("not known, so an optimum may be local: {term}"))
}

pub fn residuals(primal: f64, dual: f64, gap: f64) -> String {
    format!("primal {primal:.1e}, dual {dual:.1e}, gap {gap:.1e}")
}

/// The size of a whole model, as JSON and as text.
pub fn size_of_model(model: &Model) -> (Value, String) {
    let [variables, constraints, nodes, stages] =
        [model.column_count(), model.row_count(), model.node_count(), model.stage_count()]
            .map(|size| size as u64);
    let object =
        json!({"variables": variables, "constraints": constraints, "nodes": nodes, "stages": stages});
    (object, size(variables, constraints, nodes, stages))
}

pub fn size(variables: u64, constraints: u64, nodes: u64, stages: u64) -> String {
    let counts = [(variables, "variable"), (constraints, "constraint"), (nodes, "node"), (stages, "stage")];
    counts.map(|(count, noun)| counted(count, noun)).join(", ")
}

/// Whether the solve's point is worth showing, if only as the best so far.
pub fn has_point(report: &Report) -> bool {
    report.objective.is_some() && report.status != Status::LocallyInfeasible
}

/// What a heading says of a point that is not optimal.
pub fn caveat(report: &Report) -> &'static str {
    if report.status == Status::Optimal { "" } else { " (best point found, not optimal)" }
}

/// What a model reports, as a table.
pub fn figures(figures: &[(String, f64)], report: &Report) -> String {
    let rows: Vec<_> =
        figures.iter().map(|(name, value)| vec![format!("  {name}"), figure(*value)]).collect();
    if rows.is_empty() {
        String::new()
    } else {
        format!("\nFigures{}\n{}", caveat(report), layout::table(&rows, 1))
    }
}

pub fn figure(value: f64) -> String {
    if value.is_nan() { "undefined".into() } else { significant(value, 7) }
}

/// An interior point never reaches a bound, so what is zero shows as a trace of up to this size.
pub fn trace(values: &[f64]) -> f64 {
    1e-7 * values.iter().fold(0.0, |largest, value| value.abs().max(largest)).min(100.0)
}

/// The root's columns that are not zero, as a table.
pub fn first_stage(model: &Model, solution: &Solution) -> String {
    let (values, report) = (solution.values(0), solution.report());
    if !has_point(report) || values.is_empty() {
        return String::new();
    }
    let trace = trace(values);
    let shown = (0..values.len()).filter(|&column| values[column].abs() > trace).take(MOST_DECISIONS);
    let row = |column| vec![format!("  {}", model.column_name(0, column)), significant(values[column], 7)];
    let rows: Vec<_> = shown.map(row).collect();
    let rest = counted((values.len() - rows.len()) as u64, "other");
    let note = match rows.len() {
        all if all == values.len() => String::new(),
        MOST_DECISIONS => format!("  and {rest}; --solution FILE writes them all\n"),
        _ => format!("  and {rest} at zero\n"),
    };
    let heading = if report.stages > 1 { "First-stage decisions" } else { "Values" };
    format!("\n{heading}{}\n{}{note}", caveat(report), layout::table(&rows, 1))
}
