# A solve's results as values with fields, which outlive the solver.

"""
    Result(solver; node)

What the last solve found. The vectors are those of `node`, or by default of all nodes, one after the other.
A field is `nothing` where the solve has no such thing, as an infeasible model has no `objective`.
"""
struct Result
    status::Symbol
    message::String
    objective::Union{Nothing,Float64}
    values::Vector{Float64}
    reduced_costs::Vector{Float64}
    activities::Vector{Float64}
    duals::Vector{Float64}
    certificate::Union{Nothing,Vector{Float64}}
    figures::Dict{String,Float64}
    primal_residual::Float64
    dual_residual::Float64
    gap::Float64
    iterations::Int
    factorizations::Int
    seconds::Float64
    threads::Int
    variables::Int
    constraints::Int
    nodes::Int
    stages::Int
    warm_started::Bool
    analysis_reused::Bool
    low_memory::Bool
    convex::Bool
    nonconvex_term::String
    warnings::Vector{String}
    worst_violation::Union{Nothing,@NamedTuple{row::String, node::String, amount::Float64}}
end

function worst_violation(solver)
    node = get_text(solver, :worst_violation_node)
    isempty(node) && return nothing
    return (row = get_text(solver, :worst_violation_row), node = node, amount = get_real(solver, :worst_violation))
end

function Result(solver::Solver; node = ARBORA_ALL)
    vector(what) = get_vector(solver, what; node)
    return gather(Result, solver;
        certificate = if_any(() -> vector(:certificate)), worst_violation = worst_violation(solver),
        values = vector(:value), reduced_costs = vector(:reduced_cost), activities = vector(:activity),
        duals = vector(:dual), figures = figures(solver), warnings = listed(solver, :warnings, '\n'))
end

listed(solver, name, separator) = String.(split(get_text(solver, name), separator; keepempty = false))

"What a .snl model reports, by name; NaN where there is no point to take it at."
function figures(solver)
    figure(name) = something(if_any(() -> get_figure(solver, name)), NaN)
    return Dict{String,Float64}(name => figure(name) for name in listed(solver, :figures, ';'))
end

"""
    Point(solver)

The selected point of a sweep: the `swept_value`, the root's columns as `decision`, and the reported `figures`.
"""
struct Point
    swept_value::Float64
    status::Symbol
    objective::Union{Nothing,Float64}
    decision::Union{Nothing,Vector{Float64}}
    figures::Dict{String,Float64}
    iterations::Int
end

function Point(solver::Solver)
    return gather(Point, solver; decision = if_any(() -> get_vector(solver, :decision)), figures = figures(solver))
end

"Sweeps as `sweep!` does, and returns each `Point`."
function sweep_points!(solver, name, values)
    return map(1:sweep!(solver, name, values)) do point
        select_point!(solver, point)
        Point(solver)
    end
end

"""
    Valuation(solver)

What `value!` found the tree to be worth. A field is `nothing` where it has no meaning; `get_real` then says why.
"""
struct Valuation
    objective::Union{Nothing,Float64}
    wait_and_see::Union{Nothing,Float64}
    evpi::Union{Nothing,Float64}
    ev::Union{Nothing,Float64}
    eev::Union{Nothing,Float64}
    vss::Union{Nothing,Float64}
end

Valuation(solver::Solver) = gather(Valuation, solver)

const Trade = NamedTuple{(:asset, :before, :buy, :sell, :after),Tuple{String,Float64,Float64,Float64,Float64}}

"""
    Plan(solver)

The last solve of an asset-liability model, or the selected point of its frontier: the money in each of the
`assets` today, the `trades` that lead there, and the final wealth, with its `percentiles` by level.
"""
struct Plan
    status::Symbol
    objective::Float64
    risk_aversion::Float64
    risk_limit::Float64
    assets::Vector{String}
    allocation::Vector{Float64}
    trades::Vector{Trade}
    wasted_fees::Float64
    expected_wealth::Float64
    standard_deviation::Float64
    variance::Float64
    semivariance::Float64
    shortfall::Float64
    cvar::Float64
    percentiles::Dict{Int,Float64}
end

function Plan(solver::Solver)
    percentiles = Dict(level => get_real(solver, "wealth_p$level") for level in (1, 5, 25, 50, 75, 95, 99))
    assets = [get_name(solver, :asset, asset) for asset in 1:get_integer(solver, :assets)]
    trades = Trade.(zip(assets, (alm_get_array(solver, name) for name in (:before, :buy, :sell, :after))...))
    return gather(Plan, solver; assets, allocation = get_vector(solver, :allocation), trades, percentiles)
end

"The solved plan's figures for each stage from today, as a named tuple of vectors. One that does not apply is NaN."
function alm_by_stage(solver)
    names = (:years, :expected_wealth, :turnover, :fees, :funding_ratio, :underfunding_probability)
    return NamedTuple{names}(map(name -> alm_get_array(solver, name), names))
end

"Makes a `T` whose fields, but for those `given`, are the library's facts of the same name."
function gather(T, solver; given...)
    fields = map(fieldnames(T)) do name
        haskey(given, name) ? given[name] : fact(fieldtype(T, name), solver, name)
    end
    return T(fields...)
end

fact(::Type{<:Integer}, solver, name) = get_integer(solver, name)
fact(::Type{Float64}, solver, name) = get_real(solver, name)
fact(::Type{Union{Nothing,Float64}}, solver, name) = if_any(() -> get_real(solver, name))
fact(T::Type{<:Union{String,Symbol}}, solver, name) = T(get_text(solver, name))

"What `getter` gives, or `nothing` where the solve ended without it."
function if_any(getter)
    try
        return getter()
    catch failure
        failure isa ArboraError && failure.code == ARBORA_ERROR_ORDER ? nothing : rethrow()
    end
end

"""
    solve(path; options...) -> Result

Reads a model, as `read_model!` does, and solves it.
"""
function solve(paths::AbstractString...; options...)
    solver = Solver(; options...)
    try
        read_model!(solver, paths...)
        solve!(solver)
        return Result(solver)
    finally
        close(solver)
    end
end

"Traces the frontier as `alm_frontier!` does, and returns each point's `Plan`, or `nothing` where it has none."
function alm_plans!(solver, points)
    return map(1:alm_frontier!(solver, points)) do point
        alm_select_point!(solver, point)
        if_any(() -> Plan(solver))
    end
end

function Base.show(io::IO, result::Result)
    print(io, "Arbora.Result: ", result.status)
    result.objective === nothing || print(io, ", objective ", result.objective)
    print(io, ", ", result.iterations, " iterations")
    isempty(result.message) || print(io, "; ", result.message)
    return nothing
end

function Base.show(io::IO, ::MIME"text/plain", plan::Plan)
    print(io, "Arbora.Plan: ", plan.status, ", expected wealth ", plan.expected_wealth)
    for (asset, money) in zip(plan.assets, plan.allocation)
        print(io, "\n  ", rpad(asset, maximum(length, plan.assets)), "  ", round(money; sigdigits = 6))
    end
    return nothing
end
