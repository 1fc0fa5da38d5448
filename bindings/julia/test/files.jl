@testset "a result has fields" begin
    result = A.solve(example("farm.mps"); tolerance = 1e-9)
    @test result.status == :optimal && near(result.objective, 26)
    @test near(result.values, [6, 4]) && near(result.reduced_costs, [0, 0])
    @test near(result.activities, [10, 16]) && near(result.duals, [1, 1])
    @test max(result.primal_residual, result.dual_residual, result.gap) <= 1e-9
    @test (result.variables, result.constraints, result.nodes, result.stages) == (2, 2, 1, 1)
    @test result.certificate === nothing && isempty(result.warnings) && result.iterations > 0
    @test startswith(repr(result), "Arbora.Result: optimal, objective 2")
    @test occursin("no effect", only(A.solve(example("farm.mps"); sample = 5).warnings))
end

@testset "SMPS, by node and by name" begin
    @test near(A.solve(example.(["pension.cor", "pension.tim", "pension.sto"])...).objective, PENSION)
    solver = from_file("pension.smps")
    A.solve!(solver)
    stocks = A.find(solver, :column, "stocks"; node = 1)
    @test A.get_name(solver, :column, stocks; node = 1) == "stocks"
    @test A.Result(solver; node = 1).values[stocks] == A.get_by_name(solver, :value, "stocks"; node = 1)
    @test isapprox(A.get_vector(solver, :value)[stocks], 36.556; atol = 1e-2)
    @test [A.get_node_integer(solver, :parent, node) for node in 1:2] == [A.ARBORA_NONE, 1]
end

@testset "what is written can be read" begin
    solver, folder = from_file("pension.smps"), mktempdir()
    A.solve!(solver)
    A.write_file(solver, :solution, joinpath(folder, "plan.csv"))
    @test occursin(",status,optimal", read(joinpath(folder, "plan.csv"), String))
    A.write_file(solver, :model, joinpath(folder, "pension.mps"))
    @test near(A.solve(joinpath(folder, "pension.mps")).objective, PENSION)
end
