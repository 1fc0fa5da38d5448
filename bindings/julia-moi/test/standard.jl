# MathOptInterface's own tests. They skip what the optimiser does not claim to support, such as integers and cones.

"Their rows are not convex as functions, so the optimum is only claimed to be local."
const NONCONVEX = ["test_quadratic_nonconvex_", "test_quadratic_SecondOrderCone_basic"]

"It has two local optima, and expects the better."
const EXCLUDED = ["test_quadratic_nonconvex_constraint_integration"]

function configuration(; settings...)
    # An interior point has no basis, and a continuous model no bound but its dual objective.
    exclude = Any[MOI.ConstraintBasisStatus, MOI.VariableBasisStatus, MOI.ObjectiveBound]
    return MOI.Test.Config(; atol = 1e-4, rtol = 1e-4, exclude, settings...)
end

@testset "MOI.Test" begin
    model = silent_model()
    # This bridge of MathOptInterface's own cannot give duals. Without it another takes its place.
    MOI.Bridges.remove_bridge(model.optimizer, MOI.Bridges.Variable.ZerosBridge{Float64})
    MOI.Test.runtests(model, configuration(); exclude = NONCONVEX)
    local_optima = configuration(; optimal_status = MOI.LOCALLY_SOLVED)
    MOI.Test.runtests(model, local_optima; include = NONCONVEX, exclude = EXCLUDED)
end
