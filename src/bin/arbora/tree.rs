//! `arbora tree`: from a history of prices to an event tree file.

use crate::layout::counted;
use crate::session::{Ending, Session};
use crate::tree_arguments::TreeArguments;
use arbora::Result;
use arbora::alm::{Moments, StageMoments};
use serde_json::{Value, json};

pub fn run(session: &mut Session, arguments: &TreeArguments) -> Result<Ending> {
    let TreeArguments { source, branching, output, format } = arguments;
    session.expect_output(Some(output), &[], &source.files())?;
    let (history, recipe) =
        source.read(session, branching, &format.format())?.expect("--history is required");
    let tree = session.ranks.agree(history.tree(&recipe))?;
    tree.warnings().iter().for_each(|warning| session.warn(warning.clone()));
    session.on_first_rank(|| tree.write(output))?;

    let nodes = branching.iter().rev().fold(1, |below, &children| 1 + children as u64 * below);
    let scenarios: u64 = branching.iter().map(|&children| children as u64).product();
    let object = json!({
        "output": output.to_string_lossy(),
        "nodes": nodes,
        "scenarios": scenarios,
        "assets": tree.assets(),
        "moments": Value::from_iter(tree.moments().iter().map(|stage| stage_to_json(tree.assets(), stage))),
    });
    let size = [(nodes, "node"), (scenarios, "scenario"), (tree.assets().len() as u64, "asset")];
    let size = size.map(|(count, noun)| counted(count, noun)).join(", ");
    session.print(object, &format!("Wrote {}: {size}\n{}", output.display(), tree.moments_summary()))?;
    Ok(Ending::Success)
}

fn stage_to_json(assets: &[String], stage: &StageMoments) -> Value {
    let entry = |(asset, Moments { mean, deviation, skewness, kurtosis, .. }): (&String, &Moments)| json!({"asset": asset, "mean": mean, "standard_deviation": deviation, "skewness": skewness, "kurtosis": kurtosis});
    json!({
        "years": stage.years,
        "branching": stage.children,
        "asked": Value::from_iter(assets.iter().zip(&stage.asked).map(entry)),
        "reached": Value::from_iter(assets.iter().zip(&stage.reached).map(entry)),
        "correlation_error": stage.correlation_error,
        "redraws": stage.redraws,
    })
}
