//! Carries out a plan: writes each part anew, operands first, with the columns and rows that it needs.

use super::draft::Draft;
use super::plan::{Plan, Treatment};
use super::undo::Stand;
use crate::convexity::{Behaviour, Id, Interval, Part, Signs, Study};
use crate::expr::{Products, Unary, summands};
use crate::{Ancestor, Column, Expr, Model, Target};
use rustc_hash::{FxHashMap, FxHashSet};

/// From so many columns on, a sum costs less as a column and a row than as a dense block of the Hessian.
const LONG: usize = 6;

/// The same for a sum of nonlinear terms, whose row is harder for the method to meet, and must be convex.
const LONG_NONLINEAR: usize = 64;

/// The terms of a log-sum-exp's row add up to 1, so this bound on their exponents never binds. It keeps
/// every iterate from overflow.
const LARGEST_EXPONENT: f64 = 1.0;

pub(super) struct Rewriter<'a> {
    model: &'a Model,
    study: &'a Study,
    plan: &'a Plan,
    /// The whole model becomes an LP or a QP, so the factors of a convex objective become single columns.
    is_quadratic_program: bool,
    pub draft: Draft,
    /// Each part in the original columns, and in the lifted ones.
    written: Vec<Expr>,
    lifted: Vec<Expr>,
    /// The ranges that bounds alone give the lifted parts. Iterates meet the bounds, but not the rows.
    held: Vec<Interval>,
    pub stands: FxHashMap<Id, Stand>,
    /// Whether a column, a bound or a constant has taken the place of anything.
    pub has_changed: bool,
}

impl<'a> Rewriter<'a> {
    pub fn run(
        model: &'a Model,
        study: &'a Study,
        plan: &'a Plan,
        draft: Draft,
        is_quadratic_program: bool,
    ) -> Self {
        let (written, lifted, held, stands, has_changed) = Default::default();
        let mut this = Self {
            model,
            study,
            plan,
            is_quadratic_program,
            draft,
            written,
            lifted,
            held,
            stands,
            has_changed,
        };
        for (id, &treatment) in plan.treatments.iter().enumerate() {
            this.written.push(study.graph.expression(id, |x| this.written[x].clone()));
            this.has_changed |= !matches!(treatment, Treatment::Unused | Treatment::Keep);
            let (lifted, held) = match treatment {
                Treatment::Unused => (this.written[id].clone(), Interval::ALL),
                Treatment::Constant(value) => (value.into(), Interval::point(value)),
                Treatment::Keep | Treatment::PositiveSide => this.keep(id, treatment),
                Treatment::Split => (this.split(id), Interval::NONNEGATIVE),
                Treatment::Epigraph => this.epigraph(id),
                Treatment::Cone(square) => (this.cone(id, square), Interval::NONNEGATIVE),
                Treatment::LogSumExp(sum) => (this.log_sum_exp(id, sum), Interval::ALL),
            };
            this.lifted.push(lifted);
            this.held.push(held);
        }
        for &(target, root) in &study.graph.roots {
            // An indefinite form may be convex in the sum of all nodes, which new columns would hide.
            let products = match target {
                Target::Objective if is_quadratic_program => Products::All,
                Target::Objective => Products::WithOneVariable,
                Target::Row(_) => Products::None,
            };
            this.draft.add_terms(target, &this.lifted[root], products);
        }
        this
    }

