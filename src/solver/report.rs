//! Turns what the method found into the user's solution.

use super::attempts::Answer;
use crate::model::NodeValues;
use crate::par::gather_whole;
use crate::{Certificate, Communicator, Model, Report, Solution, Status, check};

/// The size of the whole tree.
struct Totals {
    variables: u64,
    constraints: u64,
    nodes: u64,
    stages: u64,
}

impl Totals {
    fn of(model: &Model, ranks: &Communicator) -> Self {
        let top = 0..if ranks.rank() > 0 { model.shared_nodes } else { 0 };
        let mut own =
            [model.column_count(), model.row_count(), model.node_count() - top.len(), model.stage_count()];
        for shape in top.map(|node| model.shape(node)) {
            own[0] -= shape.column_count();
            own[1] -= shape.row_count();
        }
        let all = ranks.all_gather(&own.map(|count| count as u64));
        let total = |k: usize| all.iter().map(|counts| counts[k]).sum();
        let stages = all.iter().map(|counts| counts[3]).max().unwrap_or(0);
        Self { variables: total(0), constraints: total(1), nodes: total(2), stages }
    }
}

pub(super) fn solution(
    answer: Answer,
    model: &Model,
    ranks: &Communicator,
    nonconvex_term: Option<String>,
    tolerance: f64,
) -> Solution {
    let totals = Totals::of(model, ranks);
    let Answer { verdict, point, work } = answer;
    let measured = point.measured;
    let has_objective =
        !matches!(verdict.status, Status::Infeasible | Status::Unbounded | Status::LocallyInfeasible);
    let report = Report {
        status: verdict.status,
        message: verdict.message,
        objective: (has_objective && measured.objective.is_finite()).then_some(measured.objective),
        convex: nonconvex_term.is_none(),
        nonconvex_term,
        iterations: work.iterations,
        factorizations: work.effort.factorizations,
        primal_residual: measured.primal_residual,
        dual_residual: measured.dual_residual,
        gap: measured.gap,
        worst_violation: check::worst_violation(model, ranks, &measured.activities),
        variables: totals.variables,
        constraints: totals.constraints,
        nodes: totals.nodes,
        stages: totals.stages,
        threads: work.threads,
        ranks: ranks.size(),
        warm_started: work.warm_started,
        analysis_reused: work.analysis_reused,
        low_memory: work.low_memory,
        seconds: 0.0,
        factor_seconds: work.effort.factoring.as_secs_f64(),
        substitution_seconds: work.effort.solving.as_secs_f64(),
    };
    Solution {
        report,
        tolerance,
        values: point.values,
        reduced_costs: measured.reduced_costs,
        activities: measured.activities,
        duals: point.duals,
        certificate: verdict.certificate.map(Certificate),
        subgradients: point.subgradients,
    }
}

/// Widens the solution of this rank's share to the whole model, which every rank was given.
pub(super) fn gather(solution: &mut Solution, whole: &Model, share: &Model, ranks: &Communicator) {
    let Solution { report, values, reduced_costs, activities, duals, certificate, subgradients, .. } =
        solution;
    let [columns, rows, kinks] = [NodeValues::for_columns, NodeValues::for_rows, NodeValues::for_kinks];
    let proof = certificate
        .as_mut()
        .map(|proof| (&mut proof.0, if report.status == Status::Infeasible { rows } else { columns }));
    let always = [(values, columns), (reduced_costs, columns), (activities, rows), (duals, rows)];
    for (numbers, room) in
        always.into_iter().chain(proof).chain(subgradients.as_mut().map(|numbers| (numbers, kinks)))
    {
        *numbers = gather_whole(whole, share, ranks, numbers, room);
    }
}
