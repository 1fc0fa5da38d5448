//! One way to go at a model: what the method is given, and the way back from there to the user's model.

use crate::check::{Checked, Claim};
use crate::convexity::Convexity;
use crate::ipm::Host;
use crate::lift::{Lift, LiftedPoint};
use crate::model::NodeValues;
use crate::presolve::Presolve;
use crate::sizes::{Limits, Sizes};
use crate::{Communicator, Model, Options, Result};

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
}

impl Attempt {
    /// All that the options allow, in the order in which they are made.
    pub fn list(options: &Options) -> Vec<Self> {
        let forms = [Form::LiftedWithGuesses, Form::Lifted, Form::Written].into_iter();
        let both = |form| {
            [
                Self { form, presolve: options.presolve, limits: Limits::Doubted },
                Self { form, presolve: false, limits: Limits::Trusted },
            ]
        };
        forms.filter(|&form| options.lift || form == Form::Written).flat_map(both).collect()
    }
}

/// The user's model, as an attempt has changed it.
pub(super) struct Reformulation<'a> {
    /// What it comes to: a model may have nothing to lift or to remove.
    pub attempt: Attempt,
    pub sizes: Sizes,
    original: &'a Model,
    ranks: &'a Communicator,
    lift: Option<Lift>,
    /// The original, where nothing is lifted.
    lifted: Model,
    /// With the reduced model.
    presolve: Option<(Presolve, Model)>,
}

impl<'a> Reformulation<'a> {
    pub fn new(original: &'a Model, convexity: &Convexity, ranks: &'a Communicator, asked: Attempt) -> Result<Self> {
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
        let sizes = Sizes::of(&lifted, ranks, asked.limits);
        let presolve = asked.presolve.then(|| Presolve::find(&lifted, ranks)).flatten().map(|presolve| {
            let reduced = presolve.reduced(&lifted);
            (presolve, reduced)
        });
        let attempt = Attempt { form, presolve: presolve.is_some(), ..asked };
        Ok(Self { attempt, sizes, original, ranks, lift, lifted, presolve })
    }

    /// What the method solves.
    pub fn model(&self) -> &Model {
        self.presolve.as_ref().map_or(&self.lifted, |(_, reduced)| reduced)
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
        let Some(lift) = &self.lift else { return Ok(point) };
        let Checked { values, duals, measured, .. } = &point;
        let (reduced_costs, activities) = (&measured.reduced_costs, &measured.activities);
        let subgradients =
            lift.subgradients(self.original, LiftedPoint { values, reduced_costs, activities, duals });
        let values = values.resized_to(&NodeValues::for_columns(self.original));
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
