"""
Arbora as a MathOptInterface optimiser, and so as a solver for JuMP: `Model(ArboraMOI.Optimizer)`.

The attributes `Node`, `Parents` and `Weights` state the scenario tree. Without them it is searched for.
"""
module ArboraMOI

import Arbora
import MathOptInterface
using SparseArrays: sparse

const MOI = MathOptInterface

include("problem.jl")
include("optimizer.jl")
include("tree.jl")
include("copy.jl")
include("results.jl")

end
