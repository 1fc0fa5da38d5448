//! What can be proved of a model's nonlinear terms, a shape at a time: their ranges, where the model pushes
//! them, and whether it is convex.

mod atoms;
mod functions;
mod graph;
mod interval;
mod quadratic;
mod ranges;
mod setting;
mod study;
mod sums;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use functions::Behaviour;
pub(crate) use graph::{Graph, Id, Part};
pub(crate) use interval::{Interval, Signs};
pub(crate) use study::Study;

use crate::{Communicator, Model, Result, Target};
use setting::Setting;

/// The study of a model, or of one rank's share.
pub(crate) struct Convexity {
    /// None for a shape that is linear, or has no node.
    pub studies: Vec<Option<Study>>,
    /// The first term, on any rank, that keeps the model from being known to be convex.
    pub flaw: Option<String>,
    /// Whether the rows are convex, whatever the objective is.
    pub has_convex_rows: bool,
}

impl Convexity {
    /// Every rank must call it.
    pub fn of(model: &Model, ranks: &Communicator) -> Self {
        let study = |setting: Option<Setting>| setting.map(|setting| Study::new(model, setting)).transpose();
        let studies: Result<Vec<_>> = Setting::all(model, ranks).into_iter().map(study).collect();
        let Ok(studies) = ranks.agree(studies) else {
            let (studies, flaw) =
                (model.shapes.iter().map(|_| None).collect(), "the terms are too large to study");
            return Self { studies, flaw: Some(flaw.into()), has_convex_rows: false };
        };
        let mut in_order = Vec::from_iter(studies.iter().flatten());
        in_order.sort_by_key(|study| study.setting.node);
        let in_rows = in_order.iter().find_map(|study| study.flaw_in_rows(model));
        let [has_flawed_rows] = ranks.on_any([in_rows.is_some()]);
        let own = in_order.iter().find_map(|study| study.flaw_in_objective(model)).or(in_rows);
        let all = ranks.all_gather(own.unwrap_or_default().as_bytes());
        let flaw =
            all.iter().find(|text| !text.is_empty()).map(|text| String::from_utf8_lossy(text).into_owned());
        Self { studies, flaw, has_convex_rows: !has_flawed_rows }
    }
}

impl Study {
    pub fn has_convex_objective(&self, model: &Model) -> bool {
        !(self.setting.push(Target::Objective, model) * self.objective_curvature).negative
    }

    fn flaw_in_objective(&self, model: &Model) -> Option<String> {
        let target = Target::Objective;
        let root = self.graph.roots.iter().find(|root| root.0 == target).map(|root| root.1);
        let is_flawed = !self.has_convex_objective(model);
        self.flaw_in_callbacks(model, |of| of == target)
            .or_else(|| is_flawed.then(|| self.name_flaw(target, root, model)))
    }

    fn flaw_in_rows(&self, model: &Model) -> Option<String> {
        let is_flawed = |&&(target, root): &&(Target, Id)| {
            target != Target::Objective && (self.setting.push(target, model) * self.curvatures[root]).negative
        };
        let flawed = self.graph.roots.iter().find(is_flawed);
        self.flaw_in_callbacks(model, |of| of != Target::Objective)
            .or_else(|| flawed.map(|&(target, root)| self.name_flaw(target, Some(root), model)))
    }

    fn flaw_in_callbacks(&self, model: &Model, counts: impl Fn(Target) -> bool) -> Option<String> {
        let mut targets = model.shape(self.setting.node).callbacks.iter().flat_map(|terms| &terms.targets);
        let target = *targets.find(|&&target| counts(target))?;
        Some(format!("callbacks add to {}", self.describe_target(target, model)))
    }

    fn name_flaw(&self, target: Target, root: Option<Id>, model: &Model) -> String {
        let (push, place) = (self.setting.push(target, model), self.describe_target(target, model));
        let mut flawed = root.map_or(Vec::new(), |root| self.graph.terms(root));
        flawed
            .retain(|&(term, coefficient)| (push * self.signs(coefficient) * self.curvatures[term]).negative);
        // A product may be harmless among the others, so any other kind of term is named first.
        let first = flawed.iter().find(|term| self.graph.affine_factors(term.0).is_none()).or(flawed.first());
        let wanted = |push: Signs| match push {
            Signs::POSITIVE => "convex",
            Signs::NEGATIVE => "concave",
            _ => "linear, as it must be where it counts with both signs",
        };
        if let Some(&(term, coefficient)) = first {
            let (text, wanted) = (self.describe(term, model), wanted(push * self.signs(coefficient)));
            return format!("{text} in {place} is not known to be {wanted}");
        }
        let (products, numbers) =
            (&model.shape(self.setting.node).quadratic, model.numbers(self.setting.node));
        let bends_wrongly = |product: &&(_, _, crate::Number)| {
            product.0 == product.1 && (push * Signs::of(product.2.at(numbers))).negative
        };
        let mixed = || products.iter().find(|product| product.0 != product.1);
        let example =
            products.iter().find(bends_wrongly).or_else(mixed).or(products.first()).map(|product| {
                let [first, second] =
                    [product.0, product.1].map(|column| self.describe_column(column, model));
                format!(", such as {first} * {second},")
            });
        format!("the quadratic terms in {place}{} are not {}", example.unwrap_or_default(), wanted(push))
    }
}
