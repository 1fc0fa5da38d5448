//! An event tree drawn a stage at a time, by the transition of each stage.

use super::listed::{Event, Listed};
use super::matching::{Matcher, Rejection, Surprises};
use super::recipe::Amounts;
use super::transition::{Form, Transition, Variables};
use super::{ColumnRole, EventTree, StageMoments, TreeRecipe};
use crate::{Error, Result, memory};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use std::ops::Range;

/// All nodes of a stage have one law of surprises, so beyond about so many children the sets of siblings repeat:
/// further draws would cost time and tell nothing new.
const MOST_DISTINCT: usize = 20_000;
const FEWEST_FAMILIES: usize = 50;

/// What a tree is drawn from.
pub(super) struct Economy {
    pub variables: Variables,
    /// The root's value of each variable.
    pub today: Vec<f64>,
    pub transitions: Vec<Transition>,
    pub warnings: Vec<String>,
    /// Those of the warnings that could explain why no tree can be drawn.
    pub doubts: Vec<String>,
}

/// The nodes of one stage, by their numbers.
struct Level {
    parents: Range<usize>,
    children: usize,
}

impl Level {
    fn nodes(&self) -> Range<usize> {
        self.parents.end..self.parents.end + self.parents.len() * self.children
    }
}

impl Economy {
    /// `lengths` are the recipe's checked stages.
    pub fn tree(mut self, recipe: &TreeRecipe, lengths: &[f64]) -> Result<EventTree> {
        let width = self.variables.count();
        let nodes = recipe.branching.iter().rev().fold(1.0, |below, &children| 1.0 + children as f64 * below);
        let bytes_a_node = size_of::<Event>() + size_of::<f64>() * (1 + width);
        memory::ensure(2.0 * nodes * bytes_a_node as f64, format_args!("a tree of {nodes:.0} nodes"))?;

        let mut values = self.today.clone();
        values.resize(nodes as usize * width, 0.0);
        let mut events = Vec::with_capacity(nodes as usize);
        events.push(self.event(0, 1.0, &recipe.amounts(0.0, 0.0), &self.today));
        let mut moments = Vec::new();
        let mut parents = 0..1;
        let mut time = 0.0;
        for (stage, (&children, &years)) in recipe.branching.iter().zip(lengths).enumerate() {
            let transition = &self.transitions[stage];
            let level = Level { parents, children };
            let (above, drawn) = values[..level.nodes().end * width].split_at_mut(level.parents.end * width);
            let above = &above[level.parents.start * width..];
            let mut matcher = Matcher::new(&transition.law, children, stage == 0);
            draw_level(&mut matcher, transition, &level, recipe.seed, above, drawn)
                .map_err(|rejection| self.refusal(rejection, stage + 1, children))?;
            let others = self.names_of_others(transition);
            moments.push(StageMoments::measure(
                &transition.law,
                others,
                years,
                children,
                drawn,
                matcher.redraws,
            ));
            let shortcomings = shortcomings(&matcher, children, level.parents.len());
            self.warnings.extend(shortcomings.map(|warning| format!("stage {}: {warning}", stage + 1)));

            let amounts = recipe.amounts(time, time + years);
            for (place, child) in drawn.chunks_mut(width).enumerate() {
                let parent = place / children;
                transition.settle(&above[parent * width..][..width], child);
                events.push(self.event(level.parents.start + parent, 1.0 / children as f64, &amounts, child));
            }
            parents = level.nodes();
            time += years;
        }
        self.assemble(events, values, moments)
    }

    /// The amounts that are drawn come from `values`, and the others are the `planned` ones.
    fn event(&self, parent: usize, probability: f64, planned: &Amounts, values: &[f64]) -> Event {
        let amount = |role: ColumnRole, planned: f64| {
            let place = self.variables.amounts.iter().position(|&drawn| drawn == role);
            place.map_or(planned, |place| values[self.variables.amount_places().start + place])
        };
        let liability = amount(ColumnRole::Liability, planned.liability);
        let contribution = amount(ColumnRole::Contribution, planned.contribution);
        Event {
            obligations: amount(ColumnRole::Obligations, planned.obligations),
            payroll: amount(ColumnRole::Payroll, planned.payroll),
            ..Event::new(parent, probability, liability, contribution)
        }
    }

    fn names_of_others(&self, transition: &Transition) -> Vec<String> {
        let amount = |(role, form): (&ColumnRole, &Form)| match form {
            Form::Growth => format!("growth of {}", role.name()),
            Form::Level { .. } => role.name().into(),
        };
        let amounts = self.variables.amounts.iter().zip(&transition.amounts).map(amount);
        self.variables.states.iter().cloned().chain(amounts).collect()
    }

