//! One plan: the fan of wealth over time, and today's allocation.

use super::{ACCENT, Drawn, INK, MUTED, Panel, around, chart, font, key, label, save, tick, titled};
use crate::layout::{money, percent};
use arbora::Result;
use arbora::alm::{Fund, Plan, Wealth};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use std::path::Path;

/// The allocation shows this many bars, the last for all smaller holdings.
const MOST_BARS: usize = 14;
const MEAN: RGBColor = RGBColor(213, 94, 0);

pub fn plan(path: &Path, fund: &Fund, plan: &Plan, caveat: &str) -> Result<()> {
    let (outcome, stages) =
        (&plan.outcome, &Vec::from_iter(plan.stages.iter().map(|stage| stage.wealth.clone())));
    let wealth = &outcome.final_wealth;
    let [mean, deviation] = [wealth.mean, wealth.variance.sqrt()].map(|amount| money(amount, wealth.mean));
    let invested: f64 = outcome.allocation.iter().sum();
    save(path, |left, right| {
        let summary = format!("Expected final wealth {mean}, standard deviation {deviation}");
        fan(&titled(left, &format!("Wealth over time{caveat}"), &summary)?, stages)?;
        let summary =
            format!("{} invested, by the {} model", money(invested, invested), fund.settings().formulation);
        bars(&titled(right, "Today's allocation", &summary)?, &crate::alm::holdings(fund, outcome))
    })
}

fn fan(area: &Panel, stages: &[Wealth]) -> Drawn {
    let range = around(stages.iter().flat_map(|stage| stage.quantiles.iter().copied().chain([stage.mean])));
    let periods = 0.0..(stages.len() - 1).max(1) as f64;
    let whole =
        |period: &f64| if (period - period.round()).abs() < 1e-9 { tick(period) } else { String::new() };
    let (legend, area) = area.split_vertically(24);
    let mut chart = chart(&area, ("Periods from today", periods), ("Wealth", range), &whole)?;
    let line = |value: &dyn Fn(&Wealth) -> f64| -> Vec<(f64, f64)> {
        let points = stages.iter().enumerate().map(|(period, stage)| (period as f64, value(stage)));
        points.filter(|point| point.1.is_finite()).collect()
    };
    let (levels, mut x) = (Wealth::LEVELS, 64);
    let median = levels.len() / 2;
    for (low, high) in (0..median).map(|low| (low, levels.len() - 1 - low)) {
        let mut outline = line(&|stage| stage.quantiles[low]);
        outline.extend(line(&|stage| stage.quantiles[high]).into_iter().rev());
        chart.draw_series([Polygon::new(outline, ACCENT.mix(0.16))])?;
        // The bands lie on each other, so each looks as dark as those so far together.
        let shade = ACCENT.mix(1.0 - 0.84_f64.powi(low as i32 + 1));
        key(&legend, (x, 8), shade, &format!("{:.0}–{:.0}%", 100.0 * levels[low], 100.0 * levels[high]))?;
        x += 92;
    }
    for (name, color, points) in [
        ("median", ACCENT, line(&|stage| stage.quantiles[median])),
        ("mean", MEAN, line(&|stage| stage.mean)),
    ] {
        chart.draw_series(points.last().map(|&end| Circle::new(end, 3, color.filled())))?;
        chart.draw_series(LineSeries::new(points, color.stroke_width(2)))?;
        legend.draw(&PathElement::new([(x, 8), (x + 14, 8)], color.stroke_width(2)))?;
        legend.draw_text(name, &font(15, &INK, HPos::Left), (x + 20, 8))?;
        x += 92;
    }
    Ok(())
}

fn bars(area: &Panel, holdings: &[(&str, f64, f64)]) -> Drawn {
    let mut bars: Vec<_> = holdings.iter().map(|&(asset, _, share)| (label(asset), share, ACCENT)).collect();
    if bars.len() > MOST_BARS {
        let rest = bars.split_off(MOST_BARS - 1);
        bars.push((format!("{} others", rest.len()), rest.iter().map(|bar| bar.1).sum(), MUTED));
    }
    let (width, height) = area.dim_in_pixel();
    let step = (height as i32 / bars.len().max(1) as i32).min(44);
    let start = 16 + 8 * bars.iter().map(|bar| bar.0.chars().count()).max().unwrap_or(0) as i32;
    let scale = f64::from(width as i32 - start - 56) / bars.iter().fold(0.0, |most, bar| bar.1.max(most));
    for (index, (name, share, color)) in (0..).zip(&bars) {
        let (y, end) = (step * index + step / 2, start + (scale * share).max(1.0) as i32);
        area.draw(&Rectangle::new([(start, y - step / 3), (end, y + step / 3)], color.filled()))?;
        area.draw_text(name, &font(16, &INK, HPos::Right), (start - 8, y))?;
        area.draw_text(&percent(*share), &font(16, &INK, HPos::Left), (end + 6, y))?;
    }
    Ok(())
}
