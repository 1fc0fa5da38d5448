# What MathOptInterface's tests do not ask.

near(found, expected) = isapprox(found, expected; rtol = 1e-5, atol = 1e-6)
affine(coefficients, variables) = MOI.ScalarAffineFunction(MOI.ScalarAffineTerm.(float(coefficients), variables), 0.0)

function maximize!(model, objective)
    MOI.set(model, MOI.ObjectiveSense(), MOI.MAX_SENSE)
    return MOI.set(model, MOI.ObjectiveFunction{typeof(objective)}(), objective)
end

"Order papers at 1, and sell them at 3 as far as each of the equally likely demands 1:count goes."
function newsvendor(count)
    model = silent_model()
    sold, order = MOI.add_variables(model, count), MOI.add_variable(model)
    demands = [MOI.add_constraint(model, sold[day], MOI.Interval(0.0, float(day))) for day in 1:count]
    stocks = [MOI.add_constraint(model, affine([1, -1], [each, order]), MOI.LessThan(0.0)) for each in sold]
    maximize!(model, affine([fill(3 / count, count); -1], [sold; order]))
    return (; model, sold, order, demands, stocks)
end

@testset "the tree changes no value and no dual" begin
    count = 200
    function nodes_used(state_tree!)
        vendor = newsvendor(count)
        model = vendor.model
        state_tree!(model, vendor.sold)
        MOI.optimize!(model)
        @test MOI.get(model, MOI.TerminationStatus()) == MOI.OPTIMAL
        @test near(MOI.get(model, MOI.VariablePrimal(), [vendor.sold; vendor.order]), [min.(1:count, 134); 134])
        @test near(MOI.get(model, MOI.ConstraintDual(), vendor.demands[1:133]), fill(-3 / count, 133))
        @test near(MOI.get(model, MOI.ConstraintDual(), vendor.stocks[135:end]), fill(-3 / count, 66))
        return MOI.get(model, ArboraMOI.NodeCount())
    end
    @test nodes_used((_, _) -> nothing) > count / 2
    @test nodes_used((model, _) -> MOI.set(model, MOI.RawOptimizerAttribute("flatten"), true)) == 1
    @test nodes_used((model, sold) -> MOI.set(model, ArboraMOI.Node(), sold, 2 .+ (1:count) .% 4)) == 5
    three_levels = nodes_used() do model, sold
        MOI.set(model, ArboraMOI.Node(), sold, collect(3 .+ (1:count)))
        MOI.set(model, ArboraMOI.Parents(), [0; 1; 1; 2 .+ (1:count) .% 2])
        MOI.set(model, ArboraMOI.Weights(), [1; 0.5; 0.5; fill(1 / count, count)])
    end
    @test three_levels == count + 3
end

@testset "a node that the tree lacks is refused" begin
    vendor = newsvendor(2)
    MOI.set(vendor.model, ArboraMOI.Parents(), [0, 1])
    MOI.set(vendor.model, ArboraMOI.Node(), vendor.sold, [2, 3])
    @test_throws Arbora.ArboraError MOI.optimize!(vendor.model)
end

@testset "a certificate on a tree, with the row's name" begin
    vendor = newsvendor(4)
    model = vendor.model
    MOI.set(model, ArboraMOI.Node(), vendor.sold, collect(2:5))
    goal = MOI.add_constraint(model, affine(ones(4), vendor.sold), MOI.GreaterThan(11.0))
    MOI.set(model, MOI.ConstraintName(), goal, "sales goal")
    MOI.optimize!(model)
    @test MOI.get(model, MOI.DualStatus()) == MOI.INFEASIBILITY_CERTIFICATE
    multiplier = MOI.get(model, MOI.ConstraintDual(), goal)
    @test multiplier > 0 && near(MOI.get(model, MOI.ConstraintDual(), vendor.demands), fill(-multiplier, 4))
    @test occursin("sales goal", MOI.get(model, MOI.RawStatusString()))
end

@testset "a long quadratic row that links the nodes" begin
    count, model = 2500, silent_model()
    x = MOI.add_variables(model, count)
    MOI.set(model, ArboraMOI.Node(), x, collect(2:(count + 1)))
    squares = MOI.ScalarQuadraticFunction(MOI.ScalarQuadraticTerm.(2e-5, x, x), MOI.ScalarAffineTerm{Float64}[], 0.0)
    ball = MOI.add_constraint(model, squares, MOI.LessThan(4e-5 * count))
    maximize!(model, affine(ones(count), x))
    MOI.optimize!(model)
    @test near(MOI.get(model, MOI.VariablePrimal(), x), fill(2, count))
    @test near(MOI.get(model, MOI.ConstraintDual(), ball), -1 / 4e-5)
end

@testset "options" begin
    model, limit = newsvendor(3).model, MOI.RawOptimizerAttribute("max_iterations")
    @test MOI.get(model, MOI.RawOptimizerAttribute("tolerance")) == 1e-8
    @test_throws MOI.UnsupportedAttribute MOI.set(model, MOI.RawOptimizerAttribute("mu_init"), 1)
    @test_throws Arbora.ArboraError MOI.set(model, limit, -1)
    MOI.set(model, limit, 1)
    MOI.optimize!(model)
    @test MOI.get(model, MOI.TerminationStatus()) == MOI.ITERATION_LIMIT
    @test MOI.get(model, MOI.BarrierIterations()) == 1
    MOI.set(model, limit, nothing)
    MOI.optimize!(model)
    @test MOI.get(model, MOI.TerminationStatus()) == MOI.OPTIMAL
end
