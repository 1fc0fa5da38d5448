! Arbora for Fortran: the type arbora_solver has a procedure for each function of arbora.h, by the same name.
! Indices count from 1. A call without `stat` that fails stops the program with the message.
! This last layer solves, gives results, changes numbers and has the asset-liability models. A `node` that is
! absent is ARBORA_ALL.
module arbora
  use arbora_c
  use arbora_builders, only: arbora_builder
  use arbora_callbacks, only: arbora_functions, arbora_logger, arbora_monitor, arbora_progress
  use arbora_sessions
  implicit none
  private :: arbora_builder, arbora_session, c_text, wide, widen, extent, text_buffer, fetch_text, settle, fits, hold
  private :: solve, get_integer, get_real, get_text, get_node_integer, get_vector, get_by_name, get_name, find
  private :: set_vector, set_shared_vector, alm_read_tree, alm_set_tree, alm_random_tree, alm_set, alm_build
  private :: alm_set_payments, alm_frontier, alm_spread_frontier, alm_select_point, alm_set_text
  private :: get_figure, sweep, select_point, value_tree
  private :: alm_read, alm_set_history, alm_draw_tree, alm_set_array, alm_get_array, alm_replicate
  private :: alm_confirm_limits, alm_backtest

  type, extends(arbora_builder) :: arbora_solver
  contains
    procedure :: solve, get_integer, get_real, get_text, get_node_integer, get_vector, get_by_name, get_name, find
    procedure :: set_vector, set_shared_vector, alm_read_tree, alm_set_tree, alm_random_tree, alm_set, alm_build
    procedure :: alm_set_payments, alm_select_point, alm_set_text
    procedure :: get_figure, sweep, select_point, value => value_tree
    procedure :: alm_read, alm_set_history, alm_draw_tree, alm_set_array, alm_get_array, alm_replicate
    procedure :: alm_confirm_limits, alm_backtest
    procedure, private :: frontier_at => alm_frontier, frontier_spread => alm_spread_frontier
    generic :: alm_frontier => frontier_at, frontier_spread
  end type

