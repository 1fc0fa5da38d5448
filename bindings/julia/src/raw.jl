# Written by bindings/generate.py from include/arbora.h, which documents each function. Do not edit.

const ARBORA_OK = 0
const ARBORA_ERROR_ARGUMENT = 1
const ARBORA_ERROR_BUFFER = 2
const ARBORA_ERROR_ORDER = 3
const ARBORA_ERROR_BUSY = 4
const ARBORA_ERROR_IO = 5
const ARBORA_ERROR_INPUT = 6
const ARBORA_ERROR_MEMORY = 7
const ARBORA_ERROR_CALLBACK = 8
const ARBORA_ERROR_UNSUPPORTED = 9
const ARBORA_ERROR_INTERNAL = 10
const ARBORA_STATUS_OPTIMAL = 1
const ARBORA_STATUS_INFEASIBLE = 2
const ARBORA_STATUS_UNBOUNDED = 3
const ARBORA_STATUS_ALMOST_OPTIMAL = 4
const ARBORA_STATUS_LOCALLY_INFEASIBLE = 5
const ARBORA_STATUS_ITERATION_LIMIT = 6
const ARBORA_STATUS_TIME_LIMIT = 7
const ARBORA_STATUS_INTERRUPTED = 8
const ARBORA_STATUS_NUMERICAL_FAILURE = 9
const ARBORA_MINIMIZE = 1
const ARBORA_MAXIMIZE = -1
const ARBORA_TRIPLETS = 1
const ARBORA_COMPRESSED_COLUMNS = 2
const ARBORA_COMPRESSED_ROWS = 3
const ARBORA_NONE = -1
const ARBORA_ALL = -2
const ARBORA_OBJECTIVE = -3
const ARBORA_OWN = 0
const ARBORA_PARENT = 1
const ARBORA_ROOT = -1

macro arbora_function_callback(f)
    return esc(:(@cfunction($f, Int32,
         (Ptr{Cvoid}, Int64, Int64, Ptr{Float64}, Int64, Ptr{Float64}, Int64, Ptr{Float64}))))
end

macro arbora_hessian_callback(f)
    return esc(:(@cfunction($f, Int32,
         (Ptr{Cvoid}, Int64, Int64, Ptr{Float64}, Int64, Ptr{Float64}, Int64, Ptr{Float64}, Int64,
          Ptr{Float64}))))
end

macro arbora_log_callback(f)
    return esc(:(@cfunction($f, Cvoid,
         (Ptr{Cvoid}, Int64, Cstring))))
end

macro arbora_progress_callback(f)
    return esc(:(@cfunction($f, Int32,
         (Ptr{Cvoid}, Ptr{Cvoid}))))
end

function arbora_get_version(major, minor, patch)
    return @shielded ccall((:arbora_get_version, libarbora), Int32,
        (Ptr{Int32}, Ptr{Int32}, Ptr{Int32}),
        major, minor, patch)
end

function arbora_get_capability(name, present)
    return @shielded ccall((:arbora_get_capability, libarbora), Int32,
        (Cstring, Ptr{Int32}),
        name, present)
end

function arbora_create(solver)
    return @shielded ccall((:arbora_create, libarbora), Int32,
        (Ptr{Ptr{Cvoid}},),
        solver)
end

function arbora_free(solver)
    return @shielded ccall((:arbora_free, libarbora), Int32,
        (Ptr{Cvoid},),
        solver)
end

function arbora_get_message(solver, capacity, buffer, length)
    return @shielded ccall((:arbora_get_message, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Ptr{UInt8}, Ptr{Int64}),
        solver, capacity, buffer, length)
end

function arbora_interrupt(solver)
    return @shielded ccall((:arbora_interrupt, libarbora), Int32,
        (Ptr{Cvoid},),
        solver)
end

function arbora_set_option(solver, name, value)
    return @shielded ccall((:arbora_set_option, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Cstring),
        solver, name, value)
end

function arbora_set_option_number(solver, name, value)
    return @shielded ccall((:arbora_set_option_number, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Float64),
        solver, name, value)
end

function arbora_get_option(solver, name, capacity, buffer, length)
    return @shielded ccall((:arbora_get_option, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Ptr{UInt8}, Ptr{Int64}),
        solver, name, capacity, buffer, length)
