//! How a node's children depend on it: a regression on its state, and the law of what that leaves unexplained.

use super::ColumnRole;
use super::matching::Law;
use super::matching::vectors::{add, dot, dual_basis, mean, project_out, scale};
use super::recipe::Memory;
use std::ops::Range;

/// A predictor that has less than this part of its deviation to itself says nothing new. Its coefficient would be
/// large and mostly noise.
const LEAST_NEWS: f64 = 0.01;
/// An amount that comes nearer to 0 than this part of its mean has wild rates of growth.
const SMALLEST_PART: f64 = 0.1;
/// Differences below this part of a variable's size are those of rounding.
const ROUNDING: f64 = 1e-12;

/// For each variable, its value in each scenario.
pub(super) type Sample = Vec<Vec<f64>>;

/// What a node has a number for, in this order.
#[derive(Clone, Debug)]
pub(super) struct Variables {
    pub assets: Vec<String>,
    pub states: Vec<String>,
    pub amounts: Vec<ColumnRole>,
}

impl Variables {
    pub fn count(&self) -> usize {
        self.amount_places().end
    }

    pub fn state_places(&self) -> Range<usize> {
        self.assets.len()..self.assets.len() + self.states.len()
    }

    pub fn amount_places(&self) -> Range<usize> {
        let start = self.state_places().end;
        start..start + self.amounts.len()
    }
}

/// Least squares on some of a sample's variables.
pub(super) struct Regression {
    /// The variables that were found to say something, and their means.
    pub predictors: Vec<usize>,
    pub centres: Vec<f64>,
    centred: Sample,
    duals: Sample,
}

impl Regression {
    pub fn on(sample: &Sample, candidates: impl Iterator<Item = usize>) -> Self {
        let mut regression =
            Self { predictors: Vec::new(), centres: Vec::new(), centred: Vec::new(), duals: Vec::new() };
        let mut basis = Vec::new();
        for predictor in candidates {
            let (centre, centred) = centre(&sample[predictor]);
            let mut news = centred.clone();
            project_out(&mut news, &basis);
            let length = dot(&news, &news).sqrt();
            if length > LEAST_NEWS * dot(&centred, &centred).sqrt() {
                scale(&mut news, 1.0 / length);
                basis.push(news);
                regression.predictors.push(predictor);
                regression.centres.push(centre);
                regression.centred.push(centred);
            }
        }
        regression.duals = dual_basis(&regression.centred);
        regression
    }

    pub fn fit(&self, values: &[f64]) -> Fit {
        let (mean, mut residuals) = centre(values);
        let slopes = Vec::from_iter(self.duals.iter().map(|dual| dot(dual, &residuals)));
        slopes
            .iter()
            .zip(&self.centred)
            .for_each(|(slope, predictor)| add(&mut residuals, -slope, predictor));
        clear_rounding(&mut residuals, values);
        Fit { mean, slopes, residuals }
    }
}

pub(super) struct Fit {
    pub mean: f64,
    pub slopes: Vec<f64>,
    pub residuals: Vec<f64>,
}

fn centre(values: &[f64]) -> (f64, Vec<f64>) {
    let centre = mean(values);
    let mut centred = Vec::from_iter(values.iter().map(|value| value - centre));
    clear_rounding(&mut centred, values);
    (centre, centred)
}

fn clear_rounding(differences: &mut [f64], values: &[f64]) {
    if dot(differences, differences) <= ROUNDING * ROUNDING * dot(values, values) {
        differences.fill(0.0);
    }
}

/// A child's mean of `variable` gains `slope` for each unit that its parent's `predictor` lies above `centre`.
struct Effect {
    variable: usize,
    predictor: usize,
    centre: f64,
    slope: f64,
}

/// What is drawn of an amount of money.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// Its change relative to the parent's. So obligations that a bond hedges in the paths stay hedged in the tree.
    Growth,
    /// The amount itself, held within the sign that it has in all paths.
    Level { least: f64, most: f64 },
}

pub(super) struct Transition {
    /// Its means are those of all nodes together.
    pub law: Law,
    effects: Vec<Effect>,
    /// For each of the last variables.
    pub amounts: Vec<Form>,
}

impl Transition {
    pub fn without_memory(law: Law) -> Self {
        Self { law, effects: Vec::new(), amounts: Vec::new() }
    }

    /// Regresses each variable `after` a stage on the states `before` it. An amount also depends on its own last value.
    pub fn fit(variables: &Variables, before: &Sample, after: &Sample, memory: Memory) -> Self {
        let remembered = if memory == Memory::Var1 { variables.assets.len() } else { 0 };
        let states = variables.state_places().chain(0..remembered);
        let mut effects = Vec::new();
        let mut fit = |variable: usize, regression: &Regression, values: &[f64]| {
            let fit = regression.fit(values);
            let terms = regression.predictors.iter().zip(&regression.centres).zip(&fit.slopes);
            effects.extend(terms.map(|((&predictor, &centre), &slope)| Effect {
                variable,
                predictor,
                centre,
                slope,
            }));
            fit
        };
        let on_states = Regression::on(before, states.clone());
        let mut fits = Vec::from_iter(
            (0..variables.state_places().end).map(|variable| fit(variable, &on_states, &after[variable])),
        );
        let mut amounts = Vec::new();
        for variable in variables.amount_places() {
            let earlier = &before[variable];
            let later = &after[variable];
            let form = Form::of(earlier, later);
            let growths =
                || later.iter().zip(earlier).map(|(later, earlier)| later / earlier - 1.0).collect();
            let values = if form == Form::Growth { growths() } else { later.clone() };
            fits.push(fit(variable, &Regression::on(before, states.clone().chain([variable])), &values));
            amounts.push(form);
        }
        let means = Vec::from_iter(fits.iter().map(|fit| fit.mean));
        let residuals = fits.into_iter().map(|fit| fit.residuals).collect();
        Self { law: Law::of_sample(variables.assets.len(), &means, residuals), effects, amounts }
    }

    pub fn has_memory(&self) -> bool {
        !self.effects.is_empty()
    }

    /// The mean of what is drawn for the children of a node with these numbers.
    pub fn means(&self, parent: &[f64]) -> Vec<f64> {
        let mut means = Vec::from_iter(self.law.moments.iter().map(|moments| moments.mean));
        for &Effect { variable, predictor, centre, slope } in &self.effects {
            means[variable] += slope * (parent[predictor] - centre);
        }
        means
    }

    /// Makes money of what was drawn of a child's amounts.
    pub fn settle(&self, parent: &[f64], child: &mut [f64]) {
        let first = child.len() - self.amounts.len();
        for ((amount, earlier), form) in child[first..].iter_mut().zip(&parent[first..]).zip(&self.amounts) {
            *amount = match *form {
                Form::Growth => earlier * (1.0 + *amount).max(0.0),
                Form::Level { least, most } => amount.clamp(least, most),
            };
        }
    }
}

impl Form {
    fn of(earlier: &[f64], later: &[f64]) -> Self {
        let size = mean(earlier);
        let is_steady = size > 0.0 && earlier.iter().all(|&amount| amount >= SMALLEST_PART * size);
        let bound = |has_sign: bool, open: f64| if has_sign { 0.0 } else { open };
        let least = bound(later.iter().all(|&amount| amount >= 0.0), f64::NEG_INFINITY);
        let most = bound(later.iter().all(|&amount| amount <= 0.0), f64::INFINITY);
        let varies = later.iter().any(|&amount| amount != later[0]);
        if is_steady && varies && least == 0.0 { Self::Growth } else { Self::Level { least, most } }
    }
}