contains

  subroutine solve(self, status, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(out) :: status
    integer, intent(out), optional :: stat
    integer(c_int32_t) :: ended
    ended = ARBORA_NONE
    call settle(self, arbora_solve(self%handle, ended), stat)
    status = ended
  end subroutine

  integer(c_int64_t) function get_integer(self, name, stat) result(number)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name
    integer, intent(out), optional :: stat
    number = 0
    call settle(self, arbora_get_integer(self%handle, c_text(name), number), stat)
  end function

  real(c_double) function get_real(self, name, stat) result(number)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name
    integer, intent(out), optional :: stat
    number = 0
    call settle(self, arbora_get_real(self%handle, c_text(name), number), stat)
  end function

  function get_text(self, name, stat) result(text)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name
    integer, intent(out), optional :: stat
    character(:), allocatable :: text
    call fetch_text(self, arbora_get_text, name, text, stat)
  end function

  integer(c_int64_t) function get_node_integer(self, name, node, stat) result(number)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name
    integer, intent(in) :: node
    integer, intent(out), optional :: stat
    number = 0
    call settle(self, arbora_get_node_integer(self%handle, c_text(name), wide(node), number), stat)
  end function

  function get_vector(self, what, node, stat) result(numbers)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: what
    integer, intent(in), optional :: node
    integer, intent(out), optional :: stat
    real(c_double), allocatable :: numbers(:)
    integer(c_int64_t) :: length
    integer :: code
    length = 0
    code = arbora_get_vector(self%handle, c_text(what), wide(node, ARBORA_ALL), wide(0), length=length)
    allocate (numbers(length))
    if (length > 0) code = arbora_get_vector(self%handle, c_text(what), wide(node, ARBORA_ALL), length, numbers)
    call settle(self, code, stat)
  end function

  real(c_double) function get_by_name(self, what, name, node, stat) result(number)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: what, name
    integer, intent(in), optional :: node
    integer, intent(out), optional :: stat
    number = 0
    call settle(self, arbora_get_by_name(self%handle, c_text(what), wide(node, ARBORA_ALL), c_text(name), &
      number), stat)
  end function

  function get_name(self, kind, index, node, stat) result(text)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: kind
    integer, intent(in) :: index
    integer, intent(in), optional :: node
    integer, intent(out), optional :: stat
    character(:), allocatable :: text
    integer(c_int64_t) :: length, place
    integer :: code
    length = 0
    place = wide(node, ARBORA_ALL)
    code = arbora_get_name(self%handle, c_text(kind), place, wide(index), wide(0), length=length)
    text = text_buffer(length)
    if (code == ARBORA_OK) code = arbora_get_name(self%handle, c_text(kind), place, wide(index), length + 1, text)
    text = text(:length)
    call settle(self, code, stat)
  end function

  integer function find(self, kind, name, node, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: kind, name
    integer, intent(in), optional :: node
    integer, intent(out), optional :: stat
    integer(c_int64_t) :: index
    index = ARBORA_NONE
    call settle(self, arbora_find(self%handle, c_text(kind), wide(node, ARBORA_ALL), c_text(name), index), stat)
    find = int(index)
  end function

  subroutine set_vector(self, what, values, node, first, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: what
    real(c_double), intent(in) :: values(:)
    integer, intent(in), optional :: node, first
    integer, intent(out), optional :: stat
    call settle(self, arbora_set_vector(self%handle, c_text(what), wide(node, ARBORA_ALL), wide(first, 1), &
      size(values, kind=c_int64_t), values), stat)
  end subroutine

  subroutine set_shared_vector(self, what, shape, values, first, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: what
    integer, intent(in) :: shape
    real(c_double), intent(in) :: values(:)
    integer, intent(in), optional :: first
    integer, intent(out), optional :: stat
    call settle(self, arbora_set_shared_vector(self%handle, c_text(what), wide(shape), wide(first, 1), &
      wide(size(values)), values), stat)
  end subroutine

  real(c_double) function get_figure(self, name, stat) result(number)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name
    integer, intent(out), optional :: stat
    number = 0
    call settle(self, arbora_get_figure(self%handle, c_text(name), number), stat)
  end function

  subroutine sweep(self, name, values, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), intent(in) :: values(:)
    integer, intent(out), optional :: stat
    call settle(self, arbora_sweep(self%handle, c_text(name), wide(size(values)), values), stat)
  end subroutine

  subroutine select_point(self, point, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(in) :: point
    integer, intent(out), optional :: stat
    call settle(self, arbora_select_point(self%handle, wide(point)), stat)
  end subroutine

  subroutine value_tree(self, status, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(out) :: status
    integer, intent(out), optional :: stat
    integer(c_int32_t) :: ended
    ended = ARBORA_NONE
    call settle(self, arbora_value(self%handle, ended), stat)
    status = ended
  end subroutine

  subroutine alm_read_tree(self, path, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_read_tree(self%handle, c_text(path)), stat)
  end subroutine

  ! `returns` has a row for each asset and a column for each node.
  subroutine alm_set_tree(self, parents, probabilities, returns, liabilities, contributions, asset_names, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(in) :: parents(:)
    real(c_double), intent(in) :: probabilities(:), returns(:, :)
    real(c_double), intent(in), optional :: liabilities(:), contributions(:)
    character(*), intent(in), optional :: asset_names
    integer, intent(out), optional :: stat
    if (.not. fits(self, size(parents), &
      [size(probabilities), size(returns, 2), extent(liabilities), extent(contributions)], stat)) return
    call settle(self, arbora_alm_set_tree(self%handle, wide(size(returns, 1)), c_text(asset_names), &
      wide(size(parents)), wide(parents), probabilities, liabilities, contributions, returns), stat)
  end subroutine

  subroutine alm_random_tree(self, branching, asset_count, seed, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(in) :: branching(:), asset_count, seed
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_random_tree(self%handle, wide(size(branching)), wide(branching), &
      wide(asset_count), wide(seed)), stat)
  end subroutine

  subroutine alm_read(self, what, path, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: what, path
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_read(self%handle, c_text(what), c_text(path)), stat)
  end subroutine

  ! `prices` has a row for each asset and a column for each date.
  subroutine alm_set_history(self, dates, prices, asset_names, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(in) :: dates(:)
    real(c_double), intent(in) :: prices(:, :)
    character(*), intent(in), optional :: asset_names
    integer, intent(out), optional :: stat
    if (.not. fits(self, size(dates), [size(prices, 2)], stat)) return
    call settle(self, arbora_alm_set_history(self%handle, wide(size(prices, 1)), c_text(asset_names), &
      wide(size(dates)), wide(dates), prices), stat)
  end subroutine

  subroutine alm_draw_tree(self, branching, years, seed, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(in) :: branching(:)
    real(c_double), intent(in), optional :: years(:)
    integer, intent(in), optional :: seed
    integer, intent(out), optional :: stat
    if (.not. fits(self, size(branching), [extent(years)], stat)) return
    call settle(self, arbora_alm_draw_tree(self%handle, wide(size(branching)), wide(branching), years, &
      wide(seed, 1)), stat)
  end subroutine

  subroutine alm_set_array(self, name, values, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), intent(in) :: values(:)
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_set_array(self%handle, c_text(name), wide(size(values)), values), stat)
  end subroutine

  function alm_get_array(self, name, stat) result(numbers)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name
    integer, intent(out), optional :: stat
    real(c_double), allocatable :: numbers(:)
    integer(c_int64_t) :: length
    integer :: code
    length = 0
    code = arbora_alm_get_array(self%handle, c_text(name), wide(0), length=length)
    allocate (numbers(length))
    if (length > 0) code = arbora_alm_get_array(self%handle, c_text(name), length, numbers)
    call settle(self, code, stat)
  end function

  subroutine alm_replicate(self, trees, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(in) :: trees
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_replicate(self%handle, wide(trees)), stat)
  end subroutine

  subroutine alm_confirm_limits(self, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_confirm_limits(self%handle), stat)
  end subroutine

  subroutine alm_backtest(self, window, benchmarks, stat)
    class(arbora_solver), intent(in) :: self
    real(c_double), intent(in) :: window
    character(*), intent(in), optional :: benchmarks
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_backtest(self%handle, window, c_text(benchmarks)), stat)
  end subroutine

  subroutine alm_set(self, name, value, asset, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name
    real(c_double), intent(in) :: value
    character(*), intent(in), optional :: asset
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_set(self%handle, c_text(name), c_text(asset), value), stat)
  end subroutine

  subroutine alm_set_text(self, name, value, item, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: name, value
    character(*), intent(in), optional :: item
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_set_text(self%handle, c_text(name), c_text(item), c_text(value)), stat)
  end subroutine

  subroutine alm_build(self, model, stat)
    class(arbora_solver), intent(in) :: self
    character(*), intent(in) :: model
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_build(self%handle, c_text(model)), stat)
  end subroutine

  subroutine alm_set_payments(self, node, liability, contribution, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(in) :: node
    real(c_double), intent(in) :: liability, contribution
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_set_payments(self%handle, wide(node), liability, contribution), stat)
  end subroutine

  subroutine alm_frontier(self, values, stat)
    class(arbora_solver), intent(in) :: self
    real(c_double), intent(in) :: values(:)
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_frontier(self%handle, wide(size(values)), values), stat)
  end subroutine

  subroutine alm_spread_frontier(self, points, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(in) :: points
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_frontier(self%handle, wide(points)), stat)
  end subroutine

  subroutine alm_select_point(self, point, stat)
    class(arbora_solver), intent(in) :: self
    integer, intent(in) :: point
    integer, intent(out), optional :: stat
    call settle(self, arbora_alm_select_point(self%handle, wide(point)), stat)
  end subroutine
end module
