//! What a solve returns.

use super::NodeValues;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The point meets the tolerance on the original model. Of a nonconvex model it is a local solution.
    Optimal,
    /// No point meets the constraints; a checked certificate shows it.
    Infeasible,
    /// The objective improves without end; a checked ray shows it.
    Unbounded,
    /// Progress ended at a point that meets only a looser tolerance.
    AlmostOptimal,
    /// The nonlinear method ended at a local minimum of the constraint violation.
    LocallyInfeasible,
    /// The option `max_iterations` ended it.
    IterationLimit,
    /// The option `time_limit` ended it.
    TimeLimit,
    /// The caller ended it.
    Interrupted,
    /// No further progress was possible.
    NumericalFailure,
}

impl Status {
    /// The word for this status in reports, such as `almost_optimal`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::AlmostOptimal => "almost_optimal",
            Self::LocallyInfeasible => "locally_infeasible",
            Self::IterationLimit => "iteration_limit",
            Self::TimeLimit => "time_limit",
            Self::Interrupted => "interrupted",
            Self::NumericalFailure => "numerical_failure",
        }
    }
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.as_str())
    }
}

/// The state of a solve after an iteration.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Steps taken so far.
    pub iteration: u64,
    /// In the model's own sense.
    pub objective: f64,
    /// Relative violation of the rows.
    pub primal_residual: f64,
    /// Relative violation of the dual conditions.
    pub dual_residual: f64,
    /// Relative complementarity gap.
    pub gap: f64,
    /// Seconds since the solve began.
    pub seconds: f64,
}

/// By how much a point breaks a row, in the row's own units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The row's name.
    pub row: String,
    /// Its node's name.
    pub node: String,
    /// How far its activity is beyond a side; 0 if it holds.
    pub amount: f64,
}

/// The outcome and statistics of a solve. Counts cover all ranks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// How it ended.
    pub status: Status,
    /// Why, where the status does not say it all: for an infeasible model, the rows that weigh most.
    pub message: String,
    /// In the model's own sense, constant included. None for an infeasible or unbounded model.
    pub objective: Option<f64>,
    /// Whether the model is known to be convex, so that an optimum is global.
    pub convex: bool,
    /// If it is not, the first term that the rules cannot show to be convex, and where it stands.
    pub nonconvex_term: Option<String>,
    /// Steps taken.
    pub iterations: u64,
    /// Factorisations, those of a dropped warm start and of inertia corrections included.
    pub factorizations: u64,
    /// Relative violation of the original rows and bounds.
    pub primal_residual: f64,
    /// Relative violation of the dual conditions.
    pub dual_residual: f64,
    /// Relative complementarity gap.
    pub gap: f64,
    /// The row that is broken by the largest amount or, if none is, the nearest to a side. None without rows.
    pub worst_violation: Option<Violation>,
    /// Columns as the user stated them.
    pub variables: u64,
    /// Rows as the user stated them.
    pub constraints: u64,
    /// Nodes of the tree.
    pub nodes: u64,
    /// Levels of the tree.
    pub stages: u64,
    /// Threads in each rank.
    pub threads: usize,
    /// Processes.
    pub ranks: usize,
    /// Whether the answer came from a warm start.
    pub warm_started: bool,
    /// Whether the analysis of an earlier solve served again.
    pub analysis_reused: bool,
    /// Whether leaf factors were recomputed to save memory.
    pub low_memory: bool,
    /// Seconds for the whole solve, analysis included.
    pub seconds: f64,
    /// Of those, seconds in factorisations.
    pub factor_seconds: f64,
    /// Of those, seconds in solves with the factors.
    pub substitution_seconds: f64,
}

/// The proof behind an `infeasible` or `unbounded` verdict, checked on the original model.
#[derive(Clone, Debug)]
pub struct Certificate(pub(crate) NodeValues);

impl Certificate {
    /// A node's part of the proof.
    ///
    /// For an infeasible model it is a multiplier for each row, positive where the row's lower bound
    /// counts: no point within the column bounds meets the rows so combined. For an unbounded model it is
    /// a direction for each column, along which the objective improves and every constraint keeps holding.
    /// In a nonlinear model the columns that move most may have to move ever faster.
    pub fn of_node(&self, node: usize) -> &[f64] {
        self.0.of(node)
    }
}

/// The best point of a solve, with its report. Methods panic on a node that does not exist.
///
/// A dual or reduced cost is the derivative of the optimal objective, in the model's own sense, with
/// respect to the active bound. It therefore includes the node's weight.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) report: Report,
    /// What the solve was asked for.
    pub(crate) tolerance: f64,
    pub(crate) values: NodeValues,
    pub(crate) reduced_costs: NodeValues,
    pub(crate) activities: NodeValues,
    pub(crate) duals: NodeValues,
    pub(crate) certificate: Option<Certificate>,
    /// What shows the point optimal at its kinks: see `NodeValues::for_kinks`.
    pub(crate) subgradients: Option<NodeValues>,
}

impl Solution {
    /// The outcome and statistics.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The values of a node's columns.
    pub fn values(&self, node: usize) -> &[f64] {
        self.values.of(node)
    }

    /// The reduced costs of a node's columns.
    pub fn reduced_costs(&self, node: usize) -> &[f64] {
        self.reduced_costs.of(node)
    }

    /// The values of a node's rows.
    pub fn activities(&self, node: usize) -> &[f64] {
        self.activities.of(node)
    }

    /// The duals of a node's rows.
    pub fn duals(&self, node: usize) -> &[f64] {
        self.duals.of(node)
    }

    /// The proof of an infeasible or unbounded verdict.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }
}
