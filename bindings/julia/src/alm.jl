# The asset-liability models and their frontier.

alm_read_tree!(solver, path) = check(solver, arbora_alm_read_tree(solver, path))

"`returns` has a row for each asset and a column for each node."
function alm_set_tree!(solver, parents, probabilities, returns::AbstractMatrix;
        liabilities = nothing, contributions = nothing, assets = "")
    count = length(parents)
    code = arbora_alm_set_tree(solver, size(returns, 1), name_list(assets), count, dense(Int64, parents),
        dense(Float64, probabilities, count), dense(Float64, liabilities, count),
        dense(Float64, contributions, count), dense(Float64, returns, size(returns, 1) * count))
    return check(solver, code)
end

function alm_random_tree!(solver, branching, asset_count; seed = 1)
    return check(solver, arbora_alm_random_tree(solver, length(branching), dense(Int64, branching), asset_count, seed))
end

alm_set!(solver, name, value; asset = "") = check(solver, arbora_alm_set(solver, string(name), string(asset), value))
alm_set_text!(solver, name, value; item = "") =
    check(solver, arbora_alm_set_text(solver, string(name), string(item), string(value)))
alm_build!(solver, model) = check(solver, arbora_alm_build(solver, string(model)))

function alm_set_payments!(solver, node, liability, contribution)
    return check(solver, arbora_alm_set_payments(solver, node, liability, contribution))
end

"Takes risk aversions or limits, or a number of points to spread along the curve. Returns how many were found."
function alm_frontier!(solver, points)
    count, values = points isa Integer ? (points, C_NULL) : (length(points), dense(Float64, points))
    check(solver, arbora_alm_frontier(solver, count, values))
    return get_integer(solver, :points)
end

alm_select_point!(solver, point) = check(solver, arbora_alm_select_point(solver, point))

alm_read!(solver, what, path) = check(solver, arbora_alm_read(solver, string(what), path))

"`dates` are numbers such as 20240131. `prices` has a row for each asset and a column for each date."
function alm_set_history!(solver, dates, prices::AbstractMatrix; assets = "")
    code = arbora_alm_set_history(solver, size(prices, 1), name_list(assets), length(dates), dense(Int64, dates),
        dense(Float64, prices, size(prices, 1) * length(dates)))
    return check(solver, code)
end

function alm_draw_tree!(solver, branching; years = nothing, seed = 1)
    count = length(branching)
    return check(solver, arbora_alm_draw_tree(solver, count, dense(Int64, branching), dense(Float64, years, count), seed))
end

function alm_set_array!(solver, name, values)
    return check(solver, arbora_alm_set_array(solver, string(name), length(values), dense(Float64, values)))
end

alm_replicate!(solver, count) = check(solver, arbora_alm_replicate(solver, count))

alm_confirm_limits!(solver) = check(solver, arbora_alm_confirm_limits(solver))

"Each of the `benchmarks` is a fixed mix such as \"stocks=60%,bonds=40%\"."
function alm_backtest!(solver, window; benchmarks = String[])
    return check(solver, arbora_alm_backtest(solver, window, join(benchmarks, '\n')))
end

function alm_get_array(solver, name)
    return fetch_array(Float64, code -> check(solver, code)) do capacity, buffer, count
        arbora_alm_get_array(solver, string(name), capacity, buffer, count)
    end
end
