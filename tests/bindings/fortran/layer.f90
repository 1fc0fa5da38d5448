! Calls the procedures of the module arbora that the examples do not. It prints nothing if all is well.
module listeners
  use arbora
  implicit none
  integer :: lines = 0
contains
  subroutine count_line(line)
    character(*), intent(in) :: line
    if (len(line) > 0 .and. index(line, c_null_char) == 0) lines = lines + 1
  end subroutine

  logical function stop_at_the_second(progress)
    type(arbora_progress), intent(in) :: progress
    stop_at_the_second = progress%get("iteration") >= 2
  end function
end module

program layer
  use arbora
  use listeners
  implicit none
  integer, parameter :: dp = c_double
  type(arbora_solver) :: solver

  call check(sum(arbora_version()) > 0 .and. arbora_has_capability("smps"), "version and capability")
  call solver%create()
  call options_and_refusals()
  call files_and_listeners()
  call a_flat_model()
  call expressions()
  call studies()
  call funds()
  call solver%free()

contains

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine

  subroutine expect(status, objective)
    integer, intent(in) :: status
    real(dp), intent(in), optional :: objective
    integer :: ended
    call solver%solve(ended)
    call check(ended == status, "the solve ended " // solver%get_text("status"))
    if (present(objective)) call check(abs(solver%get_real("objective") - objective) < 1e-5_dp, "objective")
  end subroutine

  subroutine options_and_refusals()
    character(32) :: padded = "threads"
    integer :: stat
    call solver%set_option(padded, 2)
    call solver%set_option("warm_start", .true.)
    call solver%set_option("time_limit", 900.0_dp)
    call solver%set_option("kernel", "auto")
    call check(solver%get_option("threads") == "2", "an option's value")
    call check(index(solver%describe_option("index_base"), "0 or 1") > 0, "an option's meaning")
    call solver%begin_model(ARBORA_MINIMIZE)
    call solver%begin_shape()
    call solver%add_columns(3, lower=[0.0_dp], stat=stat)
    call check(stat == ARBORA_ERROR_ARGUMENT, "a short array")
    call check(solver%message() == "an array has 1 items where the call needs 3", solver%message())
    call solver%add_matrix([0], [1], [1.0_dp], stat=stat)
    call check(index(solver%message(), "no column 1") > 0, solver%message())
    call check(size(solver%get_vector("value", stat=stat)) == 0, "no values")
    call check(stat == ARBORA_ERROR_ORDER, "a call out of order")
    call solver%set_communicator(0, stat)
    call check(stat == ARBORA_ERROR_UNSUPPORTED, "a communicator without MPI")
  end subroutine

  subroutine files_and_listeners()
    call solver%read_smps("pension.cor", "pension.tim", "pension.sto")
    call solver%set_log(count_line)
    call solver%set_progress(stop_at_the_second)
    call expect(ARBORA_STATUS_INTERRUPTED)
    call check(lines >= 2, "the log")
    call solver%set_log()
    call solver%set_progress()
    call solver%interrupt()
    call expect(ARBORA_STATUS_INTERRUPTED)
    call expect(ARBORA_STATUS_OPTIMAL, 9.74091438805_dp)
    call solver%write("solution", "pension.json")
  end subroutine

  ! Buy at 1 today, or at 4 once the demand of 10 or 20 is known.
  subroutine a_flat_model()
    real(dp) :: strided(6) = [0.8_dp, 9.0_dp, 1.0_dp, 9.0_dp, 3.2_dp, 9.0_dp]
    integer :: flat
    call solver%begin_model(ARBORA_MINIMIZE)
    call solver%begin_shape()
    call solver%add_columns(3, "busy;early;slow", costs=strided(::2))
    call solver%add_rows(2, lower=[20.0_dp, 10.0_dp])
    call solver%add_matrix([1, 3, 5], [1, 2, 2, 3], spread(1.0_dp, 1, 4), layout=ARBORA_COMPRESSED_ROWS)
    call solver%end_shape(flat)
    call solver%add_nodes(flat, [ARBORA_NONE])
    call solver%end_model()
    call solver%find_blocks()
    call check(solver%get_integer("nodes") == 1, "so small a model stays flat")
    call solver%split([ARBORA_NONE, 1, 1], [3, 1, 2], weights=[1.0_dp, 0.8_dp, 0.2_dp])
    call expect(ARBORA_STATUS_OPTIMAL, 18.0_dp)
    call check(solver%find("column", "slow") == 3, "a column's index")
    call check(solver%get_node_integer("parent", 3) == 1, "a parent")
    call solver%set_vector("rhs", [20.1_dp], node=3)
    call expect(ARBORA_STATUS_OPTIMAL, 18.08_dp)
    call check(solver%get_integer("warm_started") == 1, "a warm start")
    call solver%set_shared_vector("cost", 1, [0.5_dp])
    call expect(ARBORA_STATUS_OPTIMAL, 10.05_dp)
    call solver%set_vector("column_upper", [6.0_dp, 6.0_dp])
    call expect(ARBORA_STATUS_INFEASIBLE)
    associate (proof => solver%get_vector("certificate"))
      call check(size(proof) == 2 .and. proof(1) > 0, "the certificate")
    end associate
  end subroutine

  ! The least of exp(x) - 2 x is at log(2).
  subroutine expressions()
    integer :: root, child, first
    call solver%begin_model(ARBORA_MINIMIZE)
    call solver%begin_shape()
    call solver%add_columns(1)
    call solver%end_shape(root)
    call solver%begin_shape("child", 2, "p[]")
    call solver%name_ancestor_columns(ARBORA_PARENT, 1, 1, "x")
    call solver%add_expression(ARBORA_OBJECTIVE, "p[1] * exp(parent.x) - p[2] * parent.x")
    call solver%end_shape(child)
    call solver%add_nodes(root, [ARBORA_NONE])
    call solver%add_nodes(child, [1], parameters=reshape([1.0_dp, 2.0_dp], [2, 1]), names="only", first=first)
    call solver%end_model()
    call check(solver%get_name("node", first) == "only", "a node's name")
    call expect(ARBORA_STATUS_OPTIMAL, 2 - 2 * log(2.0_dp))
  end subroutine

  subroutine studies()
    integer :: status
    call solver%read("farmer.snl")
    call solver%value(status)
    call check(abs(solver%get_real("vss") - 1150) < 0.1_dp, "the value of the stochastic solution")
    call solver%read("cvar-limits.snl")
    call solver%sweep("floor[1]", [95.0_dp, 96.0_dp])
    call solver%select_point(2)
    call check(abs(solver%get_figure("cvar[1]") - 96) < 1e-4_dp, "a figure of a sweep")
  end subroutine

  subroutine funds()
    real(dp) :: bold
    integer :: code
    call solver%alm_set_text("returns", "net")
    call solver%alm_read_tree("fund.csv")
    call solver%alm_set("max_share", 0.5_dp, asset="stocks")
    call solver%alm_build("mean-variance")
    call solver%alm_frontier([0.001_dp, 0.5_dp])
    bold = solver%get_real("variance")
    call solver%alm_select_point(2)
    call check(solver%get_real("variance") < bold, "the frontier")
    call solver%alm_set_payments(2, 1e4_dp, 0.0_dp)
    call expect(ARBORA_STATUS_INFEASIBLE)
    call solver%alm_set("max_share", 1.0_dp, asset="stocks")
    call solver%alm_random_tree([3], 2, seed=1)
    call solver%alm_build("linear")
    call solver%alm_frontier(2)
    call check(solver%get_integer("points") == 2, "spread points")

    call solver%alm_read("history", "missing.csv", stat=code)
    call check(code == ARBORA_ERROR_IO, "a missing history")
    call solver%alm_set_history([20201231, 20211231, 20221231], reshape([100.0_dp, 130.0_dp, 117.0_dp], [1, 3]), "stock")
    call solver%alm_set("cash_rate", 0.0_dp)
    call solver%alm_set_array("obligations", [50.0_dp])
    call solver%alm_draw_tree([2], years=[1.0_dp])
    call solver%alm_build("cvar")
    call expect(ARBORA_STATUS_OPTIMAL)
    call check(all(solver%alm_get_array("funding_ratio") > 1.9_dp), "the funding ratio")
    call solver%alm_replicate(2)
    call check(size(solver%alm_get_array("shares")) == 4, "replications")

    call solver%alm_set_history([20201231, 20211231, 20221231, 20231231], &
                                reshape([100.0_dp, 130.0_dp, 117.0_dp, 140.4_dp], [1, 4]), "stock")
    call solver%alm_draw_tree([2])
    call solver%alm_set("funding_floor", 1.0_dp)
    call solver%alm_build("cvar")
    call expect(ARBORA_STATUS_OPTIMAL)
    call solver%alm_confirm_limits()
    call check(solver%get_text("limits") == "funding_floor", "the limits")
    call solver%alm_backtest(2.0_dp, "stock=100%")
    call check(all(nint(solver%alm_get_array("period_date")) == [20221231]), "a backtest")
  end subroutine
end program
