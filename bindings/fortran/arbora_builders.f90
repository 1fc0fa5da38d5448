! The second layer of arbora_solver: models built in memory. Owners that are absent are ARBORA_OWN.
module arbora_builders
  use arbora_c
  use arbora_callbacks
  use arbora_sessions
  implicit none
  private
  public :: arbora_builder

  type, extends(arbora_session) :: arbora_builder
  contains
    procedure :: begin_model, begin_shape, add_columns, add_rows, set_shape_vector, add_matrix, add_quadratic
    procedure :: name_ancestor_columns, add_expression, add_callbacks, end_shape, add_nodes, set_share
    procedure :: end_model, split, find_blocks
  end type

contains

  subroutine begin_model(self, sense, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: sense
    integer, intent(out), optional :: stat
    call settle(self, arbora_begin_model(self%handle, int(sense, c_int32_t)), stat)
  end subroutine

  subroutine begin_shape(self, name, parameter_count, parameter_names, stat)
    class(arbora_builder), intent(in) :: self
    character(*), intent(in), optional :: name, parameter_names
    integer, intent(in), optional :: parameter_count
    integer, intent(out), optional :: stat
    call settle(self, arbora_begin_shape(self%handle, c_text(name), wide(parameter_count, 0), &
      c_text(parameter_names)), stat)
  end subroutine

  subroutine add_columns(self, count, names, lower, upper, costs, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: count
    character(*), intent(in), optional :: names
    real(c_double), intent(in), optional :: lower(:), upper(:), costs(:)
    integer, intent(out), optional :: stat
    if (.not. fits(self, count, [extent(lower), extent(upper), extent(costs)], stat)) return
    call settle(self, arbora_add_columns(self%handle, wide(count), c_text(names), lower, upper, costs), stat)
  end subroutine

  subroutine add_rows(self, count, names, lower, upper, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: count
    character(*), intent(in), optional :: names
    real(c_double), intent(in), optional :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    if (.not. fits(self, count, [extent(lower), extent(upper)], stat)) return
    call settle(self, arbora_add_rows(self%handle, wide(count), c_text(names), lower, upper), stat)
  end subroutine

  subroutine set_shape_vector(self, what, values, parameters, first, stat)
    class(arbora_builder), intent(in) :: self
    character(*), intent(in) :: what
    real(c_double), intent(in), optional :: values(:)
    integer, intent(in), optional :: parameters(:), first
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable :: indices(:)
    integer :: count
    count = max(extent(values), extent(parameters))
    if (.not. fits(self, count, [extent(values), extent(parameters)], stat)) return
    call widen(parameters, indices)
    call settle(self, arbora_set_shape_vector(self%handle, c_text(what), wide(first, 1), wide(count), values, &
      indices), stat)
  end subroutine

  ! Without `layout`, the arrays are triplets.
  subroutine add_matrix(self, rows, columns, values, parameters, row_owner, column_owner, layout, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: rows(:), columns(:)
    real(c_double), intent(in), optional :: values(:)
    integer, intent(in), optional :: parameters(:), row_owner, column_owner, layout
    integer, intent(out), optional :: stat
    call add_sparse(self, arbora_add_matrix, rows, columns, values, parameters, &
      [wide(row_owner, ARBORA_OWN), wide(column_owner, ARBORA_OWN)], wide(layout, ARBORA_TRIPLETS), stat)
  end subroutine

  subroutine add_quadratic(self, rows, columns, values, parameters, row_owner, column_owner, layout, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: rows(:), columns(:)
    real(c_double), intent(in), optional :: values(:)
    integer, intent(in), optional :: parameters(:), row_owner, column_owner, layout
    integer, intent(out), optional :: stat
    call add_sparse(self, arbora_add_quadratic, rows, columns, values, parameters, &
      [wide(row_owner, ARBORA_OWN), wide(column_owner, ARBORA_OWN)], wide(layout, ARBORA_TRIPLETS), stat)
  end subroutine

  subroutine add_sparse(self, add, rows, columns, values, parameters, owners, layout, stat)
    class(arbora_builder), intent(in) :: self
    procedure(arbora_add_matrix) :: add
    integer, intent(in) :: rows(:), columns(:)
    real(c_double), intent(in), optional :: values(:)
    integer, intent(in), optional :: parameters(:)
    integer(c_int64_t), intent(in) :: owners(2), layout
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable :: indices(:)
    integer :: entries
    entries = merge(size(columns), size(rows), layout == ARBORA_COMPRESSED_ROWS)
    if (.not. fits(self, entries, [extent(values), extent(parameters)], stat)) return
    call widen(parameters, indices)
    call settle(self, add(self%handle, owners(1), owners(2), int(layout, c_int32_t), wide(size(rows)), &
      wide(rows), wide(size(columns)), wide(columns), values, indices), stat)
  end subroutine

  subroutine name_ancestor_columns(self, owner, first, count, names, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: owner, first, count
    character(*), intent(in) :: names
    integer, intent(out), optional :: stat
    call settle(self, arbora_name_ancestor_columns(self%handle, wide(owner), wide(first), wide(count), &
      c_text(names)), stat)
  end subroutine

  subroutine add_expression(self, row, expression, row_owner, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: row
    character(*), intent(in) :: expression
    integer, intent(in), optional :: row_owner
    integer, intent(out), optional :: stat
    call settle(self, arbora_add_expression(self%handle, wide(row_owner, ARBORA_OWN), wide(row), &
      c_text(expression)), stat)
  end subroutine

  ! The solver keeps a copy of `functions`.
  subroutine add_callbacks(self, functions, rows, columns, jacobian_rows, jacobian_columns, hessian_rows, &
      hessian_columns, row_owners, column_owners, stat)
    class(arbora_builder), intent(in) :: self
    class(arbora_functions), intent(in) :: functions
    integer, intent(in) :: rows(:), columns(:), jacobian_rows(:), jacobian_columns(:)
    integer, intent(in) :: hessian_rows(:), hessian_columns(:)
    integer, intent(in), optional :: row_owners(:), column_owners(:)
    integer, intent(out), optional :: stat
    integer(c_int64_t), allocatable :: owners_of_rows(:), owners_of_columns(:)
    type(held_procedures), pointer :: user
    procedure(arbora_function_callback), pointer :: values, jacobian
    procedure(arbora_hessian_callback), pointer :: hessian
    if (.not. fits(self, size(rows), [extent(row_owners)], stat)) return
    if (.not. fits(self, size(columns), [extent(column_owners)], stat)) return
    if (.not. fits(self, size(jacobian_rows), [size(jacobian_columns)], stat)) return
    if (.not. fits(self, size(hessian_rows), [size(hessian_columns)], stat)) return
    call widen(row_owners, owners_of_rows)
    call widen(column_owners, owners_of_columns)
    user => hold(self)
    allocate (user%functions, source=functions)
    ! The compiler checks these assignments against the header's types, which c_funloc would not.
    values => call_values
    jacobian => call_jacobian
    hessian => call_hessian
    call settle(self, arbora_add_callbacks(self%handle, wide(size(rows)), owners_of_rows, wide(rows), &
      wide(size(columns)), owners_of_columns, wide(columns), &
      wide(size(jacobian_rows)), wide(jacobian_rows), wide(jacobian_columns), &
      wide(size(hessian_rows)), wide(hessian_rows), wide(hessian_columns), &
      c_funloc(values), c_funloc(jacobian), c_funloc(hessian), c_loc(user)), stat)
  end subroutine

  subroutine end_shape(self, shape, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(out) :: shape
    integer, intent(out), optional :: stat
    integer(c_int64_t) :: number
    number = ARBORA_NONE
    call settle(self, arbora_end_shape(self%handle, number), stat)
    shape = int(number)
  end subroutine

  ! `parameters` has a column for each node.
  subroutine add_nodes(self, shape, parents, weights, parameters, names, first, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: shape, parents(:)
    real(c_double), intent(in), optional :: weights(:), parameters(:, :)
    character(*), intent(in), optional :: names
    integer, intent(out), optional :: first, stat
    integer(c_int64_t) :: number, numbers
    number = ARBORA_NONE
    numbers = 0
    if (.not. fits(self, size(parents), [extent(weights)], stat)) return
    if (present(parameters)) then
      if (.not. fits(self, size(parents), [size(parameters, 2)], stat)) return
      numbers = size(parameters, kind=c_int64_t)
    end if
    call settle(self, arbora_add_nodes(self%handle, wide(shape), wide(size(parents)), c_text(names), &
      wide(parents), weights, numbers, parameters, number), stat)
    if (present(first)) first = int(number)
  end subroutine

  subroutine set_share(self, shared_count, ids, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: shared_count
    integer(c_int64_t), intent(in), optional :: ids(:)
    integer, intent(out), optional :: stat
    call settle(self, arbora_set_share(self%handle, wide(shared_count), wide(max(0, extent(ids))), ids), stat)
  end subroutine

  subroutine end_model(self, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(out), optional :: stat
    call settle(self, arbora_end_model(self%handle), stat)
  end subroutine

  subroutine split(self, parents, column_nodes, weights, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(in) :: parents(:), column_nodes(:)
    real(c_double), intent(in), optional :: weights(:)
    integer, intent(out), optional :: stat
    if (.not. fits(self, size(parents), [extent(weights)], stat)) return
    call settle(self, arbora_split(self%handle, wide(size(parents)), wide(parents), weights, &
      wide(size(column_nodes)), wide(column_nodes)), stat)
  end subroutine

  subroutine find_blocks(self, stat)
    class(arbora_builder), intent(in) :: self
    integer, intent(out), optional :: stat
    call settle(self, arbora_find_blocks(self%handle), stat)
  end subroutine
end module
