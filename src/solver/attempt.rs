//! One way to go at a model: what the method is given, and the way back from there to the user's model.

use crate::check::{self, Checked, Claim};
use crate::convexity::Convexity;
use crate::ipm::{Host, Task};
use crate::lift::{Lift, LiftedPoint};
use crate::model::NodeValues;
use crate::presolve::Presolve;
use crate::sizes::{Limits, Sizes};
use crate::{Communicator, Model, Options, Result};

/// The share of the tolerance by which bounds are widened, so that a point can be put back within them.
const WIDENING: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    LiftedWithGuesses,
    Lifted,
    Written,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Attempt {
    pub form: Form,
    pub presolve: bool,
    pub limits: Limits,
    /// Whether the columns' bounds are a little wider. That gives a line search an interior where the rows leave
    /// none (Waechter and Biegler, 2006, section 3.5).
    pub widens: bool,
    pub heeds_start: bool,
    /// False gives a nonlinear model that is known to be convex to the convex method. Rounding can defeat a line
    /// search and a test of the inertia, and that method needs neither.
    pub may_search: bool,
}

impl Attempt {
    /// The one that is usually enough.
    pub fn plain(form: Form, options: &Options) -> Self {
        Self {
            form,
            presolve: options.presolve,
            limits: Limits::Doubted,
            widens: false,
            heeds_start: true,
            may_search: true,
        }
    }

    /// All that the options allow, in the order in which they are made.
    pub fn list(options: &Options) -> Vec<Self> {
        let mut attempts = Vec::new();
        for form in [Form::LiftedWithGuesses, Form::Lifted, Form::Written] {
            if options.lift || form == Form::Written {
                let plain = Self::plain(form, options);
                let literal = Self { presolve: false, limits: Limits::Trusted, widens: true, ..plain };
                attempts.extend([plain, Self { may_search: false, ..plain }, literal]);
            }
        }
        attempts.push(Self { heeds_start: false, ..attempts[0] });
        attempts
    }
}

/// The user's model, as an attempt has changed it.
pub(super) struct Reformulation<'a> {
    /// What it comes to: a model may have nothing to lift, to remove or to widen, and no start.
    pub attempt: Attempt,
    sizes: Sizes,
    original: &'a Model,
    ranks: &'a Communicator,
    lift: Option<Lift>,
    /// The original, where nothing is lifted.
    lifted: Model,
    /// With the reduced model.
    presolve: Option<(Presolve, Model)>,
}

impl<'a> Reformulation<'a> {
    pub fn new(
        original: &'a Model,
        convexity: &Convexity,
        ranks: &'a Communicator,
        asked: Attempt,
        tolerance: f64,
    ) -> Result<Self> {
        let lift = match asked.form {
            Form::Written => None,
            form => Lift::find(original, convexity, ranks, form == Form::LiftedWithGuesses)?,
        };
        let form = match &lift {
            None => Form::Written,
            Some(lift) if lift.has_guess => Form::LiftedWithGuesses,
            Some(_) => Form::Lifted,
        };
        let mut lifted = lift.as_ref().map_or_else(|| original.clone(), |lift| lift.lifted(original));
        ranks.agree(lifted.complete_hessians())?;
        let [is_nonlinear, has_callbacks, has_start] =
            ranks.on_any([lifted.is_nonlinear(), lifted.has_callbacks(), lifted.has_start()]);
        // Callbacks are promised points within the bounds.
        let may_widen = asked.widens && is_nonlinear && !has_callbacks;
        let [widens] = ranks.on_any([may_widen && lifted.widen_bounds(WIDENING * tolerance)]);
        let may_search = asked.may_search || !(is_nonlinear && convexity.flaw.is_none());
        let heeds_start = (asked.heeds_start && may_search) || !(is_nonlinear && has_start);
        let sizes = Sizes::of(&lifted, ranks, asked.limits);
        let presolve = asked.presolve.then(|| Presolve::find(&lifted, ranks)).flatten().map(|presolve| {
            let reduced = presolve.reduced(&lifted);
            (presolve, reduced)
        });
        let attempt =
            Attempt { form, presolve: presolve.is_some(), widens, heeds_start, may_search, ..asked };
        Ok(Self { attempt, sizes, original, ranks, lift, lifted, presolve })
    }

    /// What the method solves.
    pub fn task(&self) -> Task<'_> {
        let model = self.presolve.as_ref().map_or(&self.lifted, |(_, reduced)| reduced);
        Task {
            model,
            sizes: &self.sizes,
            heeds_start: self.attempt.heeds_start,
            may_search: self.attempt.may_search,
        }
    }

    pub fn describe(&self, host: &mut Host) {
        self.lift.iter().for_each(|lift| host.say(format_args!("{lift}")));
        self.presolve.iter().for_each(|(presolve, _)| host.say(format_args!("{presolve}")));
    }

    /// Maps a point to the user's model, and measures it there.
    pub fn restore_point(&self, mut point: Checked) -> Result<Checked> {
        if let Some((presolve, _)) = &self.presolve {
            let Checked { mut values, duals, measured, .. } = point;
            drop(measured.activities);
            presolve.restore_values(&self.lifted, &mut values);
            let duals = presolve.restore_duals(&self.lifted, duals, measured.reduced_costs);
            point = Checked::new(&self.lifted, self.ranks, values, duals, None)?;
        }
        if self.lift.is_none() && !self.attempt.widens {
            return Ok(point);
        }
        let Checked { values, duals, measured, .. } = &point;
        let (reduced_costs, activities) = (&measured.reduced_costs, &measured.activities);
        let lifted = LiftedPoint { values, reduced_costs, activities, duals };
        let subgradients = self.lift.as_ref().and_then(|lift| lift.subgradients(self.original, lifted));
        let mut values = values.resized_to(&NodeValues::for_columns(self.original));
        check::clamp(self.original, &mut values, 0.0);
        let duals = duals.resized_to(&NodeValues::for_rows(self.original));
        drop(point);
        Checked::new(self.original, self.ranks, values, duals, subgradients)
    }

    /// Maps a certificate to the user's model, where it is yet to be checked.
    pub fn restore_claim(&self, claim: Claim) -> Result<Claim> {
        Ok(match claim {
            Claim::Infeasible(Some(mut multipliers)) => {
                if let Some((presolve, _)) = &self.presolve {
                    multipliers = presolve.restore_proof(&self.lifted, self.ranks, multipliers)?;
                }
                Claim::Infeasible(Some(multipliers.resized_to(&NodeValues::for_rows(self.original))))
            }
            Claim::Unbounded(ray) => Claim::Unbounded(self.restore_ray(ray)),
            claim => claim,
        })
    }

    pub fn restore_ray(&self, ray: NodeValues) -> NodeValues {
        ray.resized_to(&NodeValues::for_columns(self.original))
    }
}
