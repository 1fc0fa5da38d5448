//! Streams a solution into one file, from all ranks.

use super::{FORMAT, Side, Syntax, VERSIONS};
use crate::io::table::text_cell;
use crate::{Communicator, Error, Model, Result, Solution, write_atomically};
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;

/// The text that all ranks together send at a time.
const BYTES_A_ROUND: usize = 4 << 20;

impl Solution {
    /// Writes the values, duals and any certificate by node and name, as `.csv` or `.json`.
    ///
    /// Every rank must call it; rank 0 writes the one file.
    ///
    /// # Errors
    /// When this is no solution of `model`, the extension is another, or the file cannot be written. An
    /// existing file is then unchanged.
    pub fn write(&self, model: &Model, path: impl AsRef<Path>, ranks: &Communicator) -> Result<()> {
        let path = path.as_ref();
        let syntax = ranks.agree(self.check_fit(model).and_then(|()| Syntax::of(path)))?;
        let next = match (ranks.rank(), model.shared_nodes) {
            (0, _) => 0,
            (_, 0) => model.node_count(),
            (_, shared) => shared,
        };
        let mut stream = Stream { model, solution: self, syntax, ranks, next, ended: false };
        let written =
            if ranks.rank() == 0 { write_atomically(path, |out| stream.write_file(out)) } else { Ok(()) };
        // The other ranks send their text here. After a failed write, rank 0 must tell them to stop.
        while !stream.ended {
            stream.round(ranks.rank() == 0);
        }
        ranks.agree(written)
    }

    fn check_fit(&self, model: &Model) -> Result<()> {
        let fits = |node| {
            let shape = model.shape(node);
            (self.values(node).len(), self.duals(node).len()) == (shape.column_count(), shape.row_count())
        };
        if self.values.starts.len() == model.node_count() + 1 && (0..model.node_count()).all(fits) {
            return Ok(());
        }
        Err(Error::argument("the solution belongs to another model"))
    }
}

struct Stream<'a> {
    model: &'a Model,
    solution: &'a Solution,
    syntax: Syntax,
    ranks: &'a Communicator,
    /// This rank's first node that is not yet written.
    next: usize,
    ended: bool,
}

