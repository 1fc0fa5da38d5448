"""Solving files: results, options, changes, warnings and errors."""

import pickle
import re
from importlib.metadata import version

import arbora
import numpy as np
import pytest
from arbora import _errors, _handle
from installed import EXAMPLES, PENSION, PENSION_OPTIMUM, ROOT, command


def test_a_file_gives_what_the_command_reports():
    result, report = arbora.solve(str(PENSION), tolerance=1e-8), command("solve", PENSION)
    assert (result.status, result.objective) == ("optimal", pytest.approx(PENSION_OPTIMUM))
    for key in ["objective", "iterations", "nodes", "variables", "constraints", "gap", "warm_started"]:
        assert getattr(result, key) == report[key], key
    assert (result.values.size, result.duals.size) == (report["variables"], report["constraints"])
    assert result.certificate is None
    assert np.array_equal(pickle.loads(pickle.dumps(result)).values, result.values)


def test_smps_as_three_files():
    files = tuple(PENSION.with_suffix(suffix) for suffix in (".cor", ".tim", ".sto"))
    assert arbora.solve(files).objective == pytest.approx(PENSION_OPTIMUM)


def test_options_take_pythons_values():
    blocks = EXAMPLES / "plants.dec"
    solver = arbora.Solver(EXAMPLES / "plants.mps", blocks=blocks, presolve=False, max_iterations=np.int32(1))
    assert solver.node_count == 3
    assert (solver.options["presolve"], solver.solve().status) == ("false", "iteration_limit")
    solver.set_options(max_iterations=1e3, time_limit=np.inf, tolerance=np.float32(1e-6))
    assert solver.solve().status == "optimal"


def test_a_change_by_name_solves_warm_and_is_written(tmp_path):
    solver = arbora.Solver(PENSION, presolve=False)
    first = solver.solve()
    row = int(np.argmax(np.abs(solver.get_vector("dual", node=0))))
    assert solver.find("row", solver.names("row")[row], node=0) == row
    assert (solver.parent(0), solver.parent(1)) == (None, 0)
    side = solver.get_vector("row_upper", node=0)[row]
    solver.set_vector("rhs", side + 1e-3, node=0, first=row)
    second = solver.solve()
    assert second.warm_started and second.analysis_reused
    assert second.objective - first.objective == pytest.approx(1e-3 * first.duals[row], rel=1e-2)

    solver.write_model(tmp_path / "changed.mps")
    assert arbora.solve(tmp_path / "changed.mps").objective == pytest.approx(second.objective)
    solver.write_solution(tmp_path / "plan.csv")
    assert solver.names("column")[0] in (tmp_path / "plan.csv").read_text()


def test_errors_carry_the_librarys_message(tmp_path):
    with pytest.raises(OSError, match=r"missing\.mps"):
        arbora.solve(tmp_path / "missing.mps")
    (tmp_path / "bad.mps").write_text("NAME x\nROWS\n Q cost\n")
    with pytest.raises(arbora.InputError, match=r"bad\.mps:3: ") as caught:
        arbora.solve(tmp_path / "bad.mps")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    for options, words in [
        ({"tolerence": 1}, "tolerance"),
        ({"tolerance": 2}, "between"),
        ({"index_base": 1}, "0"),
    ]:
        with pytest.raises(ValueError, match=words):
            arbora.solve(PENSION, **options)
    with pytest.raises(MemoryError):
        arbora.solve(PENSION, memory_limit=100)
    with pytest.raises(arbora.ArgumentError, match="null"):
        arbora.solve(f"{PENSION}\0.gz")
    with pytest.raises(TypeError, match="Model"):
        arbora.solve(None)


def test_a_refused_call_leaves_the_solver_usable_until_it_is_closed():
    with arbora.Solver(PENSION) as solver:
        with pytest.raises(arbora.ArboraError, match="no result"):
            solver.result()
        for node in (-2, 10**6):
            with pytest.raises(arbora.ArgumentError, match="no node"):
                solver.get_vector("cost", node)
        with pytest.raises(arbora.ArgumentError, match="NaN"):
            solver.set_vector("cost", np.nan)
        assert solver.solve().objective == pytest.approx(PENSION_OPTIMUM)
    with pytest.raises(arbora.ArboraError, match="closed"):
        solver.solve()


def test_warnings_point_at_the_caller():
    for call in (arbora.solve, arbora.Solver):
        with pytest.warns(arbora.ArboraWarning, match="no blocks") as caught:
            call(EXAMPLES / "farm.mps", blocks="auto")
        assert caught[0].filename == __file__


def test_the_constants_and_the_version_are_the_librarys():
    header = dict(re.findall(r"#define ARBORA_(\w+) (.+)", (ROOT / "include/arbora.h").read_text()))
    constants = {
        name: str(value) for name, value in vars(_handle).items() if name.isupper() and name[0] != "_"
    }
    assert constants.pop("BY_CODE") and constants.items() <= header.items()
    codes = [int(header[f"ERROR_{name}"]) for name in ("ARGUMENT", "IO", "INPUT", "MEMORY")]
    classes = [arbora.ArgumentError, arbora.FileError, arbora.InputError, arbora.OutOfMemoryError]
    assert dict(zip(codes, classes, strict=True)) == _errors.BY_CODE
    assert version("arbora") == arbora.__version__
