"""
Linear, quadratic and nonlinear programs on scenario trees, through the C library `libarbora`.

Each function of `arbora.h` is here without its prefix, with `!` where it changes the solver. Indices count
from 1, and a call that fails throws an `ArboraError`. `solve` does the usual steps at once, and `Result` and
`Plan` hold what was found.
"""
module Arbora

using SparseArrays: SparseMatrixCSC, nonzeros, rowvals

export ArboraError, Solver

const libarbora = "libarbora.so.1"

"Holds Ctrl-C back during a call, since its exception must not cross the library. A callback lets it in."
macro shielded(call)
    return :(disable_sigint(() -> $(esc(call))))
end

include("raw.jl")
include("solver.jl")
include("callbacks.jl")
include("builder.jl")
include("results.jl")
include("studies.jl")
include("alm.jl")
include("summaries.jl")

end
