//! Range, curvature and push of each part of one shape's terms.
//!
//! Ranges and curvature pass from the columns up, by the rules of disciplined convex programming (Grant,
//! Boyd and Ye, 2006). The push passes from the objective and the rows down: it is the sign of what the model
//! loses as a part grows.

use super::functions::Behaviour;
use super::graph::{Graph, Id, Part};
use super::interval::{Interval, Signs};
use super::ranges;
use super::setting::Setting;
use crate::expr::Unary;
use crate::{Model, Result, Target};

pub(crate) struct Study {
    pub graph: Graph,
    pub setting: Setting,
    /// The range of each of `Graph::data`, over all nodes.
    pub data: Vec<Interval>,
    /// That of a kink is open on the side to which an epigraph would let it go.
    pub ranges: Vec<Interval>,
    /// None for an affine part, and positive alone for a convex one.
    pub curvatures: Vec<Signs>,
    /// Convex quadratics that are nowhere negative, where they stand under a root or over a divisor.
    pub is_squared_norm: Vec<bool>,
    pub pushes: Vec<Signs>,
    /// Of the objective's terms together with the shape's quadratic terms.
    pub objective_curvature: Signs,
}

impl Study {
    pub(super) fn new(model: &Model, setting: Setting) -> Result<Self> {
        let graph = Graph::of(model.shape(setting.node))?;
        let (data, count) = (ranges::of_data(&graph.data, &setting.parameters), graph.parts.len());
        let mut study = Self {
            graph,
            setting,
            data,
            ranges: Vec::with_capacity(count),
            curvatures: Vec::with_capacity(count),
            is_squared_norm: vec![false; count],
            pushes: vec![Signs::NONE; count],
            objective_curvature: Signs::NONE,
        };
        for id in 0..count {
            study.find_squared_norm(id, model);
            study.ranges.push(study.range(id));
            study.curvatures.push(study.curvature(id, model));
        }
        let objective = study.graph.roots.iter().find(|root| root.0 == Target::Objective).map(|root| root.1);
        study.objective_curvature = match (objective, &model.shape(study.setting.node).quadratic[..]) {
            (Some(root), []) => study.curvatures[root],
            (root, products) => study.curvature_of_sum(root, products, model),
        };
        study.pass_pushes_down(model);
        Ok(study)
    }

    /// For a function of one argument: the argument, and how the function behaves over its range.
    pub fn function(&self, id: Id) -> Option<(Id, Behaviour)> {
        match self.graph.parts[id] {
            Part::Unary(op, x) => Some((x, Behaviour::of(op, self.ranges[x]))),
            Part::Power(x, exponent) => Some((x, Behaviour::of_power(self.ranges[x], self.data[exponent]))),
            _ => None,
        }
    }

    /// The range of each part where the nodes start. None if no column has a start.
    pub fn ranges_at_start(&self) -> Option<Vec<Interval>> {
        let columns = &self.setting.columns;
        columns.values().find(|column| column[1] != Interval::EMPTY)?;
        let start = |column| match columns[&column] {
            [bounds, Interval::EMPTY] => Interval::point(0f64.clamp(bounds.low, bounds.high)),
            [_, starts] => starts,
        };
        let mut ranges: Vec<Interval> = Vec::with_capacity(self.ranges.len());
        (0..self.ranges.len())
            .for_each(|id| ranges.push(self.graph.range(id, &self.data, start, |x| ranges[x])));
        Some(ranges)
    }

    /// The quadratic under the root, if this part is a Euclidean norm.
    pub fn norm(&self, id: Id) -> Option<Id> {
        self.radicand(id).filter(|&square| self.is_squared_norm[square])
    }

    fn radicand(&self, id: Id) -> Option<Id> {
        match self.graph.parts[id] {
            Part::Power(x, exponent) if self.graph.data[exponent].number() == Some(0.5) => Some(x),
            _ => None,
        }
    }

