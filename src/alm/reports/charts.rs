//! The page's two charts over time, as inline SVG.

use super::page::escaped;
use super::tables::{leading_shares, shown_stages, time_unit};
use super::words::{percent, plain};
use super::{Plan, Wealth};

/// The drawing's width and height, and the left, top, right and bottom of the axes in it.
const SIZE: [f64; 2] = [480.0, 300.0];
const FRAME: [f64; 4] = [56.0, 12.0, 466.0, 256.0];
const BLUE: &str = "#005ca0";
/// Okabe and Ito's colours, which stay apart for colour-blind readers, then grey for the other assets.
const PALETTE: [&str; 9] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#3c3c3c", "#bebebe"];

struct Chart {
    times: Vec<f64>,
    /// From the bottom of the axis to its top.
    ticks: Vec<f64>,
    shapes: String,
    legend: String,
}

pub(super) fn fan(plan: &Plan) -> String {
    let line = |figure: &dyn Fn(&Wealth) -> f64| {
        Vec::from_iter(shown_stages(plan).map(|(_, stage)| figure(&stage.wealth)))
    };
    let lines: Vec<_> =
        (0..Wealth::LEVELS.len()).map(|level| line(&|wealth| wealth.quantiles[level])).collect();
    let (means, median) = (line(&|wealth| wealth.mean), lines.len() / 2);
    let all = || lines.iter().flatten().chain(&means).copied();
    let mut chart = Chart::new(plan, ticks(all().fold(f64::INFINITY, f64::min), all().fold(0.0, f64::max)));
    for (low, color) in (0..median).zip(["#dbe8f2", "#b3cfe3", "#84b1d2"]) {
        let high = lines.len() - 1 - low;
        let name = format!("{:.0}–{:.0}%", 100.0 * Wealth::LEVELS[low], 100.0 * Wealth::LEVELS[high]);
        chart.band(&name, color, &lines[low], &lines[high]);
    }
    chart.line("median", BLUE, &lines[median]);
    chart.line("mean", PALETTE[5], &means);
    chart.finish("Wealth over time", time_unit(plan), short)
}

pub(super) fn allocation(plan: &Plan) -> String {
    let mut chart = Chart::new(plan, vec![0.0, 0.25, 0.5, 0.75, 1.0]);
    let mut below = vec![0.0; chart.times.len()];
    for ((name, shares), color) in leading_shares(plan).into_iter().zip(PALETTE) {
        let above: Vec<_> = below.iter().zip(shares).map(|(below, share)| below + share).collect();
        chart.band(name, color, &below, &above);
        below = above;
    }
    chart.finish("Mean allocation over time", time_unit(plan), |share| percent(share).replace(".0", ""))
}

impl Chart {
    fn new(plan: &Plan, ticks: Vec<f64>) -> Self {
        let times = shown_stages(plan).map(|(time, _)| time).collect();
        Self { times, ticks, shapes: String::new(), legend: String::new() }
    }

    fn x(&self, time: f64) -> f64 {
        FRAME[0] + (FRAME[2] - FRAME[0]) * time / self.times[self.times.len() - 1]
    }

    fn y(&self, value: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        FRAME[3] - (FRAME[3] - FRAME[1]) * (value - low) / (high - low)
    }

    fn points(&self, values: &[f64]) -> impl DoubleEndedIterator<Item = String> {
        self.times
            .iter()
            .zip(values)
            .map(|(&time, &value)| format!("{:.1},{:.1} ", self.x(time), self.y(value)))
    }

    fn band(&mut self, name: &str, color: &str, low: &[f64], high: &[f64]) {
        let (points, name) =
            (String::from_iter(self.points(low).chain(self.points(high).rev())), escaped(name));
        self.shapes +=
            &format!(r#"<polygon points="{points}" fill="{color}"><title>{name}</title></polygon>"#);
        self.legend += &format!(r#"<li><i style="background:{color}"></i>{name}</li>"#);
    }

    fn line(&mut self, name: &str, color: &str, values: &[f64]) {
        let points = String::from_iter(self.points(values));
        self.shapes +=
            &format!(r#"<polyline points="{points}" fill="none" stroke="{color}" stroke-width="2"/>"#);
        self.legend += &format!(r#"<li><i style="background:{color};height:3px"></i>{name}</li>"#);
    }

    fn finish(self, title: &str, time_unit: &str, label: fn(f64) -> String) -> String {
        let ([width, height], [left, _, right, bottom]) = (SIZE, FRAME);
        let text = |x: f64, y: f64, anchor, text| {
            format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
        };
        let mut axes =
            text(f64::midpoint(left, right), height - 6.0, "middle", format!("{time_unit}s from today"));
        for (tick, y) in self.ticks.iter().map(|&tick| (tick, self.y(tick))) {
            axes += &format!(
                r#"<path d="M{left} {y:.1}H{right}"/>{}"#,
                text(left - 8.0, y + 4.0, "end", label(tick))
            );
        }
        let mut free_from = 0.0;
        for (time, x) in self.times.iter().map(|&time| (plain((100.0 * time).round() / 100.0), self.x(time)))
        {
            if x >= free_from {
                axes += &text(x, bottom + 18.0, "middle", time);
                free_from = x + 36.0;
            }
        }
        let Self { shapes, legend, .. } = self;
        format!(
            "<figure><h2>{title}</h2><svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{title}\">\
             {axes}{shapes}</svg><ul class=\"legend\">{legend}</ul></figure>\n"
        )
    }
}

/// About six round numbers that span `low` to `high`.
fn ticks(low: f64, high: f64) -> Vec<f64> {
    let rough = Some((high - low).max(0.01 * high) / 6.0).filter(|rough| rough.is_normal()).unwrap_or(1.0);
    let power = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0) * power;
    let first = (low.max(0.0) / step).floor();
    (0..=((high / step).ceil() - first).max(1.0) as usize)
        .map(|count| (first + count as f64) * step)
        .collect()
}

/// Such as `250k` or `1.2bn`.
fn short(amount: f64) -> String {
    let units = [(1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")];
    let (size, unit) = units.into_iter().find(|(size, _)| amount >= *size).unwrap_or((1.0, ""));
    plain(amount / size) + unit
}
