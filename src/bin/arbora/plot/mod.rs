//! SVG plots for a report: two panels side by side.

mod curve;
mod frontier;
mod sweep;

pub use frontier::frontier;
pub use sweep::sweep;

use crate::layout::significant;
use arbora::{Error, ErrorKind, Result, write_atomically};
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;
use std::path::Path;

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

const SIZE: (u32, u32) = (1120, 500);
const LEFT_WIDTH: u32 = 620;
const INK: RGBColor = RGBColor(40, 40, 40);
const MUTED: RGBColor = RGBColor(105, 105, 105);
const GRID: RGBColor = RGBColor(230, 230, 230);
const ACCENT: RGBColor = RGBColor(0, 92, 160);

fn save(path: &Path, draw: impl FnOnce(&Panel, &Panel) -> Drawn) -> Result<()> {
    let mut svg = String::new();
    let drawn = {
        let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let (left, right) = page.split_horizontally(LEFT_WIDTH);
        page.fill(&WHITE).and_then(|()| draw(&left, &right)).and_then(|()| page.present())
    };
    drawn.map_err(|cause| {
        Error::new(ErrorKind::Io, format_args!("{}: cannot draw: {cause}", path.display()))
    })?;
    write_atomically(path, |out| out.write_all(svg.as_bytes()))
}

/// Text that is centred vertically on its place.
fn font(size: u32, color: &RGBColor, side: HPos) -> TextStyle<'_> {
    ("sans-serif", size).into_font().color(color).pos(Pos::new(side, VPos::Center))
}

/// Heads a panel, and returns the room below.
fn titled<'a>(panel: &Panel<'a>, title: &str, subtitle: &str) -> Drawn<Panel<'a>> {
    panel.draw_text(title, &font(24, &INK, HPos::Left), (24, 28))?;
    panel.draw_text(subtitle, &font(16, &MUTED, HPos::Left), (24, 54))?;
    Ok(panel.margin(76, 14, 16, 20))
}

/// A chart with its axes and a light grid. `x_label` may leave a tick bare.
fn chart<'a, 'b>(
    area: &'a Panel<'b>,
    (x_name, x_range): (&str, Range<f64>),
    (y_name, y_range): (&str, Range<f64>),
    x_label: &dyn Fn(&f64) -> String,
) -> Drawn<Chart<'a, 'b>> {
    let widest = significant(y_range.end, 3).len().max(4) as u32;
    let mut chart = ChartBuilder::on(area)
        .x_label_area_size(48)
        .y_label_area_size(36 + 7 * widest)
        .build_cartesian_2d(x_range, y_range)?;
    (chart.configure_mesh().disable_x_mesh().max_light_lines(0).bold_line_style(GRID).axis_style(MUTED))
        .label_style(("sans-serif", 15, &MUTED))
        .axis_desc_style(("sans-serif", 16, &INK))
        .x_desc(x_name)
        .y_desc(y_name)
        .x_labels(9)
        .y_labels(8)
        .x_label_formatter(x_label)
        .y_label_formatter(&tick)
        .draw()?;
    Ok(chart)
}

fn tick(value: &f64) -> String {
    significant(*value, 7)
}

/// A range around the finite `values` that is never empty.
fn around(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let values = values.filter(|value| value.is_finite());
    let (low, high) =
        (values.clone().reduce(f64::min).unwrap_or(0.0), values.reduce(f64::max).unwrap_or(1.0));
    let margin = (0.07 * (high - low)).max(1e-3 * high.abs()).max(1e-9);
    low - margin..high + margin
}

/// A name that fits beside a chart, without the characters that XML forbids. Plotters escapes markup.
fn label(name: &str) -> String {
    const LONGEST: usize = 18;
    let kept = if name.chars().count() > LONGEST { LONGEST - 1 } else { LONGEST };
    let allowed = |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c };
    name.chars().take(kept).map(allowed).chain((kept < LONGEST).then_some('…')).collect()
}

/// A patch of colour with its meaning to the right.
fn key(area: &Panel, (x, y): (i32, i32), color: RGBAColor, meaning: &str) -> Drawn {
    area.draw(&Rectangle::new([(x, y - 6), (x + 14, y + 6)], color.filled()))?;
    area.draw_text(meaning, &font(15, &INK, HPos::Left), (x + 20, y))
}
