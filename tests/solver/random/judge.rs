//! Judges a verdict against the planted truth, and its evidence against the program's own lists.

use super::{Program, Sum, Truth};
use arbora::{Solution, Status};

/// How far a point may be outside its bounds, and a sum that should vanish from zero, relative to its terms.
const SLACK: f64 = 1e-7;
const OBJECTIVE_ERROR: f64 = 1e-6;

#[derive(Debug, PartialEq)]
pub enum Outcome {
    Right,
    Unsolved(Status),
    Wrong(String),
}

type Evidence = Result<(), String>;

fn require(condition: bool, fault: impl Fn() -> String) -> Evidence {
    if condition { Ok(()) } else { Err(fault()) }
}

impl Program {
    pub fn judge(&self, truth: Truth, solution: &Solution) -> Outcome {
        let proof = || self.gather(|node| solution.certificate().unwrap().of_node(node));
        let evidence = match (solution.report().status, truth) {
            (Status::Optimal, Truth::Optimal(objective)) => self.verify_optimum(solution, objective),
            (Status::Infeasible, Truth::Infeasible) => self.verify_contradiction(&proof()),
            (Status::Unbounded, Truth::Unbounded) => self.verify_ray(&proof()),
            (
                status @ (Status::Optimal
                | Status::Infeasible
                | Status::Unbounded
                | Status::LocallyInfeasible),
                _,
            ) => Err(format!("called {status}, but it is {truth:?}")),
            (status, _) => return Outcome::Unsolved(status),
        };
        evidence.map_or_else(Outcome::Wrong, |()| Outcome::Right)
    }

    pub(super) fn gather<'a>(&self, of_node: impl Fn(usize) -> &'a [f64]) -> Vec<f64> {
        (0..self.nodes.len()).flat_map(|node| of_node(self.place(node))).copied().collect()
    }

    fn verify_optimum(&self, solution: &Solution, planted: f64) -> Evidence {
        let found = self.sign() * solution.report().objective.unwrap();
        let is_near = |a: f64, b: f64| (a - b).abs() <= OBJECTIVE_ERROR * (1.0 + b.abs());
        require(is_near(found, planted), || format!("the objective is {found}, not {planted}"))?;
        let x = self.gather(|node| solution.values(node));
        let columns = self
            .columns
            .iter()
            .zip(&x)
            .map(|(column, &x)| (column.bounds, Sum { value: x, size: 1.0 + x.abs() }));
        let rows = self.rows.iter().zip(self.activities(&x));
        let rows = rows.map(|(row, sum)| (row.bounds, Sum { size: row.scale + sum.size, ..sum }));
        for ([lower, upper], Sum { value, size }) in columns.chain(rows) {
            let violation = (lower - value).max(value - upper);
            require(violation <= SLACK * size, || format!("{value} is outside [{lower}, {upper}]"))?;
        }
        if self.nonlinear {
            return Ok(());
        }
        require(is_near(self.objective(&x), found), || "the objective is not that of the point".into())?;
        self.verify_duals(solution, &x)
    }

    /// Reduced costs follow from the duals, and point to no missing bound however unlikely their node is.
    fn verify_duals(&self, solution: &Solution, x: &[f64]) -> Evidence {
        let y: Vec<f64> = self.gather(|node| solution.duals(node)).iter().map(|y| self.sign() * y).collect();
        let (combined, curvature) = (self.combined_rows(&y), self.curvature(x));
        let reported = self.gather(|node| solution.reduced_costs(node));
        for (k, column) in self.columns.iter().enumerate() {
            let reduced = column.cost + curvature[k].value - combined[k].value;
            let size =
                self.nodes[column.node].weight + column.cost.abs() + curvature[k].size + combined[k].size;
            let has_bound = column.bounds[usize::from(reduced < 0.0)].is_finite();
            let is_right = (reduced - self.sign() * reported[k]).abs() <= SLACK * size
                && (has_bound || reduced.abs() <= SLACK * size);
            require(is_right, || {
                format!("column {k} has reduced cost {reduced}, reported as {}", reported[k])
            })?;
        }
        Ok(())
    }

    /// The rows, combined, ask for more than any point within the columns' bounds gives.
    fn verify_contradiction(&self, y: &[f64]) -> Evidence {
        let weighed = self.rows.iter().zip(y).filter(|(_, y)| **y != 0.0);
        let asked: f64 = weighed.map(|(row, &y)| y * row.bounds[usize::from(y < 0.0)]).sum();
        let most = self.columns.iter().zip(self.combined_rows(y)).map(|(column, Sum { value, size })| {
            let bound = column.bounds[usize::from(value > 0.0)];
            if bound.is_infinite() && value.abs() <= SLACK * size { 0.0 } else { value * bound }
        });
        let most: f64 = most.sum();
        require(asked > most, || format!("the certificate asks for {asked}, and {most} is possible"))
    }

    /// No bound blocks the ray, no square bends it, and the cost falls along it.
    fn verify_ray(&self, ray: &[f64]) -> Evidence {
        let columns =
            self.columns.iter().zip(ray).map(|(column, &value)| (column.bounds, Sum { value, size: 0.0 }));
        let rows = self.rows.iter().map(|row| row.bounds).zip(self.activities(ray));
        let bends = self.curvature(ray).into_iter().map(|sum| ([0.0; 2], sum));
        for (bounds, Sum { value, size }) in columns.chain(rows).chain(bends) {
            let is_free = bounds[usize::from(value > 0.0)].is_infinite() || value.abs() <= SLACK * size;
            require(is_free, || format!("the ray moves by {value} against {bounds:?}"))?;
        }
        let slope: f64 = self.columns.iter().zip(ray).map(|(column, step)| column.cost * step).sum();
        require(slope < 0.0, || format!("the cost changes by {slope} along the ray"))
    }
}
