# The scenario tree. It changes neither the problem nor the meaning of a value or a dual.

"The node that a variable belongs to, counted from 1. A variable without one is in node 1, the root."
struct Node <: MOI.AbstractVariableAttribute end

"A vector with each node's parent, and 0 for the root. Without it every other node hangs from the root."
struct Parents <: MOI.AbstractModelAttribute end

"A vector with the probability of reaching each node, which the objective already includes. Without it all are 1."
struct Weights <: MOI.AbstractModelAttribute end

"How many nodes the model was solved on, whether they were stated or found."
struct NodeCount <: MOI.AbstractModelAttribute end

MOI.supports(::Optimizer, ::Node, ::Type{MOI.VariableIndex}) = true
MOI.supports(::Optimizer, ::Union{Parents,Weights}) = true
MOI.is_set_by_optimize(::NodeCount) = true
MOI.get(optimizer::Optimizer, ::NodeCount) = Arbora.get_integer(optimizer.solver, :nodes)

"Puts the solver's flat model on the tree that `source` states, or else on the one that a search finds."
function arrange!(solver, source, variables)
    Arbora.get_option(solver, :flatten) == "true" && return nothing
    nodes = stated(source, Node(), variables)
    nodes === nothing && return Arbora.find_blocks!(solver)
    nodes = something.(nodes, 1)
    weights, parents = stated(source, Weights()), stated(source, Parents())
    if parents === nothing
        count = weights === nothing ? reduce(max, nodes; init = 1) : length(weights)
        parents = [0; ones(Int, count - 1)]
    end
    return Arbora.split!(solver, replace(Int.(parents), 0 => Arbora.ARBORA_NONE), nodes; weights)
end
