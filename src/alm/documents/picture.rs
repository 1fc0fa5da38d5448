//! Charts side by side, as an SVG file.

use super::chart::{Drawing, HEIGHT, LEFT, WIDTH, rectangle, text, text_width};
use super::words::{escaped, shortened};
use crate::Result;
use std::path::Path;

const MARGIN: f64 = 20.0;
/// The room for the titles, and for a line of a legend.
const HEAD: f64 = 48.0;
const LINE: f64 = 20.0;

pub(in crate::alm) fn write_picture(path: &Path, drawings: &[Drawing]) -> Result<()> {
    let mut panels = String::new();
    let mut height = HEAD + HEIGHT;
    for (place, drawing) in drawings.iter().enumerate() {
        let (legend, bottom) = legend(drawing);
        height = height.max(HEAD + bottom + MARGIN);
        let left = MARGIN + place as f64 * (WIDTH + MARGIN);
        panels += &format!(
            "<g transform=\"translate({left} {HEAD})\"><text y=\"-16\" font-size=\"18\" fill=\"#282828\">{}</text>\
             {}{legend}</g>\n",
            escaped(&drawing.title),
            drawing.svg,
        );
    }
    let width = MARGIN + drawings.len() as f64 * (WIDTH + MARGIN);
    crate::write_atomically(path, |out| {
        writeln!(
            out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{panels}</svg>"
        )
    })
}

/// The keys in lines below the drawing, and where the last line lies.
fn legend(drawing: &Drawing) -> (String, f64) {
    const PATCH: f64 = 14.0;
    let mut svg = String::new();
    let mut x = LEFT;
    let mut y = HEIGHT + LINE / 2.0;
    for key in &drawing.keys {
        let name = shortened(&key.name);
        let width = PATCH + 5.0 + text_width(&name);
        if x > LEFT && x + width > WIDTH {
            x = LEFT;
            y += LINE;
        }
        svg += &rectangle(x, y, PATCH, key.thickness, key.color);
        svg += &text(x + PATCH + 5.0, y + 4.0, "start", &name);
        x += width + PATCH;
    }
    (svg, y)
}
