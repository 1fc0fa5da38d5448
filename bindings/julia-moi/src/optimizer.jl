# The optimiser and its options.

"What a solve found, in MathOptInterface's signs. A ray stands in the place of the point that it rules out."
struct Answer
    result::Arbora.Result
    termination::MOI.TerminationStatusCode
    primal_status::MOI.ResultStatusCode
    dual_status::MOI.ResultStatusCode
    values::Vector{Float64}
    activities::Vector{Float64}
    row_duals::Vector{Float64}
    column_duals::Vector{Float64}
end

"""
    Optimizer()

Takes linear and quadratic objectives and rows. Each of Arbora's options is a `RawOptimizerAttribute`, and
`RawSolver` is the `Arbora.Solver`.
"""
mutable struct Optimizer <: MOI.AbstractOptimizer
    solver::Arbora.Solver
    silent::Bool
    # As they were set; the library keeps them as text.
    options::Dict{String,Any}
    problem::Union{Nothing,Problem}
    answer::Union{Nothing,Answer}
end

Optimizer() = Optimizer(Arbora.Solver(), false, Dict{String,Any}(), nothing, nothing)

Base.show(io::IO, ::Optimizer) = print(io, "ArboraMOI.Optimizer")
MOI.is_empty(optimizer::Optimizer) = optimizer.problem === nothing

function MOI.empty!(optimizer::Optimizer)
    optimizer.problem = optimizer.answer = nothing
    # This drops the library's model, and keeps the options.
    return Arbora.begin_model!(optimizer.solver)
end

MOI.get(::Optimizer, ::MOI.SolverName) = "Arbora"
MOI.get(::Optimizer, ::MOI.SolverVersion) = string(Arbora.version())
MOI.get(optimizer::Optimizer, ::MOI.RawSolver) = optimizer.solver

MOI.supports(::Optimizer, ::Union{MOI.Silent,MOI.TimeLimitSec,MOI.NumberOfThreads}) = true
MOI.get(optimizer::Optimizer, ::MOI.Silent) = optimizer.silent

function MOI.set(optimizer::Optimizer, ::MOI.Silent, silent::Bool)
    optimizer.silent = silent
    return nothing
end

function MOI.supports(optimizer::Optimizer, option::MOI.RawOptimizerAttribute)
    # This package counts from 1, whatever the user would like.
    return option.name != "index_base" && option.name in split(Arbora.get_text(optimizer.solver, :options), ';')
end

function MOI.get(optimizer::Optimizer, option::MOI.RawOptimizerAttribute)
    MOI.supports(optimizer, option) || throw(MOI.UnsupportedAttribute(option))
    return get(optimizer.options, option.name) do
        text = Arbora.get_option(optimizer.solver, option.name)
        something(tryparse(Int, text), tryparse(Float64, text), tryparse(Bool, text), text)
    end
end

"`nothing` restores the default."
function MOI.set(optimizer::Optimizer, option::MOI.RawOptimizerAttribute, value)
    MOI.supports(optimizer, option) || throw(MOI.UnsupportedAttribute(option))
    if value === nothing
        Arbora.set_option!(optimizer.solver, option.name, Arbora.get_option(Arbora.Solver(), option.name))
        delete!(optimizer.options, option.name)
    else
        Arbora.set_option!(optimizer.solver, option.name, value)
        optimizer.options[option.name] = value
    end
    return nothing
end

for (Attribute, name, T) in ((MOI.TimeLimitSec, "time_limit", Float64), (MOI.NumberOfThreads, "threads", Int))
    @eval function MOI.get(optimizer::Optimizer, ::$Attribute)
        return haskey(optimizer.options, $name) ? parse($T, Arbora.get_option(optimizer.solver, $name)) : nothing
    end
    @eval function MOI.set(optimizer::Optimizer, ::$Attribute, value::Union{Nothing,Real})
        return MOI.set(optimizer, MOI.RawOptimizerAttribute($name), value)
    end
end
