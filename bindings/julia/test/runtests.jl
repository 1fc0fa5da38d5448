using Arbora
using SparseArrays: sparse
using Test

const A = Arbora
const EXAMPLES = get(ENV, "ARBORA_EXAMPLES", joinpath(@__DIR__, "..", "..", "..", "formats", "examples"))
const PENSION = 9.74091438805

example(name) = joinpath(EXAMPLES, name)
near(found, expected) = isapprox(found, expected; rtol = 1e-5, atol = 1e-6)

function from_file(name; options...)
    solver = Solver(; options...)
    A.read_model!(solver, example(name))
    return solver
end

function solved(solver)
    A.solve!(solver)
    return A.Result(solver)
end

"What `body` throws, or `nothing`."
function thrown_by(body)
    try
        body()
    catch exception
        return exception
    end
    return nothing
end

"Three children share a budget of 12; `add_gain` gives each its objective, from its taste and its part."
function sharing(add_gain; options...)
    solver = Solver(; options...)
    A.begin_model!(solver, A.ARBORA_MAXIMIZE)
    A.begin_shape!(solver, "root")
    A.add_rows!(solver, 1; names = ["budget"], upper = [12])
    root = A.end_shape!(solver)
    A.begin_shape!(solver, "child"; parameters = ["taste"])
    A.add_columns!(solver, 1; names = ["part"])
    A.add_matrix!(solver, sparse([1], [1], [1.0]); row_owner = A.ARBORA_ROOT)
    add_gain(solver)
    child = A.end_shape!(solver)
    A.add_nodes!(solver, root, [A.ARBORA_NONE])
    A.add_nodes!(solver, child, [1, 1, 1]; parameters = [1 2 3], names = ["a", "b", "c"])
    A.end_model!(solver)
    return solver
end

@testset "Arbora" begin
    @testset "$topic" for topic in ["solver", "files", "building", "callbacks", "studies", "planning"]
        include("$topic.jl")
    end
end
