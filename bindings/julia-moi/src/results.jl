# Solving, and the answer in MathOptInterface's terms.

"For each status: the termination where the model is convex and where it may not be, and what the point is."
const ENDINGS = Dict(
    :optimal => (MOI.OPTIMAL, MOI.LOCALLY_SOLVED, MOI.FEASIBLE_POINT),
    :almost_optimal => (MOI.ALMOST_OPTIMAL, MOI.ALMOST_LOCALLY_SOLVED, MOI.NEARLY_FEASIBLE_POINT),
    :infeasible => (MOI.INFEASIBLE, MOI.INFEASIBLE, MOI.NO_SOLUTION),
    :unbounded => (MOI.DUAL_INFEASIBLE, MOI.DUAL_INFEASIBLE, MOI.NO_SOLUTION),
    :locally_infeasible => (MOI.LOCALLY_INFEASIBLE, MOI.LOCALLY_INFEASIBLE, MOI.INFEASIBLE_POINT),
    :iteration_limit => (MOI.ITERATION_LIMIT, MOI.ITERATION_LIMIT, MOI.UNKNOWN_RESULT_STATUS),
    :time_limit => (MOI.TIME_LIMIT, MOI.TIME_LIMIT, MOI.UNKNOWN_RESULT_STATUS),
    :interrupted => (MOI.INTERRUPTED, MOI.INTERRUPTED, MOI.UNKNOWN_RESULT_STATUS),
    :numerical_failure => (MOI.NUMERICAL_ERROR, MOI.NUMERICAL_ERROR, MOI.UNKNOWN_RESULT_STATUS),
)
const UNKNOWN_ENDING = (MOI.OTHER_ERROR, MOI.OTHER_ERROR, MOI.UNKNOWN_RESULT_STATUS)

function MOI.optimize!(optimizer::Optimizer)
    MOI.is_empty(optimizer) && MOI.copy_to(optimizer, MOI.Utilities.Model{Float64}())
    optimizer.answer = nothing
    Arbora.set_log!(optimizer.solver, optimizer.silent ? nothing : println)
    try
        Arbora.solve!(optimizer.solver)
    catch exception
        # Ctrl-C leaves the best point, and its status tells of it.
        exception isa InterruptException || rethrow()
    end
    optimizer.answer = Answer(optimizer.problem, Arbora.Result(optimizer.solver))
    return nothing
end

function Answer(problem::Problem, result::Arbora.Result)
    if_convex, otherwise, point = get(ENDINGS, result.status, UNKNOWN_ENDING)
    termination = result.convex ? if_convex : otherwise
    primal_status = dual_status = point
    values, activities, ray = result.values, result.activities, result.certificate
    # A dual here is the slope of the objective that is minimised.
    row_duals, column_duals = problem.sense * result.duals, problem.sense * result.reduced_costs
    if result.status == :unbounded
        primal_status = MOI.INFEASIBILITY_CERTIFICATE
        values, activities = ray, linear_part(problem) * ray
    elseif result.status == :infeasible && is_farkas_ray(problem, ray)
        dual_status = MOI.INFEASIBILITY_CERTIFICATE
        row_duals, column_duals = ray, -(linear_part(problem)' * ray)
    end
    return Answer(result, termination, primal_status, dual_status, values, activities, row_duals, column_duals)
end

"Crossed bounds need no multiplier, and MathOptInterface has no form for a proof that rests on a quadratic row."
function is_farkas_ray(problem, ray)
    return ray !== nothing && !all(iszero, ray) && all(row -> iszero(ray[row]), keys(problem.row_products))
end

"The answer, which must have the result that `attribute` asks about."
function answer(optimizer, attribute)
    MOI.check_result_index_bounds(optimizer, attribute)
    return optimizer.answer::Answer
end

function MOI.get(optimizer::Optimizer, ::MOI.TerminationStatus)
    return optimizer.answer === nothing ? MOI.OPTIMIZE_NOT_CALLED : optimizer.answer.termination
end

function MOI.get(optimizer::Optimizer, ::MOI.RawStatusString)
    optimizer.answer === nothing && return "optimize! has not been called"
    result = optimizer.answer.result
    return isempty(result.message) ? string(result.status) : "$(result.status): $(result.message)"
end

function MOI.get(optimizer::Optimizer, attribute::Union{MOI.PrimalStatus,MOI.DualStatus})
    (optimizer.answer === nothing || attribute.result_index != 1) && return MOI.NO_SOLUTION
    return attribute isa MOI.PrimalStatus ? optimizer.answer.primal_status : optimizer.answer.dual_status
end

function MOI.get(optimizer::Optimizer, ::MOI.ResultCount)
    return Int(any(side -> MOI.get(optimizer, side) != MOI.NO_SOLUTION, (MOI.PrimalStatus(), MOI.DualStatus())))
end

statistic(optimizer, name, default) = optimizer.answer === nothing ? default : getfield(optimizer.answer.result, name)

MOI.get(optimizer::Optimizer, ::MOI.SolveTimeSec) = statistic(optimizer, :seconds, NaN)
MOI.get(optimizer::Optimizer, ::MOI.BarrierIterations) = statistic(optimizer, :iterations, 0)
MOI.get(optimizer::Optimizer, ::MOI.RelativeGap) = statistic(optimizer, :gap, NaN)

function MOI.get(optimizer::Optimizer, attribute::MOI.ObjectiveValue)
    found = answer(optimizer, attribute)
    is_ray = found.primal_status == MOI.INFEASIBILITY_CERTIFICATE
    return is_ray ? optimizer.problem.costs' * found.values : something(found.result.objective, NaN)
end

"The Lagrangian at the point; for a Farkas ray, by how much the bounds that it combines contradict each other."
function MOI.get(optimizer::Optimizer, attribute::MOI.DualObjectiveValue)
    found, problem = answer(optimizer, attribute), optimizer.problem
    is_ray = found.dual_status == MOI.INFEASIBILITY_CERTIFICATE
    rows = priced_distance(problem.rows, found.row_duals, is_ray ? 0.0 : found.activities)
    columns = priced_distance(problem.columns, found.column_duals, is_ray ? 0.0 : found.values)
    return (is_ray ? 0.0 : something(found.result.objective, NaN)) + problem.sense * (rows + columns)
end

"The sum of each dual times the way from its level to the bound that it belongs to."
function priced_distance(items, duals, levels)
    distances = ifelse.(duals .> 0, items.lower, items.upper) .- levels
    # A dual towards an infinite bound is rounding.
    return sum(duals .* ifelse.(isfinite.(distances), distances, 0.0))
end

function MOI.get(optimizer::Optimizer, attribute::MOI.VariablePrimal, variable::MOI.VariableIndex)
    return answer(optimizer, attribute).values[variable.value]
end

function MOI.get(optimizer::Optimizer, attribute::MOI.ConstraintPrimal, index::MOI.ConstraintIndex{F}) where {F}
    found = answer(optimizer, attribute)
    return (F == MOI.VariableIndex ? found.values : found.activities)[index.value]
end

function MOI.get(optimizer::Optimizer, attribute::MOI.ConstraintDual, index::MOI.ConstraintIndex{F,S}) where {F,S}
    found = answer(optimizer, attribute)
    F == MOI.VariableIndex || return found.row_duals[index.value]
    # A column has one multiplier, whose sign says which of its two bounds it belongs to.
    dual = found.column_duals[index.value]
    return S <: MOI.GreaterThan ? max(dual, 0.0) : S <: MOI.LessThan ? min(dual, 0.0) : dual
end
