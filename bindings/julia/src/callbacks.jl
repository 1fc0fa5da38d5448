# Julia functions behind C callbacks. No exception may cross the library, so each waits in `Solver.thrown`.

mutable struct Held
    functions::Tuple
    thrown::Base.RefValue{Any}
end

"User data that lives as long as the solver."
function hold!(solver, functions...)
    held = Held(functions, solver.thrown)
    push!(solver.held, held)
    return pointer_from_objref(held)
end

"Runs `body` on the held functions, and gives -1 once any callback has thrown."
function guarded(body, data)::Int32
    held = unsafe_pointer_to_objref(data)::Held
    held.thrown[] === nothing || return -1
    try
        return reenable_sigint(() -> body(held.functions))
    catch exception
        held.thrown[] = exception
        return -1
    end
end

"A `DomainError` only asks for a shorter step."
function evaluate(data, which, node, arrays...)
    return guarded(data) do functions
        views = map(array -> unsafe_wrap(Array, array[1], array[2]), arrays)
        try
            functions[which](views..., node)
            0
        catch exception
            exception isa DomainError ? 1 : rethrow()
        end
    end
end

call_values(data, node, n, x, m, p, k, results) = evaluate(data, 1, node, (results, k), (x, n), (p, m))
call_jacobian(data, node, n, x, m, p, k, results) = evaluate(data, 2, node, (results, k), (x, n), (p, m))

function call_hessian(data, node, n, x, m, p, l, y, k, results)
    return evaluate(data, 3, node, (results, k), (x, n), (p, m), (y, l))
end

function call_logger(data, count, line)
    guarded(data) do functions
        functions[1](unsafe_string(convert(Ptr{UInt8}, line), count))
        0
    end
    return nothing
end

function call_monitor(data, progress)
    return guarded(data) do functions
        figures = (:iteration, :objective, :primal_residual, :dual_residual, :gap, :seconds)
        numbers = map(figures) do name
            number = Ref(NaN)
            arbora_get_progress(progress, string(name), number)
            number[]
        end
        functions[1](NamedTuple{figures}(numbers)) === true ? 1 : 0
    end
end

"`logger(line)` gets each line of the log; `nothing` ends it."
function set_log!(solver, logger)
    callback = logger === nothing ? C_NULL : @arbora_log_callback(call_logger)
    return check(solver, arbora_set_log(solver, callback, hold!(solver, logger)))
end

"`monitor(progress)` gets a named tuple after each iteration, and returns `true` to interrupt."
function set_progress!(solver, monitor)
    # Without a callback, neither Ctrl-C nor an exception in the log could end a solve.
    data = hold!(solver, something(monitor, _ -> false))
    return check(solver, arbora_set_progress(solver, @arbora_progress_callback(call_monitor), data))
end

"""
Adds functions of `columns` to `rows`. The two patterns are vectors of `(row, column)` places.

`values!(results, x, parameters, node)`, `jacobian!(results, x, parameters, node)` and
`hessian!(results, x, parameters, multipliers, node)` run on the calling thread, and must not keep their arrays.
"""
function add_callbacks!(solver, values!, jacobian!, hessian!; rows, columns, jacobian, hessian,
        row_owners = nothing, column_owners = nothing)
    code = arbora_add_callbacks(solver,
        length(rows), dense(Int64, row_owners, length(rows)), dense(Int64, rows),
        length(columns), dense(Int64, column_owners, length(columns)), dense(Int64, columns),
        length(jacobian), dense(Int64, first.(jacobian)), dense(Int64, last.(jacobian)),
        length(hessian), dense(Int64, first.(hessian)), dense(Int64, last.(hessian)),
        @arbora_function_callback(call_values), @arbora_function_callback(call_jacobian),
        @arbora_hessian_callback(call_hessian), hold!(solver, values!, jacobian!, hessian!))
    return check(solver, code)
end

"Julia code must not run on the library's threads, whatever the options were set to."
keep_callbacks_here!(solver) = set_option!(solver, :serial_callbacks, true)
