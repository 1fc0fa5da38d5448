//! Shows the tree as the solver will work on it.

use crate::layout::{self, bytes, count, significant};
use crate::report;
use crate::session::{Ending, Session};
use arbora::{Inspection, Model, Result, Sense, ShapeSummary, Solver};
use serde_json::{Value, json};

/// The text shows this many lines of shapes; JSON has them all.
const MOST_LINES: usize = 40;

/// Inspects a whole model.
pub fn run(session: &Session, model: Model) -> Result<Ending> {
    let mut solver = Solver::new(model, session.options.clone());
    let inspection = session.ranks.agree(solver.inspect())?;
    session.print(to_json(solver.model(), &inspection), &to_text(solver.model(), &inspection))?;
    Ok(Ending::Success)
}

fn sense(model: &Model) -> &'static str {
    if model.sense() == Sense::Maximize { "maximize" } else { "minimize" }
}

fn to_json(model: &Model, inspection: &Inspection) -> Value {
    let mut levels = vec![0; model.stage_count()];
    (0..model.node_count()).for_each(|node| levels[model.depth(node)] += 1);
    let entry = |summary: &ShapeSummary| {
        let shape = &model.shapes()[summary.shape.index()];
        json!({
            "level": summary.level,
            "name": shape.name(),
            "nodes": summary.nodes,
            "columns": shape.column_count(),
            "rows": shape.row_count(),
            "parameters": shape.parameter_names().len(),
            "border": summary.border,
            "factor_entries": summary.factor_entries,
            "kernel": summary.kernel,
        })
    };
    json!({
        "sense": sense(model),
        "variables": model.column_count(),
        "constraints": model.row_count(),
        "nodes": model.node_count(),
        "stages": levels.len(),
        "levels": levels,
        "shapes": inspection.shapes.iter().map(entry).collect::<Vec<_>>(),
        "convex": inspection.convex,
        "nonconvex_term": inspection.nonconvex_term,
        "linking_rows": inspection.linking_rows,
        "factor_entries": inspection.factor_entries,
        "factor_work": inspection.factor_work,
        "memory": inspection.memory,
        "low_memory": inspection.low_memory,
    })
}

fn to_text(model: &Model, inspection: &Inspection) -> String {
    let (entries, work) = (count(inspection.factor_entries as u64), significant(inspection.factor_work, 3));
    let facts = layout::facts([
        ("Objective", sense(model).into()),
        ("Size", report::size_of_model(model).1),
        ("Convex", report::convexity(&inspection.nonconvex_term)),
        ("Linking rows", count(inspection.linking_rows)),
        ("Factors", format!("{entries} entries, {work} multiplications to compute")),
        (
            "Memory",
            format!("{}, or {} in low-memory mode", bytes(inspection.memory), bytes(inspection.low_memory)),
        ),
    ]);
    let headings =
        ["Level", "Shape", "Kernel", "Nodes", "Columns", "Rows", "Parameters", "Border", "Factor entries"];
    let mut rows = vec![headings.map(String::from).to_vec()];
    for summary in inspection.shapes.iter().take(MOST_LINES) {
        let shape = &model.shapes()[summary.shape.index()];
        let mut row =
            vec![summary.level.to_string(), shape.name().into(), summary.kernel.into(), count(summary.nodes)];
        let parameters = shape.parameter_names().len();
        let sizes =
            [shape.column_count(), shape.row_count(), parameters, summary.border, summary.factor_entries];
        row.extend(sizes.map(|size| count(size as u64)));
        rows.push(row);
    }
    let note = match inspection.shapes.len().saturating_sub(MOST_LINES) {
        0 => String::new(),
        more => format!("and {} more; --json lists them all\n", count(more as u64)),
    };
    format!("{facts}\n{}{note}", layout::table(&rows, 3))
}