end

function arbora_describe_option(solver, name, capacity, buffer, length)
    return @shielded ccall((:arbora_describe_option, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Ptr{UInt8}, Ptr{Int64}),
        solver, name, capacity, buffer, length)
end

function arbora_set_communicator(solver, communicator)
    return @shielded ccall((:arbora_set_communicator, libarbora), Int32,
        (Ptr{Cvoid}, Int64),
        solver, communicator)
end

function arbora_read(solver, path)
    return @shielded ccall((:arbora_read, libarbora), Int32,
        (Ptr{Cvoid}, Cstring),
        solver, path)
end

function arbora_read_smps(solver, core, time, stoch)
    return @shielded ccall((:arbora_read_smps, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Cstring, Cstring),
        solver, core, time, stoch)
end

function arbora_write(solver, what, path)
    return @shielded ccall((:arbora_write, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Cstring),
        solver, what, path)
end

function arbora_begin_model(solver, sense)
    return @shielded ccall((:arbora_begin_model, libarbora), Int32,
        (Ptr{Cvoid}, Int32),
        solver, sense)
end

function arbora_add_nodes(solver, shape, count, names, parents, weights, parameter_count, parameters,
    first)
    return @shielded ccall((:arbora_add_nodes, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Int64, Cstring, Ptr{Int64}, Ptr{Float64}, Int64, Ptr{Float64}, Ptr{Int64}),
        solver, shape, count, names, parents, weights, parameter_count, parameters, first)
end

function arbora_set_share(solver, shared_count, id_count, ids)
    return @shielded ccall((:arbora_set_share, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Int64, Ptr{Int64}),
        solver, shared_count, id_count, ids)
end

function arbora_end_model(solver)
    return @shielded ccall((:arbora_end_model, libarbora), Int32,
        (Ptr{Cvoid},),
        solver)
end

function arbora_split(solver, node_count, parents, weights, column_count, column_nodes)
    return @shielded ccall((:arbora_split, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Ptr{Int64}, Ptr{Float64}, Int64, Ptr{Int64}),
        solver, node_count, parents, weights, column_count, column_nodes)
end

function arbora_find_blocks(solver)
    return @shielded ccall((:arbora_find_blocks, libarbora), Int32,
        (Ptr{Cvoid},),
        solver)
end

function arbora_begin_shape(solver, name, parameter_count, parameter_names)
    return @shielded ccall((:arbora_begin_shape, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Cstring),
        solver, name, parameter_count, parameter_names)
end

function arbora_add_columns(solver, count, names, lower, upper, costs)
    return @shielded ccall((:arbora_add_columns, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Cstring, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}),
        solver, count, names, lower, upper, costs)
end

function arbora_add_rows(solver, count, names, lower, upper)
    return @shielded ccall((:arbora_add_rows, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Cstring, Ptr{Float64}, Ptr{Float64}),
        solver, count, names, lower, upper)
end

function arbora_set_shape_vector(solver, what, first, count, values, parameters)
    return @shielded ccall((:arbora_set_shape_vector, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Int64, Ptr{Float64}, Ptr{Int64}),
        solver, what, first, count, values, parameters)
end

function arbora_end_shape(solver, shape)
    return @shielded ccall((:arbora_end_shape, libarbora), Int32,
        (Ptr{Cvoid}, Ptr{Int64}),
        solver, shape)
end

function arbora_add_matrix(solver, row_owner, column_owner, layout, row_count, rows, column_count,
    columns, values, parameters)
    return @shielded ccall((:arbora_add_matrix, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Int64, Int32, Int64, Ptr{Int64}, Int64, Ptr{Int64}, Ptr{Float64}, Ptr{Int64}),
        solver, row_owner, column_owner, layout, row_count, rows, column_count, columns, values, parameters)
end

function arbora_add_quadratic(solver, row_owner, column_owner, layout, row_count, rows, column_count,
    columns, values, parameters)
    return @shielded ccall((:arbora_add_quadratic, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Int64, Int32, Int64, Ptr{Int64}, Int64, Ptr{Int64}, Ptr{Float64}, Ptr{Int64}),
        solver, row_owner, column_owner, layout, row_count, rows, column_count, columns, values, parameters)
