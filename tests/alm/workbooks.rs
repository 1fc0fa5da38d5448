//! The planner's tables as sheets of an .xlsx workbook.

use crate::downloads::{expected, moments, quotes};
use arbora::alm::{EventTree, History, Settings, TableFormat, TreeRecipe};
use chrono::Datelike;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
use std::io::{Cursor, Read, Write};
use tempfile::NamedTempFile;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// The cells of `text`, from B3 on.
fn sheet(name: &str, text: &str) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap();
    for (row, line) in (2..).zip(text.lines()) {
        for (column, cell) in (1..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number),
                Err(_) => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    sheet
}

fn prices(name: &str) -> Worksheet {
    let mut sheet = sheet(name, "Date,A,B");
    for (row, quote) in (3..).zip(quotes()) {
        let date = ExcelDateTime::from_ymd(
            quote.date.year() as u16,
            quote.date.month() as u8,
            quote.date.day() as u8,
        );
        sheet.write_with_format(row, 1, date.unwrap(), &Format::new().set_num_format("d/m/yy")).unwrap();
        sheet.write_row(row, 2, [quote.a, quote.b]).unwrap();
    }
    sheet
}

fn packed(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().unwrap()
}

fn saved(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

/// The same workbook with the text of its first sheet changed.
fn edited(bytes: Vec<u8>, change: impl Fn(String) -> String) -> Vec<u8> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    for member in 0..archive.len() {
        let mut member = archive.by_index(member).unwrap();
        let name = member.enclosed_name().unwrap().display().to_string();
        let mut text = String::new();
        member.read_to_string(&mut text).unwrap();
        copy.start_file(&name, SimpleFileOptions::default()).unwrap();
        copy.write_all(if name.ends_with("sheet1.xml") { change(text) } else { text }.as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

#[test]
fn one_workbook_holds_every_table() {
    let events = std::fs::read_to_string("formats/examples/events.csv").unwrap();
    let book = saved(&packed([
        sheet("Read me", "Our fund"),
        sheet("Payments", "year,liability\n1,1.234\n2,6"),
        prices("Monthly prices"),
        sheet("Sheet4", "asset,amount\nbonds; \"old\",3"),
        sheet("Tree", &events),
    ]));
    let mut format = TableFormat::default();
    format.decimal_comma = Some(true);
    let history = History::read(book.path(), &format).unwrap();
    assert_eq!((moments(&history), history.warnings()), (expected(&quotes()), &[][..]));
    let mut recipe = TreeRecipe::default();
    assert_eq!(recipe.read_payments(book.path(), &format).unwrap(), [""; 0]);
    assert_eq!(recipe.liabilities, [1.234, 6.0]);
    let mut settings = Settings::default();
    let warnings = settings.read_holdings(book.path(), &format).unwrap();
    assert_eq!(settings.holdings, [("bonds; \"old\"".into(), 3.0)]);
    assert!(warnings[0].contains("sheet 'Sheet4' is read"), "{warnings:?}");

    let written = |tree: EventTree| {
        let file = NamedTempFile::new().unwrap();
        tree.write(file.path()).unwrap();
        std::fs::read_to_string(file.path()).unwrap()
    };
    assert_eq!(written(EventTree::read(book.path()).unwrap()), written(crate::example()));
}

#[test]
fn a_fault_names_the_sheet_and_the_row() {
    let fault = |bytes: &[u8]| {
        TreeRecipe::default()
            .read_payments(saved(bytes).path(), &TableFormat::default())
            .unwrap_err()
            .to_string()
    };
    let sound = packed([sheet("Plan", "year,liability\n1,5\n2,77")]);
    let with_cell =
        |cell: &str| edited(sound.clone(), |text| text.replace("<c r=\"C5\"><v>77</v></c>", cell));
    for (bytes, said) in [
        (with_cell("<c r=\"C5\" t=\"e\"><v>#REF!</v></c>"), "[Plan]:5: '#REF!' in column 'liability'"),
        (with_cell("<c r=\"C5\"><f>C4*2</f><v></v></c>"), "[Plan]:5: 'a formula that was never computed'"),
        (with_cell("<c r=\"A1\"><v>7</v></c>"), "a cell is out of its place"),
        (sound[..sound.len() / 2].to_vec(), "no sound .xlsx workbook"),
        (packed([sheet("Plan", "")]), "no sheet with a filled cell"),
        (b"\xd0\xcf\x11\xe0\0\0".to_vec(), "an .xls workbook"),
    ] {
        assert!(fault(&bytes).contains(said), "{}", fault(&bytes));
    }
}

#[test]
fn a_small_workbook_cannot_become_a_vast_table() {
    let mut sparse = Worksheet::new();
    (0..20_000).for_each(|row| _ = sparse.write(row, 16_000, 1).unwrap());
    let error = History::read(saved(&packed([sparse])).path(), &TableFormat::default()).unwrap_err();
    assert!(error.to_string().contains("unpacks to over 200 times its size"), "{error}");
}
