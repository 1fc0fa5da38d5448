//! Chooses what becomes of each part of a shape's terms.

use crate::convexity::{Id, Interval, Part, Signs, Study};
use crate::expr::Unary;
use crate::{Shape, Target};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Treatment {
    /// No term that remains needs it.
    Unused,
    /// It stays, though its arguments may become columns.
    Keep,
    /// Bounds fix its value, where it may have no derivative.
    Constant(f64),
    /// `abs(u)` is `p + n`, with `u = p - n`.
    Split,
    /// `max` or `min` is a column that each branch bounds.
    Epigraph,
    /// `sqrt(q)` is a column with `q / t <= t`. Holds q.
    Cone(Id),
    /// `log(sum of exp(u))` is a column with `sum of exp(u - t) <= 1`. Holds the sum.
    LogSumExp(Id),
    /// It stays, and the argument at its pole is taken to be positive.
    PositiveSide,
}

pub(super) struct Plan {
    pub treatments: Vec<Treatment>,
    /// The lifted model may not be equivalent, so only the final check can accept its answer.
    pub has_guess: bool,
    /// The range of each part at the start, if the model gives one.
    pub starts: Option<Vec<Interval>>,
}

/// How the terms that remain use a part.
#[derive(Clone, Copy, Default)]
struct Usage {
    is_needed: bool,
    /// Other than as the base of a square or a higher power, under which `abs` is smooth.
    shows_kink: bool,
    /// Through a function that is not monotone in it, as `abs(x)` is in `x * abs(x)`.
    is_erratic: bool,
}

impl Plan {
    /// A guess is an epigraph where the rules do not show which way the model pushes, as for a fee in an
    /// equation, or a side for a divisor.
    pub fn new(study: &Study, may_guess: bool) -> Self {
        let (graph, starts) = (&study.graph, study.ranges_at_start());
        let (mut treatments, mut has_guess) = (vec![Treatment::Unused; graph.parts.len()], false);
        let mut usages = vec![Usage::default(); graph.parts.len()];
        for &(_, root) in &graph.roots {
            usages[root] = Usage { is_needed: true, shows_kink: true, is_erratic: false };
        }
        for id in (0..graph.parts.len()).rev() {
            let usage = usages[id];
            let guess = || {
                guess(study, id, usage, starts.as_deref()).filter(|_| may_guess).inspect(|_| has_guess = true)
            };
            treatments[id] = match graph.parts[id] {
                _ if !usage.is_needed => continue,
                Part::Unary(Unary::Abs, _) if !usage.shows_kink => Treatment::Keep,
                _ => exact(study, id, study.pushes[id]).or_else(guess).unwrap_or(Treatment::Keep),
            };
            let operands = match treatments[id] {
                Treatment::Constant(_) => Vec::new(),
                Treatment::LogSumExp(sum) => {
                    let terms = study.exponentials(sum).into_iter().flat_map(|sum| sum.terms);
                    terms.map(|term| (term.0, Signs::POSITIVE)).collect()
                }
                _ => study.slopes(id),
            };
            let smooths =
                matches!(graph.parts[id], Part::Power(_, exponent) if study.data[exponent].low >= 2.0);
            for (operand, slope) in operands {
                let below = &mut usages[operand];
                below.is_needed = true;
                below.shows_kink |= !smooths;
                below.is_erratic |= usage.is_erratic || slope == Signs::BOTH;
            }
        }
        Self { treatments, has_guess, starts }
    }

    /// Whether linear rows and a quadratic objective will be all that is left.
    pub fn leaves_quadratic_program(&self, study: &Study, shape: &Shape) -> bool {
        let graph = &study.graph;
        let mut is_linear = Vec::with_capacity(graph.parts.len());
        for (part, treatment) in graph.parts.iter().zip(&self.treatments) {
            is_linear.push(match (part, treatment) {
                (_, Treatment::Constant(_)) | (Part::Column(_), _) => true,
                (_, Treatment::Split | Treatment::Epigraph) | (Part::Sum(..), _) => {
                    part.operands().iter().all(|&operand| is_linear[operand])
                }
                _ => false,
            });
        }
        let is_quadratic =
            |id: Id| graph.factors(id).is_some_and(|factors| factors.iter().all(|&x| is_linear[x]));
        shape.callbacks.is_empty()
            && graph.roots.iter().all(|&(target, root)| {
                let fits = |id: Id| is_linear[id] || (target == Target::Objective && is_quadratic(id));
                graph.terms(root).iter().all(|term| fits(term.0))
            })
    }
}

/// What leaves the model equivalent, if it pushes the part in this way.
fn exact(study: &Study, id: Id, push: Signs) -> Option<Treatment> {
    let is_positive = |datum: Option<usize>| datum.is_none_or(|datum| study.data[datum].low > 0.0);
    match study.graph.parts[id] {
        Part::Column(_) | Part::Sum(..) => None,
        Part::Power(..) if study.ranges[id] == Interval::ZERO => Some(Treatment::Constant(0.0)),
        Part::Least(_) if !push.positive => Some(Treatment::Epigraph),
        _ if push.negative => None,
        Part::Greatest(_) => Some(Treatment::Epigraph),
        Part::Unary(Unary::Abs, _) => Some(Treatment::Split),
        Part::Unary(Unary::Log, x) => {
            let sum = study.exponentials(x).filter(|sum| sum.terms.len() > 1)?;
            let has_logarithms =
                is_positive(sum.constant) && sum.terms.iter().all(|term| is_positive(term.1));
            has_logarithms.then_some(Treatment::LogSumExp(x))
        }
        // A norm that stays clear of 0 has no apex.
        _ => study.norm(id).filter(|&square| study.ranges[square].low <= 0.0).map(Treatment::Cone),
    }
}

/// `starts` is None where the model gives no start.
fn guess(study: &Study, id: Id, usage: Usage, starts: Option<&[Interval]>) -> Option<Treatment> {
    let start = |x: Id| starts.map_or(Interval::ZERO, |starts| starts[x]);
    let divisor = match study.graph.parts[id] {
        Part::Quotient([_, y]) => Some(y),
        Part::Power(x, exponent) if study.data[exponent].high < 0.0 => Some(x),
        _ => None,
    };
    if let Some(divisor) = divisor {
        let is_open = study.ranges[divisor].signs() == Signs::BOTH && study.graph.is_affine(divisor);
        let has_domain = study.function(id).is_some_and(|(_, function)| function.domain != Interval::ALL);
        return (is_open && !has_domain && start(divisor).low >= 0.0).then_some(Treatment::PositiveSide);
    }
    match study.graph.parts[id] {
        _ if study.pushes[id] != Signs::BOTH => None,
        Part::Least(_) | Part::Greatest(_) | Part::Unary(..) if usage.is_erratic => None,
        Part::Least(_) => exact(study, id, Signs::NEGATIVE),
        Part::Greatest(_) | Part::Unary(Unary::Abs, _) => exact(study, id, Signs::POSITIVE),
        // Away from its apex a norm is smooth, and needs no guess.
        _ => study.norm(id).filter(|_| start(id).low <= 0.0).and_then(|_| exact(study, id, Signs::POSITIVE)),
    }
}
