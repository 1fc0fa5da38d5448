//! A plan as one page of HTML, which loads nothing and runs nothing.

use super::words::{Table, percent, plain};
use super::{Plan, charts, tables};
use crate::alm::Formulation;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Investment plan</title>
"#;

pub(super) fn html(plan: &Plan) -> String {
    let mut page = format!("{HEAD}<style>\n{}</style>\n<main>\n", include_str!("page.css"));
    page += &format!("<h1>Investment plan{}</h1>\n{}", plan.caveat(), headline(plan));
    if !plan.warnings.is_empty() {
        let items =
            String::from_iter(plan.warnings.iter().map(|warning| format!("<li>{}</li>", escaped(warning))));
        page += &format!("<section class=\"warnings\"><h2>Warnings</h2><ul>{items}</ul></section>\n");
    }
    let mut tables = tables::all(plan);
    tables.insert(2, settings(plan));
    page += &table(&tables[0]);
    if tables::shown_stages(plan).count() > 1 {
        page += &format!("<div class=\"row\">\n{}{}</div>\n", charts::fan(plan), charts::allocation(plan));
    }
    let (pair, rest) = tables[1..].split_at(2);
    page += &String::from_iter(rest.iter().map(table));
    page + &format!(
        "<div class=\"row\">\n{}</div>\n</main>\n</html>\n",
        String::from_iter(pair.iter().map(table))
    )
}

/// Text that stays text in an element or an attribute.
pub(super) fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    text.replace(char::is_control, " ")
}

fn headline(plan: &Plan) -> String {
    let (money, wealth) = (plan.money(), &plan.outcome.final_wealth);
    let worst = format!("Mean of the worst {}%", plain(100.0 * (1.0 - plan.settings.confidence)));
    let mut figures = vec![
        ("Fund today", money.show(plan.settings.wealth_today())),
        ("Expected final wealth", money.show(wealth.mean)),
        (&worst, money.show(wealth.cvar)),
        ("Fees today", money.show(plan.stages[0].fees)),
    ];
    let funding = plan.stages[plan.stages.len() - 1].funding;
    figures.extend(funding.map(|funding| ("Underfunded at the end", percent(funding.underfunded))));
    let items = figures.iter().map(|(label, figure)| format!("<div><dt>{label}</dt><dd>{figure}</dd></div>"));
    format!("<dl>{}</dl>\n", String::from_iter(items))
}

fn settings(plan: &Plan) -> Table {
    let (settings, money, model) = (&plan.settings, plan.money(), plan.settings.formulation);
    let mut rows = Vec::new();
    let mut add =
        |applies: bool, label: &str, value: String| rows.extend(applies.then(|| vec![label.into(), value]));
    add(true, "model", model.to_string());
    add(!model.limits_risk(), "risk aversion", plain(settings.risk_aversion));
    add(model.limits_risk(), "risk limit", plain(settings.risk_limit));
    add(model == Formulation::Skewness, "skewness weight", plain(settings.skewness_weight));
    add(model == Formulation::Shortfall, "target", money.show(settings.target_wealth()));
    add(true, "cash to invest", money.show_exactly(settings.budget));
    add(true, "trading cost", plain(100.0 * settings.cost) + "%");
    settings.max_turnover.into_iter().for_each(|limit| add(true, "most turnover", percent(limit)));
    for (side, shares) in [("least", &settings.min_shares), ("most", &settings.max_shares)] {
        shares.iter().for_each(|(name, share)| add(true, &format!("{side} in {name}"), percent(*share)));
    }
    Table::new("Settings", &[], rows.into_iter())
}

fn table(table: &Table) -> String {
    let cells = |tag: &str, cells: &[String]| {
        String::from_iter(cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))))
    };
    let mut html = format!("<section><h2>{}</h2><div class=\"scroll\"><table>\n", escaped(&table.title));
    if !table.headings.is_empty() {
        html += &format!("<thead><tr>{}</tr></thead>\n", cells("th", &table.headings));
    }
    table.rows.iter().for_each(|row| html += &format!("<tr>{}</tr>\n", cells("td", row)));
    let note = if table.note.is_empty() { String::new() } else { format!("<p>{}</p>", escaped(&table.note)) };
    html + &format!("</table></div>{note}</section>\n")
}
