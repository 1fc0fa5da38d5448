//! Charts over time, and bars, as SVG.

use super::words::{escaped, percent, plain, shortened};

/// The size of every drawing.
pub(super) const WIDTH: f64 = 480.0;
pub(super) const HEIGHT: f64 = 300.0;
/// The edges of the axes in it.
pub(super) const LEFT: f64 = 56.0;
const TOP: f64 = 12.0;
const RIGHT: f64 = 460.0;
const BOTTOM: f64 = 256.0;
/// The room that a label of the time axis needs.
const LABEL_WIDTH: f64 = 40.0;

pub(in crate::alm) const ACCENT: &str = "#005ca0";
/// Okabe and Ito's colours, which stay apart for colour-blind readers, then grey for the other assets.
pub(in crate::alm) const PALETTE: [&str; 9] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#3c3c3c", "#bebebe"];

/// A finished chart, which a page or a picture frames.
pub(in crate::alm) struct Drawing {
    pub(super) title: String,
    pub(super) svg: String,
    pub(super) keys: Vec<Key>,
}

/// An entry of a legend.
pub(super) struct Key {
    pub name: String,
    pub color: &'static str,
    /// In pixels: a line's is thinner than a band's.
    pub thickness: f64,
}

/// The upright axis.
pub(in crate::alm) struct Axis {
    /// From the bottom to the top.
    ticks: Vec<f64>,
    label: fn(f64) -> String,
}

impl Axis {
    pub fn of_money(values: impl Iterator<Item = f64> + Clone) -> Self {
        Self { ticks: round_numbers(values), label: short }
    }

    pub fn of_ratios(values: impl Iterator<Item = f64> + Clone) -> Self {
        Self { ticks: round_numbers(values), label: |ratio| plain(100.0 * ratio) + "%" }
    }
}

/// Bands and lines, each with a value for each time.
pub(in crate::alm) struct Chart {
    /// In rising order; at least two.
    times: Vec<f64>,
    axis: Axis,
    shapes: String,
    keys: Vec<Key>,
}

impl Chart {
    pub fn new(times: Vec<f64>, axis: Axis) -> Self {
        Self { times, axis, shapes: String::new(), keys: Vec::new() }
    }

    /// Shares that lie on each other and add up to 1, each with its name.
    pub fn stacked(times: Vec<f64>, layers: &[(&str, Vec<f64>)]) -> Self {
        let mut below = vec![0.0; times.len()];
        let mut chart = Self::new(times, Axis::of_ratios([0.0, 1.0].into_iter()));
        for ((name, shares), color) in layers.iter().zip(PALETTE) {
            let above = Vec::from_iter(below.iter().zip(shares).map(|(below, share)| below + share));
            chart.band(name, color, &below, &above);
            below = above;
        }
        chart
    }

    pub fn band(&mut self, name: &str, color: &'static str, low: &[f64], high: &[f64]) {
        let points = String::from_iter(self.points(low).chain(self.points(high).rev()));
        let title = escaped(name);
        self.shapes +=
            &format!(r#"<polygon points="{points}" fill="{color}"><title>{title}</title></polygon>"#);
        self.keys.push(Key { name: name.into(), color, thickness: 11.0 });
    }

    /// A line with fewer values than there are times ends early.
    pub fn line(&mut self, name: &str, color: &'static str, values: &[f64]) {
        let points = String::from_iter(self.points(values));
        self.shapes +=
            &format!(r#"<polyline points="{points}" fill="none" stroke="{color}" stroke-width="2"/>"#);
        self.keys.push(Key { name: name.into(), color, thickness: 3.0 });
    }

    /// Adds the axes, with a label at as many of the `marks` in time as have room.
    pub fn finish(self, title: impl Into<String>, time_name: &str, marks: &[f64]) -> Drawing {
        let mut svg = text(f64::midpoint(LEFT, RIGHT), HEIGHT - 6.0, "middle", time_name);
        for &tick in &self.axis.ticks {
            let y = self.y(tick);
            svg += &format!(r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#e6e6e6"/>"##);
            svg += &text(LEFT - 8.0, y + 4.0, "end", &(self.axis.label)(tick));
        }
        let mut free_from = 0.0;
        for &time in marks {
            if self.x(time) >= free_from && (0.0..=1.0).contains(&part_of(&self.times, time)) {
                svg += &text(self.x(time), BOTTOM + 18.0, "middle", &plain((100.0 * time).round() / 100.0));
                free_from = self.x(time) + LABEL_WIDTH;
            }
        }
        Drawing { title: title.into(), svg: svg + &self.shapes, keys: self.keys }
    }

    fn x(&self, time: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * part_of(&self.times, time)
    }

    fn y(&self, value: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * part_of(&self.axis.ticks, value)
    }

    fn points(&self, values: &[f64]) -> impl DoubleEndedIterator<Item = String> {
        let point = |(&time, &value)| format!("{:.1},{:.1} ", self.x(time), self.y(value));
        self.times.iter().zip(values).map(point)
    }
}

/// A bar for each share, beside its name.
pub(in crate::alm) fn bars(title: impl Into<String>, shares: &[(&str, f64)]) -> Drawing {
    const THICKEST: f64 = 40.0;
    let step = (HEIGHT / shares.len() as f64).min(THICKEST);
    let start = 12.0 + shares.iter().map(|bar| text_width(&shortened(bar.0))).fold(0.0, f64::max);
    let scale = (WIDTH - start - 56.0) / shares.iter().map(|bar| bar.1).fold(0.0, f64::max);
    let mut svg = String::new();
    for (place, &(name, share)) in shares.iter().enumerate() {
        let middle = step * (place as f64 + 0.5);
        let length = (scale * share).max(1.0);
        svg += &rectangle(start, middle, length, step / 1.5, ACCENT);
        svg += &text(start - 8.0, middle + 4.0, "end", &shortened(name));
        svg += &text(start + length + 6.0, middle + 4.0, "start", &percent(share));
    }
    Drawing { title: title.into(), svg, keys: Vec::new() }
}

pub(super) fn rectangle(left: f64, middle: f64, width: f64, height: f64, color: &str) -> String {
    let top = middle - height / 2.0;
    format!(r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" fill="{color}"/>"#)
}

pub(super) fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    let words = escaped(words);
    format!(
        r##"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" font-size="13" fill="#5f5f5f">{words}</text>"##
    )
}

/// An estimate that errs on the wide side, as the font is the viewer's.
pub(super) fn text_width(words: &str) -> f64 {
    words.chars().map(|letter| if letter.is_ascii() && !letter.is_uppercase() { 7.5 } else { 12.0 }).sum()
}

/// How far `value` lies from the first of `ends` to the last.
fn part_of(ends: &[f64], value: f64) -> f64 {
    (value - ends[0]) / (ends[ends.len() - 1] - ends[0])
}

/// About six round numbers that span the values, which are not negative.
fn round_numbers(values: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let low = values.clone().fold(f64::INFINITY, f64::min);
    let high = values.fold(0.0, f64::max);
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
