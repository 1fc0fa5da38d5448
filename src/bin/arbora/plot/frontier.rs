//! The efficient frontier, and today's allocation along it.

use super::curve::curve;
use super::{Drawn, Panel, around, chart, key, label, save, tick, titled};
use crate::frontier::{Leaders, swept_name, swept_value};
use crate::layout::capitalized;
use arbora::Result;
use arbora::alm::{Frontier, FrontierPoint};
use plotters::prelude::*;
use std::path::Path;

/// Okabe and Ito's colours, which stay apart for colour-blind readers, then grey for the other assets.
const PALETTE: [RGBColor; 9] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
    RGBColor(240, 228, 66),
    RGBColor(60, 60, 60),
    RGBColor(190, 190, 190),
];

struct Mark {
    risk: f64,
    mean: f64,
    label: String,
    shares: Vec<f64>,
}

pub fn frontier(path: &Path, frontier: &Frontier) -> Result<()> {
    let (formulation, leaders) = (frontier.formulation, Leaders::of(frontier));
    let mark = |point: &FrontierPoint| {
        let outcome = point.outcome.as_ref()?;
        let (risk, mean) = (formulation.risk(&outcome.judged), outcome.judged.mean);
        Some(Mark { risk, mean, label: swept_value(point), shares: leaders.shares(outcome) })
    };
    let mut marks: Vec<_> = frontier.points.iter().filter_map(mark).collect();
    marks.sort_by(|one, other| one.risk.total_cmp(&other.risk));
    let axis = format!("{} of final {}", capitalized(formulation.risk_name()), frontier.measure);
    let expected = format!("Expected final {}", frontier.measure);
    save(path, |left, right| {
        let subtitle =
            format!("The {formulation} model; labels give the {}", swept_name(formulation.limits_risk()));
        let points: Vec<_> = marks.iter().map(|mark| ((mark.risk, mark.mean), mark.label.clone())).collect();
        curve(&titled(left, "Efficient frontier", &subtitle)?, [&axis, &expected], &points)?;
        stack(&titled(right, "Today's allocation", "Along the frontier")?, &axis, &marks, &leaders.names)
    })
}

fn stack(area: &Panel, axis: &str, marks: &[Mark], names: &[String]) -> Drawn {
    let names: Vec<_> = names.iter().map(|name| label(name)).collect();
    let legend_width = 36 + 7 * names.iter().map(|name| name.chars().count()).max().unwrap_or(0) as u32;
    let (area, legend) = area.split_horizontally(area.dim_in_pixel().0 - legend_width);
    let mut columns: Vec<_> = marks.iter().map(|mark| (mark.risk, &mark.shares)).collect();
    let mut risks = marks[0].risk..marks[marks.len() - 1].risk;
    if risks.end - risks.start <= 1e-6 * marks[0].mean.abs() {
        risks = around([risks.start].into_iter());
        columns = vec![(risks.start, &marks[0].shares), (risks.end, &marks[0].shares)];
    }
    let mut chart = chart(&area, (axis, risks), ("Share of the portfolio, %", 0.0..100.0), &tick)?;
    for (asset, (name, color)) in names.iter().zip(PALETTE).enumerate() {
        let edge = |assets: usize| {
            columns.iter().map(move |&(risk, shares)| (risk, 100.0 * shares[..assets].iter().sum::<f64>()))
        };
        chart.draw_series([Polygon::new(
            edge(asset).chain(edge(asset + 1).rev()).collect::<Vec<_>>(),
            color,
        )])?;
        key(&legend, (14, 8 + 22 * (names.len() - 1 - asset) as i32), color.into(), name)?;
    }
    Ok(())
}
