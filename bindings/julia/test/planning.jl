"""
With no trading cost, x in a stock that returns 0.3 or -0.1 gives the mean 100 + 0.1 x and the variance 0.04 x^2,
so the best x is 1.25 / risk_aversion.
"""
function coin_toss()
    solver = Solver()
    A.alm_set_tree!(solver, [A.ARBORA_NONE, 1, 1], [1, 0.5, 0.5], [0 0 0; 0 0.3 -0.1]; assets = ["cash", "stock"])
    A.alm_set!(solver, :cost, 0)
    A.alm_set!(solver, :risk_aversion, 0.05)
    A.alm_build!(solver, "mean-variance")
    return solver
end

function planned(solver, model = nothing)
    model === nothing || A.alm_build!(solver, model)
    A.solve!(solver)
    return A.Plan(solver)
end

@testset "a plan and its changes" begin
    solver = coin_toss()
    plan = planned(solver)
    @test plan.assets == ["cash", "stock"] && near(plan.allocation, [75, 25])
    @test near([plan.objective, plan.expected_wealth, plan.variance], [101.25, 102.5, 25])
    @test near([plan.percentiles[5], plan.percentiles[95]], [97.5, 107.5])
    @test occursin(r"\n  stock  2[45]\.", sprint(show, MIME"text/plain"(), plan))
    A.alm_set_payments!(solver, 1, 10, 0)
    @test near(planned(solver).allocation, [65, 25])
    A.alm_set!(solver, :max_share, 0.1; asset = "stock")
    @test near(planned(solver, "mean-variance").allocation, [90, 10])
end

@testset "the frontier" begin
    solver = coin_toss()
    plans = A.alm_plans!(solver, [0.025, 0.125])
    @test [plan.risk_aversion for plan in plans] == [0.025, 0.125]
    @test near([plan.allocation[2] for plan in plans], [50, 10])
    @test A.alm_frontier!(solver, 3) == 3
end

@testset "a random tree, written and read with one column less" begin
    solver, file = Solver(), joinpath(mktempdir(), "drawn.csv")
    A.alm_random_tree!(solver, [3, 2], 3; seed = 7)
    drawn = planned(solver, :linear)
    A.write_file(solver, :event_tree, file)
    A.alm_read_tree!(solver, file)
    @test near(planned(solver, :linear).objective, drawn.objective)
    A.alm_set_text!(solver, :column, :ignore; item = "asset1")
    A.alm_read_tree!(solver, file)
    @test planned(solver, :linear).assets == ["cash", "asset2"]
end

@testset "a tree drawn from a history" begin
    solver = Solver()
    @test_throws ArboraError A.alm_read!(solver, :history, "missing.csv")
    A.alm_set_history!(solver, [20201231, 20211231, 20221231], [100 130 117]; assets = ["stock"])
    A.alm_set_array!(solver, :obligations, [50])
    A.alm_set!(solver, :cost, 0)
    A.alm_draw_tree!(solver, [2])
    planned(solver, :cvar)
    @test near(A.alm_get_array(solver, :funding_ratio), [2, 2.2])
    A.alm_replicate!(solver, 2)
    @test near(A.alm_get_array(solver, :worth), [100, 100])
end
