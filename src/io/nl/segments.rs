//! The segments that follow the header, in any order, read into one flat shape.

use super::definitions::Definitions;
use super::expression::Expressions;
use super::header::{COMPLEMENTARITY, Header, LOGICAL};
use super::operators::has_choice;
use super::records::Records;
use super::suffixes::Suffixes;
use crate::expr::Polynomial;
use crate::{Ancestor, Column, Expr, Model, Number, Result, Row, Sense, Shape, Target};

/// What a .nl file says, before it is split into a tree.
pub(super) struct Flat {
    pub shape: Shape,
    pub sense: Sense,
    pub suffixes: Suffixes,
    /// The row and column of every entry of the Jacobian, linear or not.
    pub pattern: Vec<[u32; 2]>,
    pub nonsmooth: bool,
}

/// Which of a constraint's or an objective's two segments have been read.
#[derive(Clone, Copy, Default)]
struct Seen {
    expression: bool,
    linear_part: bool,
}

struct Reader<'a> {
    records: Records<'a>,
    header: &'a Header,
    expressions: Expressions,
    definitions: Definitions,
    flat: Flat,
    costs: Vec<f64>,
    /// What each constraint's expression adds to it, and so is taken from its bounds.
    row_constants: Vec<f64>,
    row_bounds: Option<Vec<[f64; 2]>>,
    column_bounds: Option<Vec<[f64; 2]>>,
    rows_seen: Vec<Seen>,
    objectives_seen: Vec<Seen>,
    gradient_entries: usize,
}

pub(super) fn read(records: Records, header: &Header) -> Result<Flat> {
    let mut shape = Shape::new("model");
    for _ in 0..header.variables {
        let column = shape.add_column("", 0.0, 0.0, 0.0);
        shape.set_start(column, 0.0)?;
    }
    let (sense, suffixes, pattern, nonsmooth) = Default::default();
    let mut reader = Reader {
        expressions: Expressions::new(header),
        definitions: Definitions::new(records.bytes_left()),
        flat: Flat { shape, sense, suffixes, pattern, nonsmooth },
        costs: vec![0.0; header.variables],
        row_constants: vec![0.0; header.constraints],
        row_bounds: None,
        column_bounds: None,
        rows_seen: vec![Seen::default(); header.constraints],
        objectives_seen: vec![Seen::default(); header.objectives],
        gradient_entries: 0,
        records,
        header,
    };
    while reader.records.advance()? {
        reader.segment()?;
    }
    reader.finish()
}

