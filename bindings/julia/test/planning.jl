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

@testset "from a history of prices to trades" begin
    # The stock gained 30% and then lost 10%, so two children repeat the coin toss, and the worse half of the
    # outcomes has 100 - 0.1 x. A risk aversion above a half sells all that it may.
    solver, holdings = Solver(), joinpath(mktempdir(), "owned.csv")
    write(holdings, "asset,amount\nstock,100\n")
    A.alm_set_history!(solver, [20201231, 20211231, 20221231], [100 130 117]; assets = ["stock"])
    A.alm_set!(solver, :cash_rate, 0)
    A.alm_set_array!(solver, :obligations, [100])
    A.alm_draw_tree!(solver, [2]; years = [1])
    A.alm_read!(solver, :holdings, holdings)
    for (name, value) in pairs((cost = 0, max_turnover = 0.3, risk_aversion = 0.75))
        A.alm_set!(solver, name, value)
    end
    plan = planned(solver, :cvar)
    @test near([plan.objective, plan.cvar, plan.wasted_fees], [96.5, 93, 0])
    stock = plan.trades[2]
    @test stock.asset == "stock" && near([stock.before, stock.buy, stock.sell, stock.after], [100, 0, 30, 70])
    stages = A.alm_by_stage(solver)
    @test stages.years == [0, 1] && near(stages.underfunding_probability[2], 0.5)
    A.alm_replicate!(solver, 2)
    @test near(A.alm_get_array(solver, :worth), [96.5, 96.5])
end

@testset "a funding floor, and what a point of it is worth" begin
    # The floor of 97 leaves room for 30 in the stock, which can lose a tenth. A point more is room for 10.
    solver = coin_toss()
    A.alm_set_array!(solver, :node_obligations, [100, 100, 100])
    A.alm_set_text!(solver, :measure, :surplus)
    A.alm_set!(solver, :funding_floor, 0.97)
    @test near(planned(solver, :cvar).allocation, [70, 30])
    A.alm_confirm_limits!(solver)
    @test A.get_text(solver, :limits) == "funding_floor"
    @test near(A.alm_get_array(solver, :value_of_a_point), [0.9])
end

@testset "a backtest" begin
    # The window shows a gain of 30% and a loss of 10%, so the plan buys the stock, which then gains 20%.
    solver = Solver()
    A.alm_set_history!(solver, [20201231, 20211231, 20221231, 20231231], [100 130 117 140.4]; assets = ["stock"])
    foreach(((name, value),) -> A.alm_set!(solver, name, value), pairs((cash_rate = 0, cost = 0, risk_aversion = 0.1)))
    A.alm_draw_tree!(solver, [2])
    A.alm_build!(solver, :cvar)
    A.alm_backtest!(solver, 2; benchmarks = ["stock=50%,cash=50%"])
    @test near(A.alm_get_array(solver, :final_value), [120, 110])
end

@testset "utility and shortfall" begin
    # At a relative risk aversion of 1, the best x has 0.3 / (100 + 0.3 x) = 0.1 / (100 - 0.1 x), above the budget.
    solver = coin_toss()
    A.alm_set!(solver, :risk_aversion, 1)
    @test near(planned(solver, "power-utility").objective, sqrt(130 * 90))
    # The objective is 100 + 0.1 x - (0.1 x)^2 / 2.
    @test near(planned(solver, :shortfall).allocation, [90, 10])
end