    fn assemble(
        self,
        events: Vec<Event>,
        mut values: Vec<f64>,
        moments: Vec<StageMoments>,
    ) -> Result<EventTree> {
        let width = self.variables.count();
        let places = self.variables.state_places();
        let Variables { assets, states, .. } = self.variables;
        let column =
            |(name, place): (String, usize)| (name, values[place..].iter().step_by(width).copied().collect());
        let states = states.into_iter().zip(places).map(column).collect();
        let mut places = (0..width).cycle();
        values.retain(|_| places.next() < Some(assets.len()));
        // Today's returns may have served the first stage, but nothing is held before the root.
        values[..assets.len()].fill(0.0);
        let tree = Listed::check(assets, Vec::new(), events, values, &|_, cause| Error::argument(cause))?;
        Ok(EventTree { warnings: self.warnings, moments, states, ..tree })
    }

    fn refusal(&self, rejection: Rejection, stage: usize, children: usize) -> Error {
        let closer = "or expected returns that lie closer together, by --shrink-means or --expected-return";
        let cause = match rejection {
            Rejection::Arbitrage => format!("every draw has an arbitrage; use a larger branching, {closer}"),
            Rejection::Premium(ratio) => format!(
                "the means give a portfolio a Sharpe ratio of {ratio:.1}, which is an arbitrage; use a branching of \
                 {:.0} or more, {closer}",
                (ratio * ratio).floor() + 2.0
            ),
            Rejection::Ruin(asset) => format!(
                "every draw has a loss of over 100% in '{}'; use a larger branching, or shorter stages",
                self.variables.assets[asset]
            ),
        };
        // A flaw in the data is the likelier cause, so it comes first.
        let doubts = String::from_iter(self.doubts.first().map(|doubt| format!("{doubt}. As it is, ")));
        Error::argument(format!("{doubts}at stage {stage}, with a branching of {children}, {cause}"))
    }
}

/// Fills `drawn` with the children of the parents, whose values are `above`.
fn draw_level(
    matcher: &mut Matcher,
    transition: &Transition,
    level: &Level,
    seed: u64,
    above: &[f64],
    drawn: &mut [f64],
) -> std::result::Result<(), Rejection> {
    let width = transition.law.moments.len();
    let distinct = (MOST_DISTINCT / level.children).max(FEWEST_FAMILIES).min(matcher.affordable_nodes());
    let mut pool = Vec::<Surprises>::new();
    for (place, (parent, family)) in
        above.chunks(width).zip(drawn.chunks_mut(level.children * width)).enumerate()
    {
        let means = transition.means(parent);
        let fits =
            |surprises: &Surprises| !transition.has_memory() || matcher.check(&means, surprises).is_ok();
        if !pool.get(place % distinct).is_some_and(fits) {
            let mut generator = ChaCha8Rng::seed_from_u64(seed);
            generator.set_stream((level.parents.start + place) as u64);
            pool.resize(pool.len().max(place % distinct + 1), Vec::new());
            pool[place % distinct] = matcher.draw(&means, &mut generator)?;
        }
        for (child, values) in family.chunks_mut(width).enumerate() {
            for ((value, mean), surprises) in values.iter_mut().zip(&means).zip(&pool[place % distinct]) {
                *value = mean + surprises[child];
            }
        }
    }
    Ok(())
}

/// What a stage had to give up.
fn shortcomings(matcher: &Matcher, children: usize, parents: usize) -> impl Iterator<Item = String> + use<> {
    let needed = matcher.children_needed();
    let covariances = (children < needed).then(|| match matcher.lacks_room() {
        true => format!(
            "a branching of {children} is too small for these assets, whose covariances need {needed}; only the {} are \
             matched, and a plan may trust hedges that do not exist",
            if children > 2 { "means and variances" } else { "means" }
        ),
        false => format!(
            "a branching of {children} matches the assets, and how the states and amounts move with them, but their own \
             risks need {needed}"
        ),
    });
    let shapes = (matcher.plain_nodes > 0).then(|| {
        let nodes = match parents {
            1 => "the root".into(),
            _ => format!("{} of the nodes that were drawn", matcher.plain_nodes),
        };
        format!(
            "skewness and kurtosis were given up at {nodes}, since they kept giving an arbitrage or a loss of \
             over 100%; use a larger branching, or --shrink-means"
        )
    });
    covariances.into_iter().chain(shapes)
}