impl Reader<'_> {
    fn segment(&mut self) -> Result<()> {
        let (records, header) = (&mut self.records, self.header);
        match records.letter()? {
            'C' => self.constraint()?,
            'O' => self.objective()?,
            'V' => self.definitions.define(&self.expressions.define(records)?),
            'J' => self.jacobian_row()?,
            'G' => self.gradient()?,
            'r' => bounds(records, header.constraints, &mut self.row_bounds)?,
            'b' => bounds(records, header.variables, &mut self.column_bounds)?,
            'x' => {
                for (column, start) in pairs(records, header.variables, "variable")? {
                    self.flat.shape.columns[column].start = Some(start.into());
                }
            }
            // Dual starts and column lengths are hints that leave the model as it is.
            'd' => drop(pairs(records, header.constraints, "constraint")?),
            'k' | 'K' => {
                for _ in 0..records.count()? {
                    records.expect("the rest of the k segment")?;
                    records.count()?;
                }
            }
            'S' => self.flat.suffixes.read(records, header)?,
            'F' => {
                let (_number, _kind, _arity) = (records.integer()?, records.integer()?, records.integer()?);
                let name = records.name()?;
                return Err(records.error(format_args!(
                    "the imported function '{name}' is not supported; write it with AMPL's own operators"
                )));
            }
            'L' => return Err(records.error(LOGICAL)),
            other => {
                return Err(records.error(format_args!("{other:?} does not start a segment of a .nl file")));
            }
        }
        Ok(())
    }

    fn constraint(&mut self) -> Result<()> {
        let row = self.records.index(self.header.constraints, "constraint")?;
        once(&self.records, &mut self.rows_seen[row].expression)?;
        let sum = self.definitions.expand_row(&self.expressions.read(&mut self.records)?);
        self.row_constants[row] = self.add_terms(Row::new(Ancestor::OWN, row).into(), sum)?;
        Ok(())
    }

    fn objective(&mut self) -> Result<()> {
        let objective = self.records.index(self.header.objectives, "objective")?;
        once(&self.records, &mut self.objectives_seen[objective].expression)?;
        let sense = if self.records.integer()? == 0 { Sense::Minimize } else { Sense::Maximize };
        let expression = self.expressions.read(&mut self.records)?;
        if objective > 0 {
            return Ok(());
        }
        let sum = self.definitions.expand_objective(&expression);
        let constant = self.add_terms(Target::Objective, sum)?;
        self.flat.shape.set_objective_constant(constant);
        self.flat.sense = sense;
        Ok(())
    }

    /// Adds all but the constant, which it returns. What has no finite coefficient stays an expression.
    fn add_terms(&mut self, target: Target, sum: Polynomial) -> Result<f64> {
        self.records.grow(sum.linear.len() + sum.quadratic.len() + sum.other_terms.len())?;
        let finite = |coefficient: &Expr| coefficient.number().filter(|value| value.is_finite());
        let shape = &mut self.flat.shape;
        for (key, coefficient) in sum.linear {
            let column = Column::from_key(key);
            match finite(&coefficient) {
                Some(cost) if target == Target::Objective => self.costs[column.index()] += cost,
                Some(entry) => shape.add_linear(target, column, entry),
                None => shape.add_expression(target, coefficient * column),
            }
        }
        for ((first, second), coefficient) in sum.quadratic {
            let [first, second] = [first, second].map(Column::from_key);
            match finite(&coefficient) {
                Some(value) => shape.add_quadratic(first, second, value),
                None => shape.add_expression(target, coefficient * first * second),
            }
        }
        sum.other_terms.into_iter().for_each(|term| shape.add_expression(target, term));
        Ok(finite(&sum.constant).unwrap_or_else(|| {
            shape.add_expression(target, sum.constant);
            0.0
        }))
    }

    fn jacobian_row(&mut self) -> Result<()> {
        let row = self.records.index(self.header.constraints, "constraint")?;
        once(&self.records, &mut self.rows_seen[row].linear_part)?;
        for (column, coefficient) in pairs(&mut self.records, self.header.variables, "variable")? {
            self.flat.pattern.push([row as u32, column as u32]);
            if coefficient != 0.0 {
                let (row, column) = (Row::new(Ancestor::OWN, row), Column::new(Ancestor::OWN, column));
                self.flat.shape.add_linear(row, column, coefficient);
            }
        }
        Ok(())
    }

    fn gradient(&mut self) -> Result<()> {
        let objective = self.records.index(self.header.objectives, "objective")?;
        once(&self.records, &mut self.objectives_seen[objective].linear_part)?;
        let entries = pairs(&mut self.records, self.header.variables, "variable")?;
        self.gradient_entries += entries.len();
        if objective == 0 {
            entries.into_iter().for_each(|(column, cost)| self.costs[column] += cost);
        }
        Ok(())
    }

    /// The format has no mark at its end, so only the header's counts show that a file is whole.
    fn check_complete(&self) -> Result<()> {
        let (records, header) = (&self.records, self.header);
        for (letter, seen) in [('C', &self.rows_seen), ('O', &self.objectives_seen)] {
            if let Some(index) = seen.iter().position(|seen| !seen.expression) {
                return Err(records.cut_short(format_args!("segment {letter}{index}")));
            }
        }
        for (letter, bounds, count) in
            [('r', &self.row_bounds, header.constraints), ('b', &self.column_bounds, header.variables)]
        {
            if bounds.is_none() && count > 0 {
                return Err(records.cut_short(format_args!("the bounds in segment {letter}")));
            }
        }
        for (letter, found, declared) in [
            ('J', self.flat.pattern.len(), header.jacobian_entries),
            ('G', self.gradient_entries, header.gradient_entries),
        ] {
            if found < declared {
                let missing = declared - found;
                return Err(records.cut_short(format_args!(
                    "{missing} of the {declared} entries of its {letter} segments"
                )));
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Flat> {
        self.check_complete()?;
        let nonsmooth =
            self.expressions.nonsmooth && has_choice(self.flat.shape.terms.iter().map(|term| &term.1));
        let mut flat = Flat { nonsmooth, ..self.flat };
        let columns = flat.shape.columns.iter_mut().zip(self.costs);
        for ((column, cost), [lower, upper]) in columns.zip(self.column_bounds.unwrap_or_default()) {
            (column.lower, column.upper, column.cost) = (lower.into(), upper.into(), cost.into());
        }
        for (bounds, constant) in self.row_bounds.unwrap_or_default().into_iter().zip(self.row_constants) {
            let (lower, upper) = Model::bounds_at(bounds.map(Number::from), &[]);
            flat.shape.add_row("", lower - constant, upper - constant);
        }
        Ok(flat)
    }
}

fn once(records: &Records, seen: &mut bool) -> Result<()> {
    if std::mem::replace(seen, true) { Err(records.error("this segment was given before")) } else { Ok(()) }
}

/// A count, then so many records of an index and a number.
fn pairs(records: &mut Records, indices: usize, noun: &str) -> Result<Vec<(usize, f64)>> {
    let count = records.count()?;
    let pair = |_| {
        records.expect("the rest of a segment")?;
        Ok((records.index(indices, noun)?, records.finite()?))
    };
    (0..count).map(pair).collect()
}

fn bounds(records: &mut Records, count: usize, bounds: &mut Option<Vec<[f64; 2]>>) -> Result<()> {
    once(records, &mut bounds.is_some())?;
    let pair = |_| {
        records.expect("the rest of the bounds")?;
        match records.letter()? {
            '0' => Ok([records.real()?, records.real()?]),
            '1' => Ok([f64::NEG_INFINITY, records.real()?]),
            '2' => Ok([records.real()?, f64::INFINITY]),
            '3' => Ok([f64::NEG_INFINITY, f64::INFINITY]),
            '4' => Ok([records.real()?; 2]),
            '5' => Err(records.error(COMPLEMENTARITY)),
            other => Err(records.error(format_args!("{other:?} is not a kind of bound, which is 0 to 4"))),
        }
    };
    *bounds = Some((0..count).map(pair).collect::<Result<_>>()?);
    Ok(())
}
