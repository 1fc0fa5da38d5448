# A model as arrays: what the library is given, and what its answer is read against.

const Affine = MOI.ScalarAffineFunction{Float64}
const Quadratic = MOI.ScalarQuadraticFunction{Float64}
const Limits = Union{MOI.LessThan{Float64},MOI.GreaterThan{Float64},MOI.EqualTo{Float64},MOI.Interval{Float64}}

"The entries of a sparse matrix."
struct Triplets
    rows::Vector{Int}
    columns::Vector{Int}
    values::Vector{Float64}
end

Triplets() = Triplets(Int[], Int[], Float64[])
matrix(entries::Triplets, size...) = sparse(entries.rows, entries.columns, entries.values, size...)

function add!(entries::Triplets, row, column, value)
    push!(entries.rows, row)
    push!(entries.columns, column)
    push!(entries.values, value)
    return nothing
end

"Columns or rows."
struct Items
    names::Vector{String}
    lower::Vector{Float64}
    upper::Vector{Float64}
end

Items() = Items(String[], Float64[], Float64[])
Base.length(items::Items) = length(items.names)

"Returns the new item's number."
function add!(items::Items, name, lower, upper)
    push!(items.names, replace(name, ';' => ','))
    push!(items.lower, lower)
    push!(items.upper, upper)
    return length(items)
end

"A product `value * x[row] * x[column]` has no factor of a half."
Base.@kwdef mutable struct Problem
    sense::Int = Arbora.ARBORA_MINIMIZE
    columns::Items = Items()
    starts::Union{Nothing,Vector{Float64}} = nothing
    costs::Vector{Float64} = Float64[]
    constant::Float64 = 0.0
    products::Triplets = Triplets()
    rows::Items = Items()
    entries::Triplets = Triplets()
    row_products::Dict{Int,Triplets} = Dict{Int,Triplets}()
end

linear_part(problem::Problem) = matrix(problem.entries, length(problem.rows), length(problem.columns))

function expression(products::Triplets)
    terms = zip(products.values, products.rows, products.columns)
    return join(("($value) * x[$row] * x[$column]" for (value, row, column) in terms), " + ")
end

"Gives the solver the problem as one node."
function load!(solver, problem::Problem)
    columns, rows, width = problem.columns, problem.rows, length(problem.columns)
    # An expression needs names that it can spell.
    names = isempty(problem.row_products) ? columns.names : "x[]"
    Arbora.begin_model!(solver, problem.sense)
    Arbora.begin_shape!(solver)
    Arbora.add_columns!(solver, width; names, columns.lower, columns.upper, problem.costs)
    Arbora.add_rows!(solver, length(rows); rows.names, rows.lower, rows.upper)
    Arbora.set_shape_vector!(solver, :constant; values = [problem.constant])
    problem.starts === nothing || Arbora.set_shape_vector!(solver, :start; values = problem.starts)
    Arbora.add_matrix!(solver, linear_part(problem))
    Arbora.add_quadratic!(solver, matrix(problem.products, width, width))
    for row in sort!(collect(keys(problem.row_products)))
        Arbora.add_expression!(solver, expression(problem.row_products[row]); row)
    end
    Arbora.add_nodes!(solver, Arbora.end_shape!(solver), [Arbora.ARBORA_NONE])
    return Arbora.end_model!(solver)
end
