"""A fund that several tests solve in their own ways."""

import runpy
import subprocess
from types import SimpleNamespace

import pytest
from installed import COMMAND, ROOT, command


@pytest.fixture(scope="session")
def fund(tmp_path_factory):
    """The example's mean-variance model on a tree of 73 nodes, and what the command finds on that tree."""
    events = tmp_path_factory.mktemp("fund") / "events.csv"
    line = [COMMAND, "alm", "--branching", "8,8", "--write-tree", events]
    subprocess.run(line, check=True)
    example = SimpleNamespace(**runpy.run_path(ROOT / "bindings/python/examples/mean_variance.py"))
    report = command("alm", "--tree", events)
    return SimpleNamespace(example=example, events=events, stages=example.read_stages(events), report=report)
