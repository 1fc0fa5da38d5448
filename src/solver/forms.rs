//! Tries the forms of a model in turn, from the most lifted to the one that was written, until one answers.

use super::attempts::Attempts;
use super::lifted::{self, Answer};
use super::sequence::Sequence;
use super::verdicts;
use crate::convexity::Convexity;
use crate::ipm::Host;
use crate::lift::Lift;
use crate::{Communicator, ErrorKind, Model, Result, Status};

/// Of a model that may not be convex, another form may do much better. So one that is not the last gets only
/// one of so many shares of the iterations that are left.
const SHARES: u64 = 5;

#[derive(Clone, Copy, Default, PartialEq)]
enum Form {
    #[default]
    LiftedWithGuesses,
    Lifted,
    Written,
}

/// What one solve leaves to the next.
#[derive(Default)]
pub(super) struct Forms {
    /// The form that `attempts` belongs to, and that the next solve tries first if it `has_served`.
    last: Form,
    has_served: bool,
    attempts: Attempts,
}

impl Forms {
    /// Leaves `model` as it was.
    pub fn solve(
        &mut self,
        model: &mut Model,
        convexity: &Convexity,
        ranks: &Communicator,
        host: &mut Host,
    ) -> Result<Answer> {
        let mut waiting = vec![Form::LiftedWithGuesses, Form::Lifted, Form::Written];
        waiting.retain(|&form| host.options.lift || form == Form::Written);
        waiting.sort_by_key(|&form| !(self.has_served && form == self.last));
        let (mut sequence, mut best) = (Sequence::new(host), None::<Answer>);
        let answer = loop {
            let (form, mut lift) = next_form(&mut waiting, model, convexity, ranks)?;
            if std::mem::replace(&mut self.last, form) != form {
                self.attempts = Attempts::default();
            }
            let mut options = sequence.options();
            if convexity.flaw.is_some() && !waiting.is_empty() {
                options.max_iterations = options.max_iterations.div_ceil(SHARES);
            }
            let attempt =
                lifted::solve(model, lift.as_mut(), &mut self.attempts, (ranks, &mut sequence), options);
            let mut answer = match attempt {
                // A form that is too large must not cost the answer of an earlier one.
                Err(error) => break best.filter(|_| error.kind() == ErrorKind::Memory).ok_or(error)?,
                Ok(answer) => answer,
            };
            drop(lift);
            if !is_final(&answer, &sequence) {
                verdicts::seek(&mut answer, model, convexity, (ranks, &mut sequence))?;
            }
            self.has_served = answer.status() == Status::Optimal && (self.has_served || best.is_some());
            let is_refuted = form == Form::Lifted && answer.is_refuted;
            let is_last = is_final(&answer, &sequence) || is_refuted || waiting.is_empty();
            let answer = if is_refuted { answer } else { better(best, answer, is_last) };
            if is_last {
                break answer;
            }
            sequence
                .host
                .say(format_args!("this form of the model gave no answer that holds; trying another"));
            best = Some(answer);
        };
        Ok(Answer { outcome: sequence.conclude(answer.outcome), ..answer })
    }
}

/// Takes the first form from `waiting`, and with it those that come to the same.
fn next_form(
    waiting: &mut Vec<Form>,
    model: &Model,
    convexity: &Convexity,
    ranks: &Communicator,
) -> Result<(Form, Option<Lift>)> {
    let asked = waiting.remove(0);
    let lift = match asked {
        Form::Written => None,
        _ => Lift::find(model, convexity, ranks, asked == Form::LiftedWithGuesses)?,
    };
    let form = match &lift {
        None => Form::Written,
        Some(lift) if lift.has_guess => Form::LiftedWithGuesses,
        Some(_) => Form::Lifted,
    };
    let is_skipped =
        |other: Form| asked == Form::LiftedWithGuesses && other == Form::Lifted && form == Form::Written;
    waiting.retain(|&other| other != form && !is_skipped(other));
    Ok((form, lift))
}

fn is_final(answer: &Answer, sequence: &Sequence) -> bool {
    match answer.status() {
        Status::Optimal
        | Status::Infeasible
        | Status::Unbounded
        | Status::TimeLimit
        | Status::Interrupted => true,
        Status::IterationLimit => sequence.options().max_iterations == 0,
        _ => false,
    }
}

/// The answer with the better point. A limit that ends the solve is reported with either.
fn better(earlier: Option<Answer>, later: Answer, is_last: bool) -> Answer {
    let has_verdict = matches!(later.status(), Status::Optimal | Status::Infeasible | Status::Unbounded);
    let Some(mut earlier) = earlier.filter(|earlier| !has_verdict && earlier.error() <= later.error()) else {
        return later;
    };
    let is_cut_short =
        matches!(later.status(), Status::IterationLimit | Status::TimeLimit | Status::Interrupted);
    if is_last && is_cut_short && earlier.status() != Status::AlmostOptimal {
        earlier.outcome.ending = later.outcome.ending;
    }
    earlier
}
