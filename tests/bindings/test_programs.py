"""C, C++ and Fortran programs, built as a user builds them."""

from math import log

import pytest
from pytest import approx

PENSION = approx(9.74091438805, rel=1e-6)
# Ipopt's optimum of the model in log_utility.f90, stated without Arbora.
LOG_UTILITY = 4.60892769
# Rust's runtime keeps a few blocks for the life of the process, which are not definitely lost.
VALGRIND = [
    "valgrind",
    "--quiet",
    "--error-exitcode=99",
    "--fair-sched=yes",
    "--leak-check=full",
    "--show-leak-kinds=definite,indirect",
    "--errors-for-leak-kinds=definite,indirect",
]
MPIRUN = ["mpirun", "--oversubscribe", "--timeout", "600", "-n"]


@pytest.mark.parametrize("name", ["misuse", "linear", "nonlinear", "session", "studies", "alm"])
def test_c_is_right_silent_and_clean_under_valgrind(shop, name):
    program = shop.build_c(f"tests/bindings/c/{name}.c")
    for launcher in ([], VALGRIND):
        done = shop.run(*launcher, program)
        assert done.stdout + done.stderr == ""


@pytest.mark.parametrize("habit", ["traps", "fork"])
def test_a_host_may_trap_exceptions_and_fork(shop, habit):
    assert shop.run(shop.build_c("tests/bindings/c/host.c"), habit).stderr == ""


def test_a_model_too_big_does_not_abort_the_host(shop):
    assert shop.run(shop.build_c("tests/bindings/c/memory.c")).stderr == ""


@pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])
def test_c_examples_by_pkg_config(shop, static):
    figures = shop.figures(shop.build_c("bindings/c/examples/solve_file.c", static=static), "pension.smps")
    assert (figures["objective"], figures["stocks"]) == (PENSION, approx(36.556, abs=1e-2))
    assert ("libarbora.so.1" in shop.run("readelf", "--dynamic", "program").stdout) != static

    figures = shop.figures(shop.build_c("bindings/c/examples/growth.c", static=static))
    for label, surplus in [("first", 90), ("richer", 92)]:
        assert figures[f"{label}_objective"] == approx(log(surplus * 1.125 * 0.9), rel=1e-7)
        assert figures[f"{label}_stock"] == approx(surplus / 2, rel=1e-3)


def test_cpp_example_by_cmake(shop):
    shop.build_by_cmake("bindings/c/examples")
    for program in ["built/callbacks", "built/callbacks_static"]:
        figures = shop.figures(program, "pension.smps", LD_LIBRARY_PATH="")
        assert figures == {"objective": PENSION, "gain": approx(log(2 * 4**2 * 6**3))}


def test_fortran_example_by_cmake(shop):
    shop.build_by_cmake("bindings/fortran/examples")
    assert shop.figures("built/solve_file", "pension.smps")["objective"] == PENSION
    refused = shop.attempt("built/solve_file", "absent.mps")
    assert refused.returncode != 0
    assert "arbora: absent.mps" in refused.stderr


def test_fortran_callbacks_state_the_log_utility_model(shop):
    figures = shop.figures(shop.build_fortran("bindings/fortran/examples/log_utility.f90"))
    assert figures["callbacks_objective"] == approx(LOG_UTILITY, rel=1e-6)
    assert figures["library_objective"] == approx(LOG_UTILITY, rel=1e-6)
    assert figures["callbacks_stocks"] == approx(figures["library_stocks"], abs=1e-2)


def test_fortran_layer_under_valgrind(shop):
    done = shop.run(*VALGRIND, shop.build_fortran("tests/bindings/fortran/layer.f90"))
    assert done.stdout + done.stderr == ""


def test_examples_in_which_each_rank_builds_its_own_nodes(mpi_shop):
    for build in [
        lambda: mpi_shop.build_c("bindings/c/examples/ranks.c", "mpicc"),
        lambda: mpi_shop.build_fortran("bindings/fortran/examples/ranks.f90", "mpifort"),
    ]:
        program = build()
        for ranks in ["1", "5"]:
            figures = mpi_shop.figures(*MPIRUN, ranks, program)
            assert figures == approx({"objective": 143 / 12, "supply": 6.5, "nodes": 13}, rel=1e-6)


def test_ranks_of_a_sub_communicator_fail_and_succeed_together(mpi_shop):
    assert mpi_shop.run(*MPIRUN, "4", mpi_shop.build_c("tests/bindings/c/ranks.c", "mpicc")).stdout == ""


def test_a_build_without_mpi_says_so(shop):
    refused = shop.attempt(*MPIRUN, "2", shop.build_c("bindings/c/examples/ranks.c", "mpicc"))
    assert refused.returncode == 2
    assert "no MPI" in refused.stderr or "without MPI" in refused.stderr
