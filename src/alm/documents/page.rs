//! One page of HTML, which loads nothing and runs nothing.

use super::chart::{Drawing, HEIGHT, Key, WIDTH};
use super::words::{Table, escaped};
use crate::Result;
use std::path::Path;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
"#;

/// Its parts stand in the order in which they are added.
pub(in crate::alm) struct Page(String);

impl Page {
    /// A page that opens with a few figures, each after its label, and any warnings.
    pub fn new(title: &str, figures: &[(String, String)], warnings: &[String]) -> Self {
        let style = include_str!("page.css");
        let figure =
            |(label, figure): &(String, String)| element("div", &(text("dt", label) + &text("dd", figure)));
        let mut html = format!(
            "{HEAD}{}\n<style>\n{style}</style>\n<main>\n{}\n",
            text("title", title),
            text("h1", title)
        );
        html += &element("dl", &String::from_iter(figures.iter().map(figure)));
        if !warnings.is_empty() {
            let items = String::from_iter(warnings.iter().map(|warning| text("li", warning)));
            html += &format!("\n<section class=\"warnings\"><h2>Warnings</h2><ul>{items}</ul></section>");
        }
        Self(html + "\n")
    }

    pub fn add_table(&mut self, table: &Table) {
        self.0 += &section(table);
    }

    pub fn add_tables_side_by_side(&mut self, tables: &[Table]) {
        self.add_row(tables.iter().map(section));
    }

    pub fn add_charts(&mut self, drawings: &[Drawing]) {
        self.add_row(drawings.iter().map(figure));
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        crate::write_atomically(path, |out| writeln!(out, "{}</main>\n</html>", self.0))
    }

    fn add_row(&mut self, parts: impl Iterator<Item = String>) {
        self.0 += &format!("<div class=\"row\">\n{}</div>\n", String::from_iter(parts));
    }
}

fn element(tag: &str, html: &str) -> String {
    format!("<{tag}>{html}</{tag}>")
}

fn text(tag: &str, words: &str) -> String {
    element(tag, &escaped(words))
}

fn figure(drawing: &Drawing) -> String {
    let key = |Key { name, color, thickness }: &Key| {
        format!("<li><i style=\"background:{color};height:{thickness}px\"></i>{}</li>", escaped(name))
    };
    let title = escaped(&drawing.title);
    format!(
        "<figure><h2>{title}</h2><svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"{title}\">{}</svg>\
         <ul class=\"legend\">{}</ul></figure>\n",
        drawing.svg,
        String::from_iter(drawing.keys.iter().map(key)),
    )
}

fn section(table: &Table) -> String {
    let row =
        |tag, cells: &[String]| element("tr", &String::from_iter(cells.iter().map(|cell| text(tag, cell))));
    let mut html = format!("<section>{}<div class=\"scroll\"><table>\n", text("h2", &table.title));
    if !table.headings.is_empty() {
        html += &element("thead", &row("th", &table.headings));
    }
    html.extend(table.rows.iter().map(|cells| row("td", cells) + "\n"));
    let note = if table.note.is_empty() { String::new() } else { text("p", &table.note) };
    html + &format!("</table></div>{note}</section>\n")
}
