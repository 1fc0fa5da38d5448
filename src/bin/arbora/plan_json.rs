//! The planner's keys of the JSON report.

use arbora::alm::{LargerTree, Limit, Outcome, Plan, Replication, Replications, Stage, Trade, Wealth};
use serde_json::{Value, json};

/// Adds the keys of today's portfolio and the final wealth. They are null where there is no plan.
pub fn add_outcome<'a>(object: &mut Value, assets: impl Iterator<Item = &'a str>, outcome: Option<&Outcome>) {
    let (assets, wealth) = (Vec::from_iter(assets), outcome.map(|outcome| &outcome.final_wealth));
    object["expected_wealth"] = json!(wealth.map(|wealth| wealth.mean));
    object["variance"] = json!(wealth.map(|wealth| wealth.variance));
    object["standard_deviation"] = json!(wealth.map(|wealth| wealth.variance.sqrt()));
    object["semivariance"] = json!(wealth.map(|wealth| wealth.semivariance));
    object["shortfall"] = json!(wealth.map(|wealth| wealth.shortfall));
    object["cvar"] = json!(wealth.map(|wealth| wealth.cvar));
    object["target_semivariance"] = json!(wealth.map(|wealth| wealth.target_semivariance));
    object["quantiles"] = json!(wealth.map(|wealth| quantiles("wealth", &wealth.quantiles)));
    object["allocation"] =
        json!(outcome.map(|outcome| allocation(&assets, &outcome.allocation, outcome.shares())));
    let trade = |(asset, trade): (&&str, &Trade)| json!({"asset": asset, "before": trade.before, "buy": trade.buy, "sell": trade.sell, "after": trade.after});
    object["trades"] =
        json!(outcome.map(|outcome| Value::from_iter(assets.iter().zip(&outcome.trades).map(trade))));
    object["wasted_fees"] = json!(outcome.map(|outcome| outcome.wasted_fees));
    object["contribution_rate"] = json!(outcome.and_then(|outcome| outcome.contribution_rate));
    object["judged"] = json!(outcome.map(|Outcome { judged, .. }| json!({
        "mean": judged.mean,
        "standard_deviation": judged.variance.sqrt(),
        "cvar": judged.cvar,
        "target_semivariance": judged.target_semivariance,
        "quantiles": quantiles("value", &judged.quantiles),
    })));
}

/// Adds the keys that `alm` has beyond those of a point of the frontier.
pub fn add_plan(object: &mut Value, plan: Option<&Plan>) {
    let assets = Vec::from_iter(plan.iter().flat_map(|plan| &plan.assets).map(String::as_str));
    let stage = |(number, stage): (usize, &Stage)| {
        json!({
            "stage": number,
            "years": stage.years,
            "expected_wealth": stage.wealth.mean,
            "quantiles": quantiles("wealth", &stage.wealth.quantiles),
            "allocation": allocation(&assets, &stage.allocation, stage.shares()),
            "turnover": stage.turnover,
            "fees": stage.fees,
            "funding_ratio": stage.funding.map(|funding| funding.ratio),
            "underfunding_probability": stage.funding.map(|funding| funding.underfunded),
            "funding_quantiles": stage.funding.map(|funding| quantiles("ratio", &funding.quantiles)),
            "below_floor_probability": stage.funding.and_then(|funding| funding.below_floor),
            "contribution_rate": stage.contribution_rate,
            "sponsor_payment": stage.sponsor_payment,
        })
    };
    object["by_stage"] = json!(plan.map(|plan| Value::from_iter(plan.stages.iter().enumerate().map(stage))));
    object["limits"] = json!(plan.map(|plan| Value::from_iter(plan.limits.iter().map(limit))));
    object["ignores_obligations"] = json!(plan.map(Plan::ignores_obligations));
    object["replications"] =
        json!(plan.and_then(|plan| Some(replications(&assets, plan.replications.as_ref()?))));
}

fn limit(limit: &Limit) -> Value {
    json!({
        "name": limit.name,
        "setting": limit.setting,
        "binds_today": limit.binds_today,
        "probability": limit.probability,
        "value_of_a_point": limit.value_of_a_point,
        "confirmed": limit.is_confirmed,
    })
}

fn quantiles(key: &str, values: &[f64]) -> Value {
    Wealth::LEVELS
        .iter()
        .zip(values)
        .map(|(level, value)| json!({"probability": level, key: value}))
        .collect()
}

fn allocation(assets: &[&str], values: &[f64], shares: impl Iterator<Item = f64>) -> Value {
    let holding = |((asset, value), share)| json!({"asset": asset, "value": value, "share": share});
    assets.iter().zip(values).zip(shares).map(holding).collect()
}

fn replications(assets: &[&str], found: &Replications) -> Value {
    let spread = |(place, asset)| {
        let [least, mean, most] = found.spread(place)?;
        Some(json!({"asset": asset, "least": least, "mean": mean, "most": most}))
    };
    let tree = |tree: &Replication| {
        json!({
            "seed": tree.seed,
            "objective": tree.objective,
            "shares": tree.shares,
            "worth": tree.worth,
            "regret": tree.regret,
            "failures": tree.failures,
            "regret_on_larger": tree.regret_on_larger,
        })
    };
    let larger = |tree: &LargerTree| json!({"branching": tree.branching, "objective": tree.objective, "shares": tree.shares});
    let unsolved =
        found.unsolved.iter().map(|(seed, status)| json!({"seed": seed, "status": status.as_str()}));
    json!({
        "spread": Value::from_iter(assets.iter().enumerate().filter_map(spread)),
        "trees": Value::from_iter(found.trees.iter().map(tree)),
        "unsolved": Value::from_iter(unsolved),
        "interrupted": found.interrupted,
        "larger": found.larger.as_ref().map(larger),
        "notes": found.notes,
    })
}