end

function arbora_name_ancestor_columns(solver, owner, first, count, names)
    return @shielded ccall((:arbora_name_ancestor_columns, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Int64, Int64, Cstring),
        solver, owner, first, count, names)
end

function arbora_add_expression(solver, row_owner, row, expression)
    return @shielded ccall((:arbora_add_expression, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Int64, Cstring),
        solver, row_owner, row, expression)
end

function arbora_add_callbacks(solver, row_count, row_owners, rows, column_count, column_owners, columns,
    jacobian_count, jacobian_rows, jacobian_columns, hessian_count, hessian_rows, hessian_columns, values,
    jacobian, hessian, data)
    return @shielded ccall((:arbora_add_callbacks, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Ptr{Int64}, Ptr{Int64}, Int64, Ptr{Int64}, Ptr{Int64}, Int64, Ptr{Int64},
         Ptr{Int64}, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}),
        solver, row_count, row_owners, rows, column_count, column_owners, columns, jacobian_count,
        jacobian_rows, jacobian_columns, hessian_count, hessian_rows, hessian_columns, values, jacobian,
        hessian, data)
end

function arbora_set_log(solver, callback, data)
    return @shielded ccall((:arbora_set_log, libarbora), Int32,
        (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}),
        solver, callback, data)
end

function arbora_set_progress(solver, callback, data)
    return @shielded ccall((:arbora_set_progress, libarbora), Int32,
        (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}),
        solver, callback, data)
end

function arbora_get_progress(progress, name, value)
    return @shielded ccall((:arbora_get_progress, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Ptr{Float64}),
        progress, name, value)
end

function arbora_solve(solver, status)
    return @shielded ccall((:arbora_solve, libarbora), Int32,
        (Ptr{Cvoid}, Ptr{Int32}),
        solver, status)
end

function arbora_get_integer(solver, name, value)
    return @shielded ccall((:arbora_get_integer, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Ptr{Int64}),
        solver, name, value)
end

function arbora_get_real(solver, name, value)
    return @shielded ccall((:arbora_get_real, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Ptr{Float64}),
        solver, name, value)
end

function arbora_get_text(solver, name, capacity, buffer, length)
    return @shielded ccall((:arbora_get_text, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Ptr{UInt8}, Ptr{Int64}),
        solver, name, capacity, buffer, length)
end

function arbora_get_node_integer(solver, name, node, value)
    return @shielded ccall((:arbora_get_node_integer, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Ptr{Int64}),
        solver, name, node, value)
end

function arbora_get_vector(solver, what, node, capacity, buffer, length)
    return @shielded ccall((:arbora_get_vector, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Int64, Ptr{Float64}, Ptr{Int64}),
        solver, what, node, capacity, buffer, length)
end

function arbora_get_by_name(solver, what, node, name, value)
    return @shielded ccall((:arbora_get_by_name, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Cstring, Ptr{Float64}),
        solver, what, node, name, value)
end

function arbora_get_name(solver, kind, node, index, capacity, buffer, length)
    return @shielded ccall((:arbora_get_name, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Int64, Int64, Ptr{UInt8}, Ptr{Int64}),
        solver, kind, node, index, capacity, buffer, length)
end

function arbora_find(solver, kind, node, name, index)
    return @shielded ccall((:arbora_find, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Cstring, Ptr{Int64}),
        solver, kind, node, name, index)
end

function arbora_set_vector(solver, what, node, first, count, values)
    return @shielded ccall((:arbora_set_vector, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Int64, Int64, Ptr{Float64}),
        solver, what, node, first, count, values)
end

function arbora_set_shared_vector(solver, what, shape, first, count, values)
    return @shielded ccall((:arbora_set_shared_vector, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Int64, Int64, Ptr{Float64}),
        solver, what, shape, first, count, values)
end

function arbora_get_figure(solver, name, value)
    return @shielded ccall((:arbora_get_figure, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Ptr{Float64}),
        solver, name, value)
end

function arbora_sweep(solver, name, count, values)
    return @shielded ccall((:arbora_sweep, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Ptr{Float64}),
        solver, name, count, values)
