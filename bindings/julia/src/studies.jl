# Reported figures, sweeps and the worth of the tree.

get_figure(solver, name) = fetch_number(value -> arbora_get_figure(solver, string(name), value), Float64, solver)

"Solves the .snl file for each of `values` of the `let` called `name`. Returns the number of points."
function sweep!(solver, name, values)
    check(solver, arbora_sweep(solver, string(name), length(values), dense(Float64, values)))
    return get_integer(solver, :points)
end

select_point!(solver, point) = check(solver, arbora_select_point(solver, point))

"Returns the status of the model's own solve; `Valuation(solver)` has the rest."
function value!(solver)
    check(solver, arbora_value(solver, C_NULL))
    return Symbol(get_text(solver, :status))
end
