//! A plan as one page.

use super::{Plan, charts, tables, trust};
use crate::alm::documents::{Page, Table, percent, plain, signed_percent};
use crate::alm::{Formulation, Measure};

pub(super) fn page(plan: &Plan) -> Page {
    let mut page = Page::new(&format!("Investment plan{}", plan.caveat()), &headline(plan), &plan.warnings);
    page.add_table(&tables::today(plan));
    tables::limits(plan).iter().for_each(|table| page.add_table(table));
    let drawings = [charts::wealth(plan), charts::allocation(plan), charts::funding(plan)];
    page.add_charts(&Vec::from_iter(drawings.into_iter().flatten()));
    tables::by_stage(plan).iter().chain(&trust::tables(plan)).for_each(|table| page.add_table(table));
    page.add_tables_side_by_side(&Vec::from_iter(
        tables::at_the_horizon(plan).into_iter().chain([settings(plan)]),
    ));
    page
}

fn headline(plan: &Plan) -> Vec<(String, String)> {
    let (money, wealth) = (plan.money(), &plan.outcome.final_wealth);
    let worst = format!("Mean of the worst {}%", plain(100.0 * (1.0 - plan.settings.confidence)));
    let mut figures = vec![
        ("Fund today".into(), money.show(plan.settings.wealth_today())),
        ("Expected final wealth".into(), money.show(wealth.mean)),
        (worst, money.show(wealth.cvar)),
        ("Fees today".into(), money.show(plan.stages[0].fees)),
    ];
    figures.extend(
        plan.outcome.contribution_rate.map(|rate| ("Contribution rate".into(), signed_percent(rate))),
    );
    let funding = plan.stages[plan.stages.len() - 1].funding;
    figures.extend(funding.map(|funding| ("Underfunded at the end".into(), percent(funding.underfunded))));
    figures
}

/// Those that the table of limits lacks.
fn settings(plan: &Plan) -> Table {
    let (settings, money, model) = (&plan.settings, plan.money(), plan.settings.formulation);
    let cost = |fraction: f64| plain(100.0 * fraction) + "%";
    let mut rows = Vec::new();
    let mut add =
        |label: &str, value: Option<String>| rows.extend(value.map(|value| vec![label.into(), value]));
    add("model", Some(model.to_string()));
    add("measure", (settings.measure != Measure::Wealth).then(|| settings.measure.to_string()));
    add("risk aversion", (!model.limits_risk()).then(|| plain(settings.risk_aversion)));
    add("skewness weight", (model == Formulation::Skewness).then(|| plain(settings.skewness_weight)));
    let target = plan.show(settings.measure, settings.target_of(settings.measure));
    add("target", (model == Formulation::Shortfall).then_some(target));
    add("shortfall cost", settings.shortfall_cost.map(plain));
    add("contribution cost", settings.contribution_cost.map(plain));
    add("current rate", settings.current_rate.map(signed_percent));
    add("cash to invest", Some(money.show_exactly(settings.budget)));
    add("trading cost", Some(cost(settings.cost)));
    for (asset, fraction) in &settings.costs {
        add(&format!("trading cost of {asset}"), Some(cost(*fraction)));
    }
    Table::new("Settings", &[], rows.into_iter())
}
