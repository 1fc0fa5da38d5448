"""Callbacks, the GIL, Ctrl-C and other processes."""

import multiprocessing
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import arbora
import pytest
from installed import PENSION, PENSION_OPTIMUM


def test_callbacks_run_on_the_calling_thread_and_can_interrupt():
    lines, seen = [], []

    def watch(progress):
        seen.append((progress.iteration, threading.get_ident()))
        return progress.iteration == 2

    result = arbora.solve(PENSION, log=lines.append, progress=watch, threads=2)
    assert (result.status, result.iterations) == ("interrupted", 2)
    assert seen[-2:] == [(1, threading.get_ident()), (2, threading.get_ident())]
    assert any("objective" in line for line in lines)


@pytest.mark.parametrize("callback", ["log", "progress"])
def test_an_exception_in_a_callback_is_raised_from_the_solve(callback):
    faults = [ZeroDivisionError("mine")]

    def fail_once(_):
        if faults:
            raise faults.pop()

    solver = arbora.Solver(PENSION, **{callback: fail_once})
    with pytest.raises(ZeroDivisionError, match="mine"):
        solver.solve()
    assert solver.result().status == "interrupted"
    assert solver.solve().objective == pytest.approx(PENSION_OPTIMUM)


def test_another_thread_runs_during_a_solve(fund):
    """The library refuses a second call on a solver only while the first runs, and then holds no GIL."""
    solver, refusals = arbora.Solver(fund.example.from_arrays(fund.stages), warm_start=False), []
    entered = threading.Event()
    interval = sys.getswitchinterval()
    with ThreadPoolExecutor(1) as pool:
        # Python must not hand the GIL over by itself, as it could within a callback.
        sys.setswitchinterval(1000)
        try:
            solving = pool.submit(lambda: (entered.set(), solver.solve())[1])
            entered.wait()
            while not (refusals or solving.done()):
                try:
                    threading.Event().wait(0.001)
                    solver.get_vector("weight", 0)
                except arbora.ArboraError as error:
                    refusals.append(str(error))
            solver.interrupt()
        finally:
            sys.setswitchinterval(interval)
        assert solving.result().status == "interrupted"
    assert "is running" in refusals[0]


def test_ctrl_c_ends_a_solve_and_the_solver_goes_on(fund):
    model = fund.example.from_arrays(fund.stages)
    main, under_way = threading.get_ident(), threading.Event()
    solver = arbora.Solver(model, log=lambda _: under_way.set())
    keyboard = threading.Thread(target=lambda: under_way.wait() and signal.pthread_kill(main, signal.SIGINT))
    # A shell starts a background job with the signal ignored.
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        keyboard.start()
        with pytest.raises(KeyboardInterrupt):
            solver.solve()
    finally:
        keyboard.join()
        signal.signal(signal.SIGINT, former)
    assert solver.result().status == "interrupted"
    assert solver.solve().objective == pytest.approx(fund.report["objective"])


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_of_processes_takes_models_and_gives_results_and_errors(fund, method):
    model = fund.example.from_arrays(fund.stages)
    # Threads that live in the parent are missing in a forked child.
    parent = arbora.Solver(model, threads=2)
    parent.solve()
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = pool.map_async(arbora.solve, [PENSION, model]).get(timeout=300)
        with pytest.raises(arbora.FileError, match="missing"):
            pool.apply_async(arbora.solve, ["missing.mps"]).get(timeout=300)
    assert [each.objective for each in results] == pytest.approx([PENSION_OPTIMUM, fund.report["objective"]])
