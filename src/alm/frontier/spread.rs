//! Finds points that lie evenly along the frontier, whose ends and bends are not known beforehand.

use super::{Formulation, FrontierPoint};
use crate::{Result, Status};

/// The cautious end has this part of the bold end's risk, unless the curve ends before.
const LEAST_RISK: f64 = 0.05;
/// Most solves in the search for the cautious end.
const MOST_STEPS: usize = 12;
/// A point may miss its place by this part of the spacing.
const MISS: f64 = 0.15;
/// Most solves for one place: the frontier of a linear model has gaps that no risk aversion reaches.
const MOST_TRIES: usize = 4;

type Solve<'a> = &'a mut dyn FnMut(f64) -> Result<FrontierPoint>;

struct Sample {
    /// Grows along the curve: the logarithm of the risk aversion (of its odds, where it is a weight), or minus
    /// the root of the risk limit.
    caution: f64,
    risk: f64,
    mean: f64,
    point: FrontierPoint,
}

struct Search<'a> {
    formulation: Formulation,
    solve: Solve<'a>,
    /// The solves that gave a portfolio, by rising caution.
    samples: Vec<Sample>,
    /// The last solve that gave none.
    failed: Option<FrontierPoint>,
}

/// `count` points from the boldest to the most cautious, for a measure of about `scale`.
pub(super) fn evenly(
    formulation: Formulation,
    scale: f64,
    count: usize,
    solve: Solve,
) -> Result<Vec<FrontierPoint>> {
    let mut search = Search { formulation, solve, samples: Vec::new(), failed: None };
    let boldest = match formulation {
        Formulation::PowerUtility => 0.1_f64.ln(),
        _ if formulation.limits_risk() => -(30.0 * scale).min(1e9 - 1.0),
        _ if formulation.prices_squares() => (1e-3 / scale).min(1e9).ln(),
        _ => 1e-3_f64.ln(),
    };
    if search.try_caution(boldest)? && search.samples[0].risk > 1e-6 * scale {
        if formulation.limits_risk() {
            search.find_ends_by_limit()?
        } else {
            search.raise_aversion()?
        }
        for _ in 0..MOST_TRIES {
            search.fill(count)?;
            if !search.drop_dominated() {
                break;
            }
        }
    }
    if search.interrupted() || search.samples.len() < 2 {
        return Ok(search.samples.into_iter().map(|sample| sample.point).chain(search.failed).collect());
    }
    let places = search.places();
    Ok((0..count).map(|index| search.samples[nearest(&places, target(index, count))].point.clone()).collect())
}

