"""The Julia package, on the Julia that ARBORA_JULIA names."""

import os
import re
from pathlib import Path

import header
import pytest
from conftest import ROOT


@pytest.fixture
def julia(shop):
    """Runs Julia on a copy of the package. Its package manager is left out, as that wants a registry."""
    package = shop.fetch("bindings/julia/Project.toml").parent
    program = Path(os.environ["ARBORA_JULIA"]).absolute()
    settings = {"JULIA_DEPOT_PATH": shop.folder / "depot", "ARBORA_EXAMPLES": shop.folder}
    options = [f"--project={package}", "--startup-file=no", "--optimize=0"]
    return lambda *arguments: shop.run(program, *options, *arguments, **settings).stdout


def test_the_packages_tests_pass_and_call_every_function(shop, julia):
    julia("--code-coverage=user", "source/test/runtests.jl")
    counts = "".join(path.read_text() for path in shop.folder.glob("source/src/raw.jl.*.cov"))
    called = set(re.findall(r"^ *[1-9]\d* .*ccall\(\(:(\w+)", counts, re.MULTILINE))
    assert called == {function.name for function in header.parse(header.PATH.read_text()).functions}


def test_the_manuals_examples_print_what_they_say(shop, julia):
    (shop.folder / "formats").symlink_to(ROOT / "formats")
    manual = "".join((ROOT / page).read_text() for page in ["README.md", "docs/julia.md"])
    examples = re.findall(r"```julia\n(using Arbora\b.*?)```", manual, re.DOTALL)
    promised = re.findall(r"println\(.*# (.*)", "".join(examples))
    printed = julia("--eval", "".join(examples)).splitlines()
    assert len(printed) == len(promised) > 0
    for line, promise in zip(printed, promised, strict=True):
        assert line.startswith(promise.removesuffix("...")), promise
