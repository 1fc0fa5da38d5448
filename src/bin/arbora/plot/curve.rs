//! A curve through labelled points.

use super::{ACCENT, Drawn, MUTED, Panel, around, chart, font, tick};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

/// Joins the points in their order. Each has a label, which may be empty.
pub fn curve(area: &Panel, [across, up]: [&str; 2], points: &[((f64, f64), String)]) -> Drawn {
    let places = points.iter().map(|(place, _)| *place);
    let (xs, ys) = (around(places.clone().map(|(x, _)| x)), around(places.clone().map(|(_, y)| y)));
    let start = if places.clone().all(|(x, _)| x >= 0.0) { xs.start.max(0.0) } else { xs.start };
    let mut chart = chart(area, (across, start..xs.end + 0.05 * (xs.end - xs.start)), (up, ys), &tick)?;
    chart.draw_series(LineSeries::new(places.clone(), ACCENT.stroke_width(2)))?;
    chart.draw_series(places.map(|place| Circle::new(place, 4, ACCENT.filled())))?;
    let mut last: Option<(i32, i32)> = None;
    for (place, label) in points.iter().filter(|(_, label)| !label.is_empty()) {
        let (x, y) = chart.backend_coord(place);
        // Crowded points go without a label.
        if last.is_none_or(|(last_x, last_y)| (x - last_x).abs() > 56 || (y - last_y).abs() > 16) {
            let text = Text::new(label.clone(), (7, 11), font(14, &MUTED, HPos::Left));
            chart.draw_series([EmptyElement::at(*place) + text])?;
            last = Some((x, y));
        }
    }
    Ok(())
}
