# Solving, results, and changes to a finished model.

"Returns the status, such as `:optimal`; `Result(solver)` has the rest."
function solve!(solver)
    keep_callbacks_here!(solver)
    check(solver, arbora_solve(solver, C_NULL))
    return Symbol(get_text(solver, :status))
end

get_integer(solver, name) = fetch_number(value -> arbora_get_integer(solver, string(name), value), Int64, solver)
get_real(solver, name) = fetch_number(value -> arbora_get_real(solver, string(name), value), Float64, solver)

function get_text(solver, name)
    return fetch_text(solver) do capacity, buffer, count
        arbora_get_text(solver, string(name), capacity, buffer, count)
    end
end

function get_node_integer(solver, name, node)
    return fetch_number(value -> arbora_get_node_integer(solver, string(name), node, value), Int64, solver)
end

function get_vector(solver, what; node = ARBORA_ALL)
    return fetch_array(Float64, code -> check(solver, code)) do capacity, buffer, count
        arbora_get_vector(solver, string(what), node, capacity, buffer, count)
    end
end

function get_by_name(solver, what, name; node = ARBORA_ALL)
    return fetch_number(Float64, solver) do value
        arbora_get_by_name(solver, string(what), node, string(name), value)
    end
end

function get_name(solver, kind, index; node = ARBORA_ALL)
    return fetch_text(solver) do capacity, buffer, count
        arbora_get_name(solver, string(kind), node, index, capacity, buffer, count)
    end
end

function find(solver, kind, name; node = ARBORA_ALL)
    return fetch_number(index -> arbora_find(solver, string(kind), node, string(name), index), Int64, solver)
end

function set_vector!(solver, what, values; node = ARBORA_ALL, from = 1)
    return check(solver, arbora_set_vector(solver, string(what), node, from, length(values), dense(Float64, values)))
end

function set_shared_vector!(solver, what, shape, values; from = 1)
    code = arbora_set_shared_vector(solver, string(what), shape, from, length(values), dense(Float64, values))
    return check(solver, code)
end