    fn keep(&mut self, id: Id, treatment: Treatment) -> (Expr, Interval) {
        let (study, graph) = (self.study, &self.study.graph);
        let side = |x: Id| match study.ranges[x].signs() {
            _ if treatment == Treatment::PositiveSide => Interval::NONNEGATIVE,
            Signs::POSITIVE => Interval::NONNEGATIVE,
            Signs::NEGATIVE => -Interval::NONNEGATIVE,
            _ => Interval::ALL,
        };
        match (&graph.parts[id], graph.factors(id), study.function(id)) {
            (_, Some(factors), _) if self.is_quadratic_program => {
                for x in factors.into_iter().filter(|_| study.has_convex_objective(self.model)) {
                    self.prepare(x, Interval::ALL, !is_one_column(&self.lifted[x]));
                }
            }
            // A single column times a sum fills one line of the Hessian, which is no more than a row would.
            (&Part::Product([x, y]), ..)
                if !is_one_column(&self.lifted[x]) && !is_one_column(&self.lifted[y]) =>
            {
                [x, y].into_iter().for_each(|x| self.prepare(x, Interval::ALL, self.is_long(x)));
            }
            (&Part::Quotient([_, y]), ..) => self.prepare(y, side(y), self.is_long(y)),
            (Part::Unary(Unary::Abs | Unary::Floor | Unary::Ceil, _), ..) => {}
            (_, _, Some((x, Behaviour { domain, .. }))) if study.norm(id).is_none() => {
                // On its own side of 0 an odd power keeps its curvature, as x^3 does.
                let is_odd =
                    matches!(graph.parts[id], Part::Power(_, power) if study.data[power].low % 2.0 == 1.0);
                let domain = if treatment == Treatment::PositiveSide || (is_odd && self.is_long(x)) {
                    side(x)
                } else {
                    domain
                };
                self.prepare(x, domain, self.is_long(x));
            }
            _ => {}
        }
        let held = graph.range(id, &study.data, |column| study.setting.columns[&column][0], |x| self.held[x]);
        let held = if study.is_squared_norm[id] { held.within(Interval::NONNEGATIVE) } else { held };
        (graph.expression(id, |x| self.lifted[x].clone()), held)
    }

    fn is_long(&self, id: Id) -> bool {
        let (graph, mut columns) = (&self.study.graph, FxHashSet::default());
        match &graph.parts[id] {
            _ if is_one_column(&self.lifted[id]) => false,
            Part::Sum(_, terms) if graph.is_affine(id) => terms.len() >= LONG,
            Part::Sum(_, terms) if terms.len() >= LONG_NONLINEAR && self.barred(id) != Signs::BOTH => {
                Expr::walk([&self.lifted[id]], |part| columns.extend(Column::of_expression(part)));
                columns.len() >= LONG_NONLINEAR
            }
            _ => false,
        }
    }

    /// Makes bounds hold an argument within `domain`, and gives it a column if that takes one or it `wants_column`.
    fn prepare(&mut self, id: Id, domain: Interval, wants_column: bool) {
        let is_held = self.held[id].is_within(domain);
        if (is_held && !wants_column) || !self.lifted[id].varies() {
            return;
        }
        let is_inside = |start: Interval| start.low > domain.low && start.high < domain.high;
        let starts_inside = self.plan.starts.as_ref().is_some_and(|starts| is_inside(starts[id]));
        if starts_inside && !wants_column && !self.study.graph.is_affine(id) && self.barred(id) == Signs::BOTH
        {
            // The line search keeps to the domain at less risk than a nonlinear equation would.
            return;
        }
        let own = Column::of_expression(&self.lifted[id]).filter(|column| column.owner == Ancestor::OWN);
        let column = own.unwrap_or_else(|| self.define(id));
        self.draft.confine(column, domain);
        (self.held[id], self.has_changed) = (self.held[id].within(domain), true);
    }

    /// The signs that a part less its column must not take. An inequality serves where the model pushes the
    /// column against it, and keeps a convex model convex.
    fn barred(&self, id: Id) -> Signs {
        let push = self.study.pushes[id];
        if push * self.study.curvatures[id] == Signs::POSITIVE { push } else { Signs::BOTH }
    }

    /// Puts a new column in a part's place.
    fn define(&mut self, id: Id) -> Column {
        let barred = self.barred(id);
        let (name, column) = self.column_for(id, Interval::ALL);
        self.draft.add_row(&name, &(self.lifted[id].clone() - column), barred);
        (self.lifted[id], self.held[id]) = (column.into(), Interval::ALL);
        column
    }

    fn column_for(&mut self, id: Id, bounds: Interval) -> (String, Column) {
        let name = self.study.describe(id, self.model);
        let column = self.draft.add_column(&name, bounds, self.written[id].clone());
        (name, column)
    }

