import Arbora
import ArboraMOI
import MathOptInterface
using Test

const MOI = MathOptInterface

"The optimiser as JuMP holds it: behind a cache and the bridges."
function silent_model()
    cache = MOI.Utilities.UniversalFallback(MOI.Utilities.Model{Float64}())
    model = MOI.Utilities.CachingOptimizer(cache, MOI.instantiate(ArboraMOI.Optimizer; with_bridge_type = Float64))
    MOI.set(model, MOI.Silent(), true)
    return model
end

@testset "ArboraMOI" begin
    include("own.jl")
    include("standard.jl")
end
