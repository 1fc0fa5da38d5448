//! `arbora tree`: from a history of prices or a generator's paths to an event tree file.

use crate::layout::counted;
use crate::session::{Ending, Session};
use crate::tree_arguments::TreeArguments;
use arbora::Result;
use arbora::alm::{EventTree, Moments, OtherMoments, Paths, StageMoments};
use serde_json::{Value, json};

pub fn run(session: &mut Session, arguments: &TreeArguments) -> Result<Ending> {
    let TreeArguments { source, paths, branching, output, .. } = arguments;
    let inputs = Vec::from_iter(source.files().into_iter().chain(paths.clone()));
    session.expect_output(Some(output), &[], &inputs)?;
    let tree = draw(session, arguments)?;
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

fn draw(session: &mut Session, arguments: &TreeArguments) -> Result<EventTree> {
    let TreeArguments { source, branching, .. } = arguments;
    let mut format = arguments.format.format();
    format.returns = arguments.returns;
    let tree = match &arguments.paths {
        Some(path) => {
            let paths = session.ranks.agree(Paths::read(path, &format))?;
            paths.tree(&source.recipe(session, branching, &format)?)
        }
        None => {
            let (history, recipe) =
                source.read(session, branching, &format)?.expect("one source is required");
            history.tree(&recipe)
        }
    };
    session.ranks.agree(tree)
}

fn moments_to_json(key: &str, name: &str, moments: &Moments) -> Value {
    json!({
        key: name,
        "mean": moments.mean,
        "standard_deviation": moments.deviation,
        "skewness": moments.skewness,
        "kurtosis": moments.kurtosis,
    })
}

fn stage_to_json(assets: &[String], stage: &StageMoments) -> Value {
    let entry = |(asset, moments): (&String, &Moments)| moments_to_json("asset", asset, moments);
    let others = |moments: fn(&OtherMoments) -> &Moments| {
        Value::from_iter(
            stage.others.iter().map(|other| moments_to_json("name", &other.name, moments(other))),
        )
    };
    json!({
        "years": stage.years,
        "branching": stage.children,
        "asked": Value::from_iter(assets.iter().zip(&stage.asked).map(entry)),
        "reached": Value::from_iter(assets.iter().zip(&stage.reached).map(entry)),
        "others_asked": others(|other| &other.asked),
        "others_reached": others(|other| &other.reached),
        "correlation_error": stage.correlation_error,
        "redraws": stage.redraws,
    })
}
