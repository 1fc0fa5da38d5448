//! Reads both syntaxes of a solution file.

use super::stored::{Fault, Stored};
use super::{Side, Syntax};
use crate::io::table::{Table, excerpt, name_in_cell};
use crate::{Error, Model, Result, memory};
use serde_json::Value;

const NUMBERS: [&str; 3] = ["value", "dual", "certificate"];

pub(super) fn parse<'a>(model: &'a Model, file: &str, text: &str, syntax: Syntax) -> Result<Stored<'a>> {
    let mut stored = Stored::new(model);
    match syntax {
        Syntax::Csv => read_csv(file, text, &mut stored)?,
        Syntax::Json => {
            read_json(&parse_json(file, text)?, &mut stored).map_err(|cause| Error::in_file(file, cause))?
        }
    }
    stored.check_complete().map_err(|cause| Error::in_file(file, cause))?;
    Ok(stored)
}

fn read_csv(file: &str, text: &str, stored: &mut Stored) -> Result<()> {
    let mut table = Table::new(file, text, 1, &["node", "kind", "name"])?;
    let needed = |name| table.column(name).ok_or_else(|| table.error(format_args!("no column '{name}'")));
    let [node, kind, name] = [needed("node")?, needed("kind")?, needed("name")?];
    let columns = [Some(needed(NUMBERS[0])?), Some(needed(NUMBERS[1])?), table.column(NUMBERS[2])];
    let mut has_format = false;
    while table.next_row()? {
        let mut numbers = [None; 3];
        for (number, column) in numbers.iter_mut().zip(columns) {
            *number = column.map_or(Ok(None), |column| table.optional_number(column))?;
        }
        let [node, name] = [node, name].map(|column| name_in_cell(table.cell(column)));
        let mut item = |side| stored.node(node, false).and_then(|node| stored.set(node, side, name, numbers));
        let taken = match table.cell(kind).to_ascii_lowercase().as_str() {
            "column" => item(Side::Column),
            "row" => item(Side::Row),
            "kink" => stored.node(node, false).and_then(|node| stored.set_kink(node, name, numbers[0])),
            "parent" => stored.node(node, true).map(drop),
            "status" => {
                stored.states_tolerance = numbers[0].is_some();
                stored.set_status(name)
            }
            "objective" => {
                stored.objective = numbers[0];
                Ok(())
            }
            "format" => {
                has_format = true;
                Stored::check_format(name, numbers[0])
            }
            other => Err(format!("there is no kind '{}'; write column or row", excerpt(other))),
        };
        taken.map_err(|cause| table.error(cause))?;
    }
    if has_format {
        Ok(())
    } else {
        Stored::check_format("", None).map_err(|cause| Error::in_file(file, cause))
    }
}

fn parse_json(file: &str, text: &str) -> Result<Value> {
    let cost = |byte| match byte {
        b'{' | b'[' => 500.0,
        b',' => 150.0,
        _ => 2.0,
    };
    memory::ensure(text.bytes().map(cost).sum(), format_args!("{file}: reading it (a .csv takes far less)"))?;
    serde_json::from_str(text).map_err(|cause| Error::at(file, cause.line(), cause))
}

fn read_json(root: &Value, stored: &mut Stored) -> Fault {
    Stored::check_format(root["format"].as_str().unwrap_or(""), root["version"].as_f64())?;
    if !root["status"].is_null() {
        stored.set_status(text(root, "status")?)?;
    }
    stored.states_tolerance = number(root, "tolerance")?.is_some();
    stored.objective = number(root, "objective")?;
    for entry in list(root, "nodes")? {
        let node = stored.node(text(entry, "node")?, true)?;
        for (side, key) in Side::BOTH.into_iter().zip(["columns", "rows"]) {
            for item in list(entry, key)? {
                let [value, dual, certificate] = NUMBERS.map(|key| number(item, key));
                stored.set(node, side, text(item, "name")?, [value?, dual?, certificate?])?;
            }
        }
        if !entry["kinks"].is_null() {
            let kinks = entry["kinks"].as_object().ok_or_else(|| wrong(entry, "kinks", "an object"))?;
            kinks.iter().try_for_each(|(name, value)| stored.set_kink(node, name, value.as_f64()))?;
        }
    }
    Ok(())
}

fn list<'a>(object: &'a Value, key: &str) -> Fault<&'a Vec<Value>> {
    object[key].as_array().ok_or_else(|| wrong(object, key, "a list"))
}

fn text<'a>(object: &'a Value, key: &str) -> Fault<&'a str> {
    object[key].as_str().ok_or_else(|| wrong(object, key, "a string"))
}

fn number(object: &Value, key: &str) -> Fault<Option<f64>> {
    match &object[key] {
        Value::Null => Ok(None),
        value => value.as_f64().map(Some).ok_or_else(|| wrong(object, key, "a number")),
    }
}

fn wrong(object: &Value, key: &str, expected: &str) -> String {
    format!("'{key}' must be {expected} in {}", excerpt(&object.to_string()))
}
