! Written by bindings/generate.py from include/arbora.h, which documents each function. Do not edit.
! An absent argument is a null pointer, and text ends in c_null_char.
module arbora_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer, parameter :: ARBORA_OK = 0
  integer, parameter :: ARBORA_ERROR_ARGUMENT = 1
  integer, parameter :: ARBORA_ERROR_BUFFER = 2
  integer, parameter :: ARBORA_ERROR_ORDER = 3
  integer, parameter :: ARBORA_ERROR_BUSY = 4
  integer, parameter :: ARBORA_ERROR_IO = 5
  integer, parameter :: ARBORA_ERROR_INPUT = 6
  integer, parameter :: ARBORA_ERROR_MEMORY = 7
  integer, parameter :: ARBORA_ERROR_CALLBACK = 8
  integer, parameter :: ARBORA_ERROR_UNSUPPORTED = 9
  integer, parameter :: ARBORA_ERROR_INTERNAL = 10
  integer, parameter :: ARBORA_STATUS_OPTIMAL = 1
  integer, parameter :: ARBORA_STATUS_INFEASIBLE = 2
  integer, parameter :: ARBORA_STATUS_UNBOUNDED = 3
  integer, parameter :: ARBORA_STATUS_ALMOST_OPTIMAL = 4
  integer, parameter :: ARBORA_STATUS_LOCALLY_INFEASIBLE = 5
  integer, parameter :: ARBORA_STATUS_ITERATION_LIMIT = 6
  integer, parameter :: ARBORA_STATUS_TIME_LIMIT = 7
  integer, parameter :: ARBORA_STATUS_INTERRUPTED = 8
  integer, parameter :: ARBORA_STATUS_NUMERICAL_FAILURE = 9
  integer, parameter :: ARBORA_MINIMIZE = 1
  integer, parameter :: ARBORA_MAXIMIZE = -1
  integer, parameter :: ARBORA_TRIPLETS = 1
  integer, parameter :: ARBORA_COMPRESSED_COLUMNS = 2
  integer, parameter :: ARBORA_COMPRESSED_ROWS = 3
  integer, parameter :: ARBORA_NONE = -1
  integer, parameter :: ARBORA_ALL = -2
  integer, parameter :: ARBORA_OBJECTIVE = -3
  integer, parameter :: ARBORA_OWN = 0
  integer, parameter :: ARBORA_PARENT = 1
  integer, parameter :: ARBORA_ROOT = -1

  abstract interface
    function arbora_function_callback(data, node, column_count, columns, parameter_count, parameters, &
        result_count, results) bind(c)
      import
      type(c_ptr), value :: data
      integer(c_int64_t), value :: node
      integer(c_int64_t), value :: column_count
      real(c_double), intent(in) :: columns(*)
      integer(c_int64_t), value :: parameter_count
      real(c_double), intent(in) :: parameters(*)
      integer(c_int64_t), value :: result_count
      real(c_double), intent(inout) :: results(*)
      integer(c_int32_t) :: arbora_function_callback
    end function

    function arbora_hessian_callback(data, node, column_count, columns, parameter_count, parameters, &
        multiplier_count, multipliers, result_count, results) bind(c)
      import
      type(c_ptr), value :: data
      integer(c_int64_t), value :: node
      integer(c_int64_t), value :: column_count
      real(c_double), intent(in) :: columns(*)
      integer(c_int64_t), value :: parameter_count
      real(c_double), intent(in) :: parameters(*)
      integer(c_int64_t), value :: multiplier_count
      real(c_double), intent(in) :: multipliers(*)
      integer(c_int64_t), value :: result_count
      real(c_double), intent(inout) :: results(*)
      integer(c_int32_t) :: arbora_hessian_callback
    end function

    subroutine arbora_log_callback(data, length, line) bind(c)
      import
      type(c_ptr), value :: data
      integer(c_int64_t), value :: length
      character(kind=c_char), intent(in) :: line(*)
    end subroutine

    function arbora_progress_callback(data, progress) bind(c)
      import
      type(c_ptr), value :: data
      type(c_ptr), value :: progress
      integer(c_int32_t) :: arbora_progress_callback
    end function
  end interface

  interface
    function arbora_get_version(major, minor, patch) bind(c)
      import
      integer(c_int32_t), intent(inout), optional :: major
      integer(c_int32_t), intent(inout), optional :: minor
      integer(c_int32_t), intent(inout), optional :: patch
      integer(c_int32_t) :: arbora_get_version
    end function

    function arbora_get_capability(name, present) bind(c)
      import
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int32_t), intent(inout), optional :: present
      integer(c_int32_t) :: arbora_get_capability
    end function

    function arbora_create(solver) bind(c)
      import
      type(c_ptr), intent(out) :: solver
      integer(c_int32_t) :: arbora_create
    end function

    function arbora_free(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: arbora_free
    end function

    function arbora_get_message(solver, capacity, buffer, length) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: capacity
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: arbora_get_message
    end function

    function arbora_interrupt(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: arbora_interrupt
    end function

    function arbora_set_option(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      character(kind=c_char), intent(in), optional :: value(*)
      integer(c_int32_t) :: arbora_set_option
    end function

    function arbora_set_option_number(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), value :: value
      integer(c_int32_t) :: arbora_set_option_number
    end function

    function arbora_get_option(solver, name, capacity, buffer, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: capacity
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: arbora_get_option
    end function

    function arbora_describe_option(solver, name, capacity, buffer, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: capacity
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: arbora_describe_option
    end function

    function arbora_set_communicator(solver, communicator) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: communicator
      integer(c_int32_t) :: arbora_set_communicator
    end function

    function arbora_read(solver, path) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: path(*)
      integer(c_int32_t) :: arbora_read
    end function

    function arbora_read_smps(solver, core, time, stoch) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: core(*)
      character(kind=c_char), intent(in), optional :: time(*)
      character(kind=c_char), intent(in), optional :: stoch(*)
      integer(c_int32_t) :: arbora_read_smps
    end function

    function arbora_write(solver, what, path) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: what(*)
      character(kind=c_char), intent(in), optional :: path(*)
      integer(c_int32_t) :: arbora_write
    end function

    function arbora_begin_model(solver, sense) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: sense
      integer(c_int32_t) :: arbora_begin_model
    end function

    function arbora_add_nodes(solver, shape, count, names, parents, weights, parameter_count, &
        parameters, first) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: shape
      integer(c_int64_t), value :: count
      character(kind=c_char), intent(in), optional :: names(*)
      integer(c_int64_t), intent(in), optional :: parents(*)
      real(c_double), intent(in), optional :: weights(*)
      integer(c_int64_t), value :: parameter_count
      real(c_double), intent(in), optional :: parameters(*)
      integer(c_int64_t), intent(inout), optional :: first
      integer(c_int32_t) :: arbora_add_nodes
    end function

    function arbora_set_share(solver, shared_count, id_count, ids) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: shared_count
      integer(c_int64_t), value :: id_count
      integer(c_int64_t), intent(in), optional :: ids(*)
      integer(c_int32_t) :: arbora_set_share
    end function

    function arbora_end_model(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: arbora_end_model
    end function

    function arbora_split(solver, node_count, parents, weights, column_count, column_nodes) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: node_count
      integer(c_int64_t), intent(in), optional :: parents(*)
      real(c_double), intent(in), optional :: weights(*)
      integer(c_int64_t), value :: column_count
      integer(c_int64_t), intent(in), optional :: column_nodes(*)
      integer(c_int32_t) :: arbora_split
    end function

    function arbora_find_blocks(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: arbora_find_blocks
    end function

    function arbora_begin_shape(solver, name, parameter_count, parameter_names) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: parameter_count
      character(kind=c_char), intent(in), optional :: parameter_names(*)
      integer(c_int32_t) :: arbora_begin_shape
    end function

    function arbora_add_columns(solver, count, names, lower, upper, costs) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: count
      character(kind=c_char), intent(in), optional :: names(*)
      real(c_double), intent(in), optional :: lower(*)
      real(c_double), intent(in), optional :: upper(*)
      real(c_double), intent(in), optional :: costs(*)
      integer(c_int32_t) :: arbora_add_columns
    end function

    function arbora_add_rows(solver, count, names, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: count
      character(kind=c_char), intent(in), optional :: names(*)
      real(c_double), intent(in), optional :: lower(*)
      real(c_double), intent(in), optional :: upper(*)
      integer(c_int32_t) :: arbora_add_rows
    end function

    function arbora_set_shape_vector(solver, what, first, count, values, parameters) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: what(*)
      integer(c_int64_t), value :: first
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: values(*)
      integer(c_int64_t), intent(in), optional :: parameters(*)
      integer(c_int32_t) :: arbora_set_shape_vector
    end function

    function arbora_end_shape(solver, shape) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), intent(inout), optional :: shape
      integer(c_int32_t) :: arbora_end_shape
    end function

    function arbora_add_matrix(solver, row_owner, column_owner, layout, row_count, rows, column_count, &
        columns, values, parameters) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: row_owner
      integer(c_int64_t), value :: column_owner
      integer(c_int32_t), value :: layout
      integer(c_int64_t), value :: row_count
      integer(c_int64_t), intent(in), optional :: rows(*)
      integer(c_int64_t), value :: column_count
      integer(c_int64_t), intent(in), optional :: columns(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int64_t), intent(in), optional :: parameters(*)
      integer(c_int32_t) :: arbora_add_matrix
    end function

    function arbora_add_quadratic(solver, row_owner, column_owner, layout, row_count, rows, &
        column_count, columns, values, parameters) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: row_owner
      integer(c_int64_t), value :: column_owner
      integer(c_int32_t), value :: layout
      integer(c_int64_t), value :: row_count
      integer(c_int64_t), intent(in), optional :: rows(*)
      integer(c_int64_t), value :: column_count
      integer(c_int64_t), intent(in), optional :: columns(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int64_t), intent(in), optional :: parameters(*)
      integer(c_int32_t) :: arbora_add_quadratic
    end function

    function arbora_name_ancestor_columns(solver, owner, first, count, names) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: owner
      integer(c_int64_t), value :: first
      integer(c_int64_t), value :: count
      character(kind=c_char), intent(in), optional :: names(*)
      integer(c_int32_t) :: arbora_name_ancestor_columns
    end function

    function arbora_add_expression(solver, row_owner, row, expression) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: row_owner
      integer(c_int64_t), value :: row
      character(kind=c_char), intent(in), optional :: expression(*)
      integer(c_int32_t) :: arbora_add_expression
    end function

    function arbora_add_callbacks(solver, row_count, row_owners, rows, column_count, column_owners, &
        columns, jacobian_count, jacobian_rows, jacobian_columns, hessian_count, hessian_rows, hessian_columns, &
        values, jacobian, hessian, data) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: row_count
      integer(c_int64_t), intent(in), optional :: row_owners(*)
      integer(c_int64_t), intent(in), optional :: rows(*)
      integer(c_int64_t), value :: column_count
      integer(c_int64_t), intent(in), optional :: column_owners(*)
      integer(c_int64_t), intent(in), optional :: columns(*)
      integer(c_int64_t), value :: jacobian_count
      integer(c_int64_t), intent(in), optional :: jacobian_rows(*)
      integer(c_int64_t), intent(in), optional :: jacobian_columns(*)
      integer(c_int64_t), value :: hessian_count
      integer(c_int64_t), intent(in), optional :: hessian_rows(*)
      integer(c_int64_t), intent(in), optional :: hessian_columns(*)
      type(c_funptr), value :: values
      type(c_funptr), value :: jacobian
      type(c_funptr), value :: hessian
      type(c_ptr), value :: data
      integer(c_int32_t) :: arbora_add_callbacks
    end function

    function arbora_set_log(solver, callback, data) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: callback
      type(c_ptr), value :: data
      integer(c_int32_t) :: arbora_set_log
    end function

    function arbora_set_progress(solver, callback, data) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: callback
      type(c_ptr), value :: data
      integer(c_int32_t) :: arbora_set_progress
    end function

    function arbora_get_progress(progress, name, value) bind(c)
      import
      type(c_ptr), value :: progress
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), intent(inout), optional :: value
      integer(c_int32_t) :: arbora_get_progress
    end function

    function arbora_solve(solver, status) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), intent(inout), optional :: status
      integer(c_int32_t) :: arbora_solve
    end function

    function arbora_get_integer(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), intent(inout), optional :: value
      integer(c_int32_t) :: arbora_get_integer
    end function

    function arbora_get_real(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), intent(inout), optional :: value
      integer(c_int32_t) :: arbora_get_real
    end function

    function arbora_get_text(solver, name, capacity, buffer, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: capacity
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: arbora_get_text
    end function

    function arbora_get_node_integer(solver, name, node, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: node
      integer(c_int64_t), intent(inout), optional :: value
      integer(c_int32_t) :: arbora_get_node_integer
    end function

    function arbora_get_vector(solver, what, node, capacity, buffer, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: what(*)
      integer(c_int64_t), value :: node
      integer(c_int64_t), value :: capacity
      real(c_double), intent(inout), optional :: buffer(*)
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: arbora_get_vector
    end function

    function arbora_get_by_name(solver, what, node, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: what(*)
      integer(c_int64_t), value :: node
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), intent(inout), optional :: value
      integer(c_int32_t) :: arbora_get_by_name
    end function

    function arbora_get_name(solver, kind, node, index, capacity, buffer, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: kind(*)
      integer(c_int64_t), value :: node
      integer(c_int64_t), value :: index
      integer(c_int64_t), value :: capacity
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: arbora_get_name
    end function

    function arbora_find(solver, kind, node, name, index) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: kind(*)
      integer(c_int64_t), value :: node
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), intent(inout), optional :: index
      integer(c_int32_t) :: arbora_find
    end function

    function arbora_set_vector(solver, what, node, first, count, values) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: what(*)
      integer(c_int64_t), value :: node
      integer(c_int64_t), value :: first
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: arbora_set_vector
    end function

    function arbora_set_shared_vector(solver, what, shape, first, count, values) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: what(*)
      integer(c_int64_t), value :: shape
      integer(c_int64_t), value :: first
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: arbora_set_shared_vector
    end function

    function arbora_get_figure(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), intent(inout), optional :: value
      integer(c_int32_t) :: arbora_get_figure
    end function

    function arbora_sweep(solver, name, count, values) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: arbora_sweep
    end function

    function arbora_select_point(solver, point) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: point
      integer(c_int32_t) :: arbora_select_point
    end function

    function arbora_value(solver, status) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), intent(inout), optional :: status
      integer(c_int32_t) :: arbora_value
    end function

    function arbora_alm_build(solver, model) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: model(*)
      integer(c_int32_t) :: arbora_alm_build
    end function

    function arbora_alm_replicate(solver, count) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: count
      integer(c_int32_t) :: arbora_alm_replicate
    end function

    function arbora_alm_confirm_limits(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: arbora_alm_confirm_limits
    end function

    function arbora_alm_set_payments(solver, node, liability, contribution) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: node
      real(c_double), value :: liability
      real(c_double), value :: contribution
      integer(c_int32_t) :: arbora_alm_set_payments
    end function

    function arbora_alm_frontier(solver, count, values) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: arbora_alm_frontier
    end function

    function arbora_alm_select_point(solver, point) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: point
      integer(c_int32_t) :: arbora_alm_select_point
    end function

    function arbora_alm_read_tree(solver, path) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: path(*)
      integer(c_int32_t) :: arbora_alm_read_tree
    end function

    function arbora_alm_set_tree(solver, asset_count, asset_names, node_count, parents, probabilities, &
        liabilities, contributions, returns) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: asset_count
      character(kind=c_char), intent(in), optional :: asset_names(*)
      integer(c_int64_t), value :: node_count
      integer(c_int64_t), intent(in), optional :: parents(*)
      real(c_double), intent(in), optional :: probabilities(*)
      real(c_double), intent(in), optional :: liabilities(*)
      real(c_double), intent(in), optional :: contributions(*)
      real(c_double), intent(in), optional :: returns(*)
      integer(c_int32_t) :: arbora_alm_set_tree
    end function

    function arbora_alm_random_tree(solver, level_count, branching, asset_count, seed) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: level_count
      integer(c_int64_t), intent(in), optional :: branching(*)
      integer(c_int64_t), value :: asset_count
      integer(c_int64_t), value :: seed
      integer(c_int32_t) :: arbora_alm_random_tree
    end function

    function arbora_alm_read(solver, what, path) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: what(*)
      character(kind=c_char), intent(in), optional :: path(*)
      integer(c_int32_t) :: arbora_alm_read
    end function

    function arbora_alm_set_history(solver, asset_count, asset_names, date_count, dates, prices) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: asset_count
      character(kind=c_char), intent(in), optional :: asset_names(*)
      integer(c_int64_t), value :: date_count
      integer(c_int64_t), intent(in), optional :: dates(*)
      real(c_double), intent(in), optional :: prices(*)
      integer(c_int32_t) :: arbora_alm_set_history
    end function

    function arbora_alm_draw_tree(solver, level_count, branching, years, seed) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: level_count
      integer(c_int64_t), intent(in), optional :: branching(*)
      real(c_double), intent(in), optional :: years(*)
      integer(c_int64_t), value :: seed
      integer(c_int32_t) :: arbora_alm_draw_tree
    end function

    function arbora_alm_set(solver, name, asset, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      character(kind=c_char), intent(in), optional :: asset(*)
      real(c_double), value :: value
      integer(c_int32_t) :: arbora_alm_set
    end function

    function arbora_alm_set_array(solver, name, count, values) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: arbora_alm_set_array
    end function

    function arbora_alm_set_text(solver, name, item, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      character(kind=c_char), intent(in), optional :: item(*)
      character(kind=c_char), intent(in), optional :: value(*)
      integer(c_int32_t) :: arbora_alm_set_text
    end function

    function arbora_alm_get_array(solver, name, capacity, buffer, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: capacity
      real(c_double), intent(inout), optional :: buffer(*)
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: arbora_alm_get_array
    end function

    function arbora_alm_backtest(solver, window, benchmarks) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: window
      character(kind=c_char), intent(in), optional :: benchmarks(*)
      integer(c_int32_t) :: arbora_alm_backtest
    end function
  end interface
end module