    fn find_squared_norm(&mut self, id: Id, model: &Model) {
        let numerator =
            if let Part::Quotient([above, _]) = self.graph.parts[id] { Some(above) } else { None };
        if let Some(square) = self.radicand(id).or(numerator)
            && self.is_nonnegative_quadratic(square, model)
        {
            self.is_squared_norm[square] = true;
            self.ranges[square] = self.ranges[square].within(Interval::NONNEGATIVE);
        }
    }

    fn range(&self, id: Id) -> Interval {
        let range =
            self.graph.range(id, &self.data, |column| self.setting.columns[&column][0], |x| self.ranges[x]);
        match self.graph.parts[id] {
            _ if range.value().is_some() => range,
            Part::Least(_) => Interval { low: f64::NEG_INFINITY, ..range },
            Part::Greatest(_) | Part::Unary(Unary::Abs, _) => Interval { high: f64::INFINITY, ..range },
            _ if self.norm(id).is_some() => Interval { high: f64::INFINITY, ..range },
            _ => range,
        }
    }

    fn curvature(&self, id: Id, model: &Model) -> Signs {
        let joined =
            |branches: &[Id], own: Signs| branches.iter().fold(own, |all, &x| all | self.curvatures[x]);
        let composed = match &self.graph.parts[id] {
            Part::Column(_) => return Signs::NONE,
            _ if self.ranges[id].value().is_some() => return Signs::NONE,
            Part::Sum(..) => return self.curvature_of_sum(Some(id), &[], model),
            Part::Greatest(branches) => joined(branches, Signs::POSITIVE),
            Part::Least(branches) => joined(branches, Signs::NEGATIVE),
            _ => self.function(id).map_or(Signs::BOTH, |(x, function)| {
                // Where the argument can leave the domain, the points at which it does not must be convex.
                let keeps_domain = !(self.wall(x, function.domain) * self.curvatures[x]).negative;
                if keeps_domain {
                    function.curvature | (function.slope * self.curvatures[x])
                } else {
                    Signs::BOTH
                }
            }),
        };
        if composed == Signs::BOTH { self.curvature_of_atom(id).unwrap_or(composed) } else { composed }
    }

    /// How the ends of `domain` push on a part that can reach beyond them.
    fn wall(&self, id: Id, domain: Interval) -> Signs {
        Signs { negative: self.ranges[id].low < domain.low, positive: self.ranges[id].high > domain.high }
    }

    /// Each operand of a part, with the signs of the part's slope in it.
    pub fn slopes(&self, id: Id) -> Vec<(Id, Signs)> {
        let signs = |x: Id| self.ranges[x].signs();
        match &self.graph.parts[id] {
            Part::Sum(_, terms) => terms.iter().map(|&(x, factor)| (x, self.data[factor].signs())).collect(),
            &Part::Product([x, y]) => vec![(x, signs(y)), (y, signs(x))],
            &Part::Quotient([x, y]) if signs(y) == Signs::BOTH => vec![(x, Signs::BOTH), (y, Signs::BOTH)],
            &Part::Quotient([x, y]) => vec![(x, signs(y)), (y, -signs(x))],
            Part::Greatest(branches) | Part::Least(branches) => {
                branches.iter().map(|&x| (x, Signs::POSITIVE)).collect()
            }
            _ => Vec::from_iter(self.function(id).map(|(x, function)| (x, function.slope))),
        }
    }

    fn pass_pushes_down(&mut self, model: &Model) {
        for &(target, root) in &self.graph.roots {
            self.pushes[root] = self.pushes[root] | self.setting.push(target, model);
        }
        for id in (0..self.graph.parts.len()).rev() {
            let wall = self.function(id).map_or(Signs::NONE, |(x, function)| self.wall(x, function.domain));
            for (x, slope) in self.slopes(id) {
                self.pushes[x] = self.pushes[x] | (self.pushes[id] * slope) | wall;
            }
        }
    }
}