end

function arbora_select_point(solver, point)
    return @shielded ccall((:arbora_select_point, libarbora), Int32,
        (Ptr{Cvoid}, Int64),
        solver, point)
end

function arbora_value(solver, status)
    return @shielded ccall((:arbora_value, libarbora), Int32,
        (Ptr{Cvoid}, Ptr{Int32}),
        solver, status)
end

function arbora_alm_build(solver, model)
    return @shielded ccall((:arbora_alm_build, libarbora), Int32,
        (Ptr{Cvoid}, Cstring),
        solver, model)
end

function arbora_alm_replicate(solver, count)
    return @shielded ccall((:arbora_alm_replicate, libarbora), Int32,
        (Ptr{Cvoid}, Int64),
        solver, count)
end

function arbora_alm_confirm_limits(solver)
    return @shielded ccall((:arbora_alm_confirm_limits, libarbora), Int32,
        (Ptr{Cvoid},),
        solver)
end

function arbora_alm_set_payments(solver, node, liability, contribution)
    return @shielded ccall((:arbora_alm_set_payments, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Float64, Float64),
        solver, node, liability, contribution)
end

function arbora_alm_frontier(solver, count, values)
    return @shielded ccall((:arbora_alm_frontier, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Ptr{Float64}),
        solver, count, values)
end

function arbora_alm_select_point(solver, point)
    return @shielded ccall((:arbora_alm_select_point, libarbora), Int32,
        (Ptr{Cvoid}, Int64),
        solver, point)
end

function arbora_alm_read_tree(solver, path)
    return @shielded ccall((:arbora_alm_read_tree, libarbora), Int32,
        (Ptr{Cvoid}, Cstring),
        solver, path)
end

function arbora_alm_set_tree(solver, asset_count, asset_names, node_count, parents, probabilities,
    liabilities, contributions, returns)
    return @shielded ccall((:arbora_alm_set_tree, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Cstring, Int64, Ptr{Int64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64},
         Ptr{Float64}),
        solver, asset_count, asset_names, node_count, parents, probabilities, liabilities, contributions,
        returns)
end

function arbora_alm_random_tree(solver, level_count, branching, asset_count, seed)
    return @shielded ccall((:arbora_alm_random_tree, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Ptr{Int64}, Int64, Int64),
        solver, level_count, branching, asset_count, seed)
end

function arbora_alm_read(solver, what, path)
    return @shielded ccall((:arbora_alm_read, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Cstring),
        solver, what, path)
end

function arbora_alm_set_history(solver, asset_count, asset_names, date_count, dates, prices)
    return @shielded ccall((:arbora_alm_set_history, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Cstring, Int64, Ptr{Int64}, Ptr{Float64}),
        solver, asset_count, asset_names, date_count, dates, prices)
end

function arbora_alm_draw_tree(solver, level_count, branching, years, seed)
    return @shielded ccall((:arbora_alm_draw_tree, libarbora), Int32,
        (Ptr{Cvoid}, Int64, Ptr{Int64}, Ptr{Float64}, Int64),
        solver, level_count, branching, years, seed)
end

function arbora_alm_set(solver, name, asset, value)
    return @shielded ccall((:arbora_alm_set, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Cstring, Float64),
        solver, name, asset, value)
end

function arbora_alm_set_array(solver, name, count, values)
    return @shielded ccall((:arbora_alm_set_array, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Ptr{Float64}),
        solver, name, count, values)
end

function arbora_alm_set_text(solver, name, item, value)
    return @shielded ccall((:arbora_alm_set_text, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Cstring, Cstring),
        solver, name, item, value)
end

function arbora_alm_get_array(solver, name, capacity, buffer, length)
    return @shielded ccall((:arbora_alm_get_array, libarbora), Int32,
        (Ptr{Cvoid}, Cstring, Int64, Ptr{Float64}, Ptr{Int64}),
        solver, name, capacity, buffer, length)
end

function arbora_alm_backtest(solver, window, benchmarks)
    return @shielded ccall((:arbora_alm_backtest, libarbora), Int32,
        (Ptr{Cvoid}, Float64, Cstring),
        solver, window, benchmarks)
end