impl Stream<'_> {
    fn write_file(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let report = self.solution.report();
        let (status, objective) = (report.status, self.figure(report.objective));
        let tolerance = self.figure(Some(self.solution.tolerance));
        let version = VERSIONS[usize::from(self.solution.subgradients.is_some())];
        match self.syntax {
            Syntax::Csv => write!(
                out,
                "node,kind,name,value,dual,certificate\n,format,{FORMAT},{version},,\n,status,{status},{tolerance},,\n\
                 ,objective,,{objective},,\n"
            )?,
            Syntax::Json => write!(
                out,
                r#"{{"format":"{FORMAT}","version":{version},"status":"{status}","tolerance":{tolerance},"objective":{objective},"nodes":["#
            )?,
        }
        while !self.ended {
            self.round(false).iter().try_for_each(|text| out.write_all(text))?;
        }
        if self.syntax == Syntax::Json { out.write_all(b"\n]}\n") } else { Ok(()) }
    }

    /// The text of each rank's next few nodes.
    fn round(&mut self, stop: bool) -> Vec<Vec<u8>> {
        let mut state = [f64::from(stop), f64::from(self.next < self.model.node_count())];
        self.ranks.sum(&mut state);
        self.ended = state[0] > 0.0 || state[1] == 0.0;
        if self.ended {
            return Vec::new();
        }
        let mut text = String::new();
        while self.next < self.model.node_count() && text.len() <= BYTES_A_ROUND / self.ranks.size() {
            let written = match self.syntax {
                Syntax::Csv => self.csv_node(&mut text, self.next),
                Syntax::Json => self.json_node(&mut text, self.next),
            };
            written.expect("a string takes any text");
            self.next += 1;
        }
        self.ranks.0.all_gather(text.as_bytes())
    }

    fn figure(&self, value: Option<f64>) -> Figure {
        Figure(value.filter(|value| value.is_finite()), self.syntax)
    }

    /// The value, dual and certificate of each of a node's columns or rows.
    fn items(&self, node: usize, side: Side) -> impl Iterator<Item = [Figure; 3]> + '_ {
        let solution = self.solution;
        let (values, duals) = match side {
            Side::Column => (solution.values(node), solution.reduced_costs(node)),
            Side::Row => (solution.activities(node), solution.duals(node)),
        };
        let proof = solution.certificate().filter(|_| side == Side::of_certificate(solution.report().status));
        (0..values.len()).map(move |index| {
            let certificate = proof.map(|proof| proof.of_node(node)[index]);
            [Some(values[index]), Some(duals[index]), certificate].map(|value| self.figure(value))
        })
    }

    /// Those of the numbers of a node's kinks that are stated, each with its place.
    fn kinks(&self, node: usize) -> impl Iterator<Item = (usize, Figure)> + '_ {
        let numbers = self.solution.subgradients.iter().flat_map(move |all| all.of(node)).enumerate();
        numbers
            .filter(|number| number.1.is_finite())
            .map(|(place, &number)| (place, self.figure(Some(number))))
    }

    fn csv_node(&self, out: &mut impl fmt::Write, node: usize) -> fmt::Result {
        let (name, parent) = (self.model.node_name(node), self.model.parent(node));
        let (name, parent) =
            (text_cell(&name), parent.map(|parent| self.model.node_name(parent)).unwrap_or_default());
        writeln!(
            out,
            "{name},parent,{},{},,",
            text_cell(&parent),
            self.figure(Some(self.model.weight(node)))
        )?;
        for side in Side::BOTH {
            for (index, [value, dual, certificate]) in self.items(node, side).enumerate() {
                let item = side.name(self.model, node, index);
                writeln!(out, "{name},{},{},{value},{dual},{certificate}", side.noun(), text_cell(&item))?;
            }
        }
        self.kinks(node).try_for_each(|(place, number)| writeln!(out, "{name},kink,{place},{number},,"))
    }

    fn json_node(&self, out: &mut impl fmt::Write, node: usize) -> fmt::Result {
        let (comma, parent) = match self.model.parent(node) {
            Some(parent) => (",", json_text(&self.model.node_name(parent))),
            None => ("", "null".into()),
        };
        let (name, weight) =
            (json_text(&self.model.node_name(node)), self.figure(Some(self.model.weight(node))));
        write!(out, "{comma}\n{{\"node\":{name},\"parent\":{parent},\"weight\":{weight}")?;
        for side in Side::BOTH {
            write!(out, ",\"{}s\":[", side.noun())?;
            for (index, [value, dual, certificate]) in self.items(node, side).enumerate() {
                let (comma, name) =
                    (if index > 0 { "," } else { "" }, json_text(&side.name(self.model, node, index)));
                write!(out, "{comma}\n  {{\"name\":{name},\"value\":{value},\"dual\":{dual}")?;
                if certificate.0.is_some() {
                    write!(out, ",\"certificate\":{certificate}")?;
                }
                out.write_char('}')?;
            }
            out.write_char(']')?;
        }
        let kinks = Vec::from_iter(self.kinks(node).map(|(place, number)| format!("\"{place}\":{number}")));
        if !kinks.is_empty() {
            write!(out, ",\"kinks\":{{{}}}", kinks.join(","))?;
        }
        out.write_char('}')
    }
}

/// A JSON string that stays text inside a web page too.
fn json_text(name: &str) -> String {
    let text = serde_json::Value::from(name).to_string();
    if text.contains('<') { text.replace('<', "\\u003c") } else { text }
}

/// A finite number in the fewest digits that read back exactly, or the syntax's way to say none.
struct Figure(Option<f64>, Syntax);

impl Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.and_then(serde_json::Number::from_f64) {
            Some(number) => number.fmt(f),
            None => f.write_str(if self.1 == Syntax::Json { "null" } else { "" }),
        }
    }
}
