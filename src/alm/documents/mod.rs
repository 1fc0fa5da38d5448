//! Tables, charts, pages and workbooks, whatever they show.

mod chart;
mod page;
mod picture;
mod sheet;
mod words;

pub(super) use chart::{ACCENT, Axis, Chart, Drawing, PALETTE, bars};
pub(super) use page::Page;
pub(super) use picture::write_picture;
pub(super) use sheet::{Cell, MOST_ROWS, Sheet, write_workbook};
pub(super) use words::{Money, Table, percent, plain, signed_percent};