    fn split(&mut self, id: Id) -> Expr {
        let (x, name) = (self.study.graph.parts[id].operands()[0], self.study.describe(id, self.model));
        let [above, below] = [1.0, -1.0].map(|sign| {
            self.draft.add_column(&name, Interval::NONNEGATIVE, (sign * self.written[x].clone()).pos())
        });
        self.draft.add_row(&name, &(self.lifted[x].clone() - above + below), Signs::BOTH);
        self.stands.insert(id, Stand::Split { above: above.index(), below: below.index() });
        Expr::from(above) + below
    }

    /// The first branch that holds no column becomes a bound, and each other one a row.
    fn epigraph(&mut self, id: Id) -> (Expr, Interval) {
        let part = &self.study.graph.parts[id];
        let sign = if matches!(part, Part::Greatest(_)) { 1.0 } else { -1.0 };
        let ((name, column), mut bound) = (self.column_for(id, Interval::ALL), None);
        let mut rows = Vec::new();
        for branch in part.operands() {
            let value = self.lifted[branch].clone();
            if bound.is_none() && !value.varies() {
                self.draft.set_bound(column, sign, &value);
                bound = Some(self.held[branch]);
                rows.push(None);
            } else {
                rows.push(Some(self.draft.add_row(&name, &(value - column), Signs::of(sign)).index()));
            }
        }
        self.stands.insert(id, Stand::Epigraph { column: column.index(), rows });
        let beyond = Interval::point(sign) * Interval::NONNEGATIVE;
        (column.into(), bound.map_or(Interval::ALL, |bound| bound + beyond))
    }

    fn cone(&mut self, id: Id, square: Id) -> Expr {
        let (name, column) = self.column_for(id, Interval::NONNEGATIVE);
        let row =
            self.draft.add_row(&name, &(self.lifted[square].clone() / column - column), Signs::POSITIVE);
        self.stands.insert(id, Stand::Cone { column: column.index(), row: row.index() });
        column.into()
    }

    fn log_sum_exp(&mut self, id: Id, sum: Id) -> Expr {
        let (study, name) = (self.study, self.study.describe(id, self.model));
        let sum = study.exponentials(sum).expect("the plan found this sum");
        let logarithm = |datum: usize| study.graph.data[datum].clone().ln();
        // Each exponent with its coefficient's logarithm: as written, as lifted, and whether it is affine.
        let mut exponents =
            Vec::from_iter(sum.constant.map(|datum| (logarithm(datum), logarithm(datum), true)));
        for &(x, coefficient) in &sum.terms {
            let shift = coefficient.map_or(0.0.into(), logarithm);
            exponents.push((
                self.written[x].clone() + shift.clone(),
                self.lifted[x].clone() + shift,
                study.graph.is_affine(x),
            ));
        }
        let written = || exponents.iter().map(|exponent| exponent.0.clone());
        let largest = written().reduce(Expr::max).expect("the sum has terms");
        let start = written().map(|exponent| (exponent - largest.clone()).exp()).sum::<Expr>().ln() + largest;
        let column = self.draft.add_column(&name, Interval::ALL, start.clone());
        let mut shares = vec![Expr::from(-1.0)];
        for (written, lifted, is_affine) in exponents {
            let bounds = Interval::new(f64::NEG_INFINITY, LARGEST_EXPONENT);
            let excess = self.draft.add_column(&name, bounds, written - start.clone());
            self.draft.add_row(
                &name,
                &(lifted - column - excess),
                if is_affine { Signs::BOTH } else { Signs::POSITIVE },
            );
            shares.push(Expr::from(excess).exp());
        }
        self.draft.add_row(&name, &shares.into_iter().sum(), Signs::POSITIVE);
        column.into()
    }
}

/// Whether it is a multiple of one column.
fn is_one_column(expr: &Expr) -> bool {
    let mut terms = summands(expr);
    terms.retain(|term| term.coefficient.number() != Some(0.0));
    matches!(&terms[..], [only] if only.body.as_ref().and_then(Column::of_expression).is_some())
}
