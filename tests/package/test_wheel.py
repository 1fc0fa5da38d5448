"""Each way to install with pip gives a module and a command that solve the README's example."""

import json
import os
import shutil
import subprocess
import sys
import time
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SOLVE = "import arbora; result = arbora.solve('pension.smps'); print(result.status, result.objective)"
OPTIMUM = pytest.approx(9.74091438805, rel=1e-6)


def output(*command, **how):
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False, **how
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def install_and_solve(folder, source):
    scripts = folder / "environment/bin"
    venv.create(scripts.parent, with_pip=True)
    arguments = "build-args=--locked --profile " + os.environ.get("ARBORA_PROFILE", "release")
    # In a shared target folder the dependencies are reused. This setting keeps the crate apart from the
    # checkout's, which cargo would otherwise take for the same.
    log = output(
        *(scripts / "pip", "install", "--verbose", "--config-settings", arguments, source),
        cwd=folder,
        env=os.environ | {"CARGO_INCREMENTAL": "0"},
    )
    assert log.count("Compiling arbora v") == 1, log

    for path in ROOT.glob("formats/examples/pension.*"):
        shutil.copy(path, folder)
    status, objective = output(scripts / "python", "-I", "-c", SOLVE, cwd=folder).split()
    assert (status, float(objective)) == ("optimal", OPTIMUM)
    report = json.loads(output(scripts / "arbora", "solve", "pension.smps", "--json", "--quiet", cwd=folder))
    assert (report["status"], report["objective"]) == ("optimal", OPTIMUM)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")
def test_from_git(tmp_path):
    install_and_solve(tmp_path, f"git+{ROOT.as_uri()}#subdirectory=bindings/python")


def test_from_a_source_distribution(tmp_path):
    # Files of an earlier date would look to cargo as if it had compiled them already.
    dated = os.environ | {"SOURCE_DATE_EPOCH": str(int(time.time()))}
    output(
        sys.executable, "-m", "build", "--sdist", "--outdir", tmp_path, ROOT / "bindings/python", env=dated
    )
    (archive,) = tmp_path.glob("arbora-*.tar.gz")
    install_and_solve(tmp_path, archive)
