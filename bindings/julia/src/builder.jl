# Models built in memory.

begin_model!(solver, sense = ARBORA_MINIMIZE) = check(solver, arbora_begin_model(solver, sense))

"`parameters` are the names of the numbers that each node gives."
function begin_shape!(solver, name = ""; parameters::AbstractVector = String[])
    return check(solver, arbora_begin_shape(solver, string(name), length(parameters), name_list(parameters)))
end

function add_columns!(solver, count; names = "", lower = nothing, upper = nothing, costs = nothing)
    code = arbora_add_columns(solver, count, name_list(names),
        dense(Float64, lower, count), dense(Float64, upper, count), dense(Float64, costs, count))
    return check(solver, code)
end

function add_rows!(solver, count; names = "", lower = nothing, upper = nothing)
    code = arbora_add_rows(solver, count, name_list(names), dense(Float64, lower, count), dense(Float64, upper, count))
    return check(solver, code)
end

function set_shape_vector!(solver, what; values = nothing, parameters = nothing, from = 1)
    count = length(something(values, parameters))
    code = arbora_set_shape_vector(solver, string(what), from, count,
        dense(Float64, values, count), dense(Int64, parameters, count))
    return check(solver, code)
end

"The stored entries of a matrix: where its columns start, their rows, their values and their parameters."
function compressed(matrix::SparseMatrixCSC, are_parameters)
    stored = 1:(matrix.colptr[end] - 1)
    numbers = nonzeros(matrix)[stored]
    values = are_parameters ? C_NULL : dense(Float64, numbers)
    parameters = are_parameters ? dense(Int64, numbers) : C_NULL
    return dense(Int64, matrix.colptr), dense(Int64, rowvals(matrix)[stored]), values, parameters
end

"With `parameters = true`, the stored entries are the indices of the parameters that stand there."
function add_matrix!(solver, matrix; row_owner = ARBORA_OWN, column_owner = ARBORA_OWN, parameters = false)
    starts, rows, values, indices = compressed(matrix, parameters)
    code = arbora_add_matrix(solver, row_owner, column_owner, ARBORA_COMPRESSED_COLUMNS,
        length(rows), rows, length(starts), starts, values, indices)
    return check(solver, code)
end

"Adds `x' * matrix * y` to the objective, with no factor of a half."
function add_quadratic!(solver, matrix; row_owner = ARBORA_OWN, column_owner = ARBORA_OWN, parameters = false)
    starts, rows, values, indices = compressed(matrix, parameters)
    code = arbora_add_quadratic(solver, row_owner, column_owner, ARBORA_COMPRESSED_COLUMNS,
        length(rows), rows, length(starts), starts, values, indices)
    return check(solver, code)
end

function name_ancestor_columns!(solver, owner, columns::UnitRange, names)
    code = arbora_name_ancestor_columns(solver, owner, first(columns), length(columns), name_list(names))
    return check(solver, code)
end

function add_expression!(solver, expression; row = ARBORA_OBJECTIVE, row_owner = ARBORA_OWN)
    return check(solver, arbora_add_expression(solver, row_owner, row, expression))
end

"Returns the shape's number."
end_shape!(solver) = fetch_number(shape -> arbora_end_shape(solver, shape), Int64, solver)

"`parameters` has a column for each node. Returns the new nodes' numbers."
function add_nodes!(solver, shape, parents; weights = nothing, parameters = Float64[], names = "")
    count = length(parents)
    start = fetch_number(Int64, solver) do number
        arbora_add_nodes(solver, shape, count, name_list(names), dense(Int64, parents),
            dense(Float64, weights, count), length(parameters), dense(Float64, parameters), number)
    end
    return start:(start + count - 1)
end

function set_share!(solver, shared_count, ids = Int64[])
    return check(solver, arbora_set_share(solver, shared_count, length(ids), dense(Int64, ids)))
end

end_model!(solver) = check(solver, arbora_end_model(solver))

find_blocks!(solver) = check(solver, arbora_find_blocks(solver))

function split!(solver, parents, column_nodes; weights = nothing)
    code = arbora_split(solver, length(parents), dense(Int64, parents), dense(Float64, weights, length(parents)),
        length(column_nodes), dense(Int64, column_nodes))
    return check(solver, code)
end