impl Search<'_> {
    fn interrupted(&self) -> bool {
        self.failed.as_ref().is_some_and(|point| point.report.status == Status::Interrupted)
    }

    /// Solves once, and says whether that gave a portfolio.
    fn try_caution(&mut self, caution: f64) -> Result<bool> {
        let value = match self.formulation {
            Formulation::Cvar => 1.0 / (1.0 + (-caution).exp()),
            formulation if formulation.limits_risk() => caution * caution,
            _ => caution.exp().min(1e18),
        };
        let point = (self.solve)(value)?;
        let Some(outcome) = &point.outcome else {
            self.failed = Some(point);
            return Ok(false);
        };
        let (risk, mean) = (self.formulation.risk(&outcome.judged), outcome.judged.mean);
        let place = self.samples.partition_point(|sample| sample.caution < caution);
        self.samples.insert(place, Sample { caution, risk, mean, point });
        Ok(true)
    }

    /// Finds both ends where a limit sets the risk, from one solve with hardly any limit.
    fn find_ends_by_limit(&mut self) -> Result<()> {
        // Any limit above the risk that was taken gives the same portfolio, and one just above reads best.
        let enough = -1.01 * self.samples[0].risk;
        self.samples[0].caution = enough.next_down();
        if self.try_caution(enough)? {
            self.samples.remove(0);
        }
        self.tighten_limit()?;
        if self.drop_dominated() { self.tighten_limit() } else { Ok(()) }
    }

    /// A reward for skewness can buy more risk with less wealth, which is no part of a frontier.
    /// Says whether the bold end had such samples.
    fn drop_dominated(&mut self) -> bool {
        let loses = |pair: &[Sample]| pair[0].mean < pair[1].mean - 1e-3 * pair[0].risk;
        let dominated = self.samples.windows(2).take_while(|pair| loses(pair)).count();
        self.samples.drain(..dominated);
        dominated > 0
    }

    /// Goes on from the most cautious sample. Too low a limit gives no portfolio, and is then bisected.
    fn tighten_limit(&mut self) -> Result<()> {
        let most = self.samples[0].risk;
        let (mut met, mut missed) = (-self.samples[self.samples.len() - 1].caution, None);
        for _ in 0..MOST_STEPS {
            let limit =
                missed.map_or((met / 3.0).max(LEAST_RISK * most), |missed| f64::midpoint(met, missed));
            if met - limit < 0.01 * most || self.interrupted() {
                break;
            }
            if self.try_caution(-limit)? { met = limit } else { missed = Some(limit) }
        }
        Ok(())
    }

    fn raise_aversion(&mut self) -> Result<()> {
        let most = self.samples[0].risk;
        let mut aversion = if self.formulation.prices_squares() { 0.1 / most } else { 0.25 };
        let mut before = most;
        for _ in 0..MOST_STEPS {
            if !self.try_caution(aversion.ln())? {
                break;
            }
            let risk = self.samples[self.samples.len() - 1].risk;
            // A pause is the end only where risk costs far more than any asset could earn.
            let priced_out = aversion * if self.formulation.prices_squares() { risk } else { 1.0 } > 50.0;
            // No investor is more averse than that, and a higher power only strains the solver.
            let has_paused = before - risk < 0.005 * most || self.formulation == Formulation::PowerUtility;
            if risk <= LEAST_RISK * most || (priced_out && has_paused) {
                break;
            }
            (aversion, before) = (3.0 * aversion, risk);
        }
        Ok(())
    }

    /// Solves for each place that has no point near it. New points lengthen the curve, so it looks again.
    fn fill(&mut self, count: usize) -> Result<()> {
        let mut tries = vec![0; count];
        while self.samples.len() > 1 && !self.interrupted() {
            let places = self.places();
            let is_open = |&index: &usize| {
                let target = target(index, count);
                tries[index] < MOST_TRIES
                    && (places[nearest(&places, target)] - target).abs() > MISS / (count - 1) as f64
            };
            let Some(index) = (1..count - 1).find(is_open) else { break };
            let target = target(index, count);
            let after = places.partition_point(|&place| place < target).clamp(1, places.len() - 1);
            let part = (target - places[after - 1]) / (places[after] - places[after - 1]);
            // After a miss the curve is known to be uneven here, and interpolation alone would creep.
            let part = if tries[index] == 0 { part } else { part.clamp(0.25, 0.75) };
            let (from, to) = (self.samples[after - 1].caution, self.samples[after].caution);
            tries[index] += 1;
            self.try_caution(from + part * (to - from))?;
        }
        Ok(())
    }

    /// How far along the curve each sample lies, from 0 to 1, as it looks in a square plot.
    fn places(&self) -> Vec<f64> {
        let (first, last) = (&self.samples[0], &self.samples[self.samples.len() - 1]);
        let span = |from: f64, to: f64| (from - to).abs().max(1e-6 * first.risk);
        let (width, height) = (span(first.risk, last.risk), span(first.mean, last.mean));
        let mut places = vec![0.0];
        for (index, pair) in self.samples.windows(2).enumerate() {
            let step = ((pair[0].risk - pair[1].risk) / width).hypot((pair[0].mean - pair[1].mean) / height);
            places.push(places[index] + step.max(1e-9));
        }
        let length = places[places.len() - 1];
        places.into_iter().map(|place| place / length).collect()
    }
}

fn target(index: usize, count: usize) -> f64 {
    index as f64 / (count - 1) as f64
}

fn nearest(places: &[f64], target: f64) -> usize {
    let after = places.partition_point(|&place| place < target).min(places.len() - 1);
    if after > 0 && target - places[after - 1] < places[after] - target { after - 1 } else { after }
}
