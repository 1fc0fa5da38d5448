# From a MathOptInterface model to a `Problem`. Columns and rows are numbered as they come.

const Term = Union{MOI.VariableIndex,Affine,Quadratic}

MOI.supports_constraint(::Optimizer, ::Type{<:Term}, ::Type{<:Limits}) = true
MOI.supports(::Optimizer, ::Union{MOI.ObjectiveSense,MOI.ObjectiveFunction{<:Term}}) = true
MOI.supports(::Optimizer, ::MOI.VariablePrimalStart, ::Type{MOI.VariableIndex}) = true

function MOI.copy_to(optimizer::Optimizer, source::MOI.ModelLike)
    MOI.empty!(optimizer)
    refuse_unsupported(optimizer, source)
    problem, indices = Problem(), MOI.IndexMap()
    variables = MOI.get(source, MOI.ListOfVariableIndices())
    copy_variables!(problem, indices, source, variables)
    for (F, S) in MOI.get(source, MOI.ListOfConstraintTypesPresent())
        copy_constraints!(problem, indices, source, F, S)
    end
    copy_objective!(problem, indices, source)
    load!(optimizer.solver, problem)
    arrange!(optimizer.solver, source, variables)
    optimizer.problem = problem
    return indices
end

function refuse_unsupported(optimizer, source)
    function refuse(attributes, index_type...)
        for attribute in attributes
            is_name = attribute isa Union{MOI.Name,MOI.VariableName,MOI.ConstraintName}
            is_name || MOI.supports(optimizer, attribute, index_type...) || throw(MOI.UnsupportedAttribute(attribute))
        end
    end
    refuse(MOI.get(source, MOI.ListOfModelAttributesSet()))
    refuse(MOI.get(source, MOI.ListOfVariableAttributesSet()), MOI.VariableIndex)
    for (F, S) in MOI.get(source, MOI.ListOfConstraintTypesPresent())
        MOI.supports_constraint(optimizer, F, S) || throw(MOI.UnsupportedConstraint{F,S}())
        refuse(MOI.get(source, MOI.ListOfConstraintAttributesSet{F,S}()), MOI.ConstraintIndex{F,S})
    end
end

"The value of an attribute, or its values for some variables or constraints; `nothing` where it is not set."
function stated(source, attribute, indices...)
    return attribute in MOI.get(source, listing(indices...)) ? MOI.get(source, attribute, indices...) : nothing
end

listing() = MOI.ListOfModelAttributesSet()
listing(::Vector{MOI.VariableIndex}) = MOI.ListOfVariableAttributesSet()
listing(::Vector{MOI.ConstraintIndex{F,S}}) where {F,S} = MOI.ListOfConstraintAttributesSet{F,S}()

name_of(names, place, fallback) = names === nothing || isempty(names[place]) ? fallback : names[place]

limits(set::MOI.LessThan) = (-Inf, set.upper)
limits(set::MOI.GreaterThan) = (set.lower, Inf)
limits(set::MOI.EqualTo) = (set.value, set.value)
limits(set::MOI.Interval) = (set.lower, set.upper)

function copy_variables!(problem, indices, source, variables)
    names = stated(source, MOI.VariableName(), variables)
    for (column, variable) in enumerate(variables)
        indices[variable] = MOI.VariableIndex(add!(problem.columns, name_of(names, column, "x$column"), -Inf, Inf))
    end
    starts = stated(source, MOI.VariablePrimalStart(), variables)
    problem.starts = starts === nothing ? nothing : Float64[something(start, 0) for start in starts]
    problem.costs = zeros(length(variables))
    return nothing
end

function copy_constraints!(problem, indices, source, ::Type{MOI.VariableIndex}, ::Type{S}) where {S}
    for bound in MOI.get(source, MOI.ListOfConstraintIndices{MOI.VariableIndex,S}())
        column = indices[MOI.get(source, MOI.ConstraintFunction(), bound)].value
        lower, upper = limits(MOI.get(source, MOI.ConstraintSet(), bound))
        problem.columns.lower[column] = max(problem.columns.lower[column], lower)
        problem.columns.upper[column] = min(problem.columns.upper[column], upper)
        indices[bound] = MOI.ConstraintIndex{MOI.VariableIndex,S}(column)
    end
end

function copy_constraints!(problem, indices, source, ::Type{F}, ::Type{S}) where {F,S}
    constraints = MOI.get(source, MOI.ListOfConstraintIndices{F,S}())
    names = stated(source, MOI.ConstraintName(), constraints)
    for (place, constraint) in enumerate(constraints)
        body = MOI.get(source, MOI.ConstraintFunction(), constraint)
        iszero(body.constant) || throw(MOI.ScalarFunctionConstantNotZero{Float64,F,S}(body.constant))
        name = name_of(names, place, "c$(length(problem.rows) + 1)")
        row = add!(problem.rows, name, limits(MOI.get(source, MOI.ConstraintSet(), constraint))...)
        for term in linear_terms(body)
            add!(problem.entries, row, indices[term.variable].value, term.coefficient)
        end
        if body isa Quadratic && !isempty(body.quadratic_terms)
            problem.row_products[row] = products(body, indices)
        end
        indices[constraint] = MOI.ConstraintIndex{F,S}(row)
    end
end

function copy_objective!(problem, indices, source)
    sense = MOI.get(source, MOI.ObjectiveSense())
    sense == MOI.FEASIBILITY_SENSE && return nothing
    problem.sense = sense == MOI.MAX_SENSE ? Arbora.ARBORA_MAXIMIZE : Arbora.ARBORA_MINIMIZE
    objective = MOI.get(source, MOI.ObjectiveFunction{MOI.get(source, MOI.ObjectiveFunctionType())}())
    body = convert(Quadratic, objective)
    for term in linear_terms(body)
        problem.costs[indices[term.variable].value] += term.coefficient
    end
    problem.constant, problem.products = body.constant, products(body, indices)
    return nothing
end

linear_terms(body::Affine) = body.terms
linear_terms(body::Quadratic) = body.affine_terms

"MathOptInterface states a square by its second derivative, and any other product by its coefficient."
function products(body::Quadratic, indices)
    triplets = Triplets()
    for term in body.quadratic_terms
        row, column = minmax(indices[term.variable_1].value, indices[term.variable_2].value)
        add!(triplets, row, column, row == column ? term.coefficient / 2 : term.coefficient)
    end
    return triplets
end
