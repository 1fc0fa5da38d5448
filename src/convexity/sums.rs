//! The curvature of a sum, whose products of affine factors are judged together.

use super::graph::{Datum, Id, Part};
use super::interval::{Interval, Signs};
use super::quadratic::{Form, Variable};
use super::study::Study;
use crate::expr::Interpreter;
use crate::{Column, Model, Number};

/// No more products than this are multiplied out for a proof.
const MOST_PRODUCTS: usize = 20_000_000;

/// Two variables, and up to three factors of their coefficient.
type Product = ([Variable; 2], [Option<Datum>; 3]);

impl Study {
    /// Of a sum together with `products` of columns.
    pub(super) fn curvature_of_sum(
        &self,
        sum: Option<Id>,
        products: &[(Column, Column, Number)],
        model: &Model,
    ) -> Signs {
        let (mut others, mut quadratics) = (Signs::NONE, Signs::NONE);
        let mut terms = sum.map_or(Vec::new(), |sum| self.graph.terms(sum));
        terms.retain(|&(term, coefficient)| {
            let is_quadratic = self.graph.affine_factors(term).is_some();
            let group = if is_quadratic { &mut quadratics } else { &mut others };
            *group = *group | (self.signs(coefficient) * self.curvatures[term]);
            is_quadratic
        });
        for &(first, second, number) in products {
            let range = match number {
                Number::Constant(value) => Some(Interval::point(value)),
                Number::Parameter(parameter) => self.setting.parameters.get(parameter.index()).copied(),
            };
            quadratics = quadratics | range.filter(|_| first == second).map_or(Signs::BOTH, Interval::signs);
        }
        if quadratics == Signs::BOTH && others != Signs::BOTH {
            let expanded = self.multiply_out(&terms, false);
            quadratics =
                expanded.map_or(quadratics, |expanded| self.signs_of_form(&expanded, products, model));
        }
        others | quadratics
    }

    /// Whether a part is a quadratic that no values of the columns make negative.
    pub(super) fn is_nonnegative_quadratic(&self, id: Id, model: &Model) -> bool {
        let terms = self.graph.terms(id);
        let constant = if let Part::Sum(constant, _) = self.graph.parts[id] { Some(constant) } else { None };
        let factors = |term: Id| self.graph.affine_factors(term);
        if self.graph.is_affine(id)
            || !terms.iter().all(|term| factors(term.0).is_some() || self.graph.is_affine(term.0))
        {
            return false;
        }
        let is_square = |&(term, coefficient): &(Id, _)| {
            factors(term).is_some_and(|[x, y]| x == y) && !self.signs(coefficient).negative
        };
        if terms.iter().all(is_square) && !self.signs(constant).negative {
            return true;
        }
        self.multiply_out(&terms, true).is_some_and(|mut products| {
            products.extend(constant.map(|constant| ([None; 2], [Some(constant), None, None])));
            !self.signs_of_form(&products, &[], model).negative
        })
    }

    /// No coefficient is 1.
    pub(super) fn signs(&self, coefficient: Option<Datum>) -> Signs {
        coefficient.map_or(Signs::POSITIVE, |datum| self.data[datum].signs())
    }

    /// Takes terms that are columns, or products of affine factors.
    fn multiply_out(&self, terms: &[(Id, Option<Datum>)], with_constants: bool) -> Option<Vec<Product>> {
        let monomials = |factor: Id| {
            let column =
                |id: Id| if let Part::Column(column) = self.graph.parts[id] { Some(column) } else { None };
            let mut all =
                Vec::from_iter(self.graph.terms(factor).into_iter().map(|(id, datum)| (column(id), datum)));
            if let (Part::Sum(constant, _), true) = (&self.graph.parts[factor], with_constants) {
                all.push((None, Some(*constant)));
            }
            all
        };
        let mut products = Vec::new();
        for &(term, coefficient) in terms {
            let [left, right] = match self.graph.affine_factors(term) {
                Some(factors) => factors.map(monomials),
                None => [monomials(term), vec![(None, None)]],
            };
            if products.len() + left.len() * right.len() > MOST_PRODUCTS {
                return None;
            }
            for &(first, outer) in &left {
                products.extend(
                    right.iter().map(|&(second, inner)| ([first, second], [coefficient, outer, inner])),
                );
            }
        }
        Some(products)
    }

    /// The signs that a form takes in any node. Coefficients that vary are taken a node at a time, since
    /// their ranges would not show that each node's matrix is semidefinite.
    fn signs_of_form(
        &self,
        expanded: &[Product],
        products: &[(Column, Column, Number)],
        model: &Model,
    ) -> Signs {
        let pairs = expanded.iter().map(|product| product.0);
        let mut form =
            Form::new(pairs.chain(products.iter().map(|product| [Some(product.0), Some(product.1)])));
        let mut signs_with = |datum: &dyn Fn(Datum) -> f64, numbers: &[f64]| {
            let coefficients =
                expanded.iter().map(|product| product.1.into_iter().flatten().map(datum).product());
            form.signs(coefficients.chain(products.iter().map(|product| product.2.at(numbers))))
        };
        let mut data = expanded.iter().flat_map(|product| product.1).flatten();
        if data.all(|datum| self.data[datum].value().is_some())
            && !products.iter().any(|product| product.2.varies())
        {
            return signs_with(&|datum| self.data[datum].low, &[]);
        }
        let table = &model.tables[model.shape_id(self.setting.node).index()];
        let (mut interpreter, mut signs) = (Interpreter::new(&self.graph.data), Signs::NONE);
        for slot in 0..table.nodes {
            let numbers = &table.values[slot * table.stride..][..table.stride];
            let data = Vec::from_iter(interpreter.run(numbers, |_| f64::NAN));
            signs = signs | signs_with(&|datum| data[datum], numbers);
            if signs == Signs::BOTH {
                break;
            }
        }
        signs
    }
}
