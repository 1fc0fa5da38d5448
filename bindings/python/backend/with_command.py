"""maturin's build backend, with the command added: maturin packs a library or a program, not both."""

import argparse
import json
import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = Mapping[str, Any] | None

# maturin copies this folder into the wheel, and pip installs what is in its `scripts` as commands.
DATA = Path("arbora._native.data")

# maturin would tell the user that this backend is not maturin.
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def cargo_arguments(settings: Settings) -> list[str]:
    """Those of maturin's arguments that must be the same for cargo to reuse the compiled solver."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--manifest-path", default=maturin.get_config().get("manifest-path", "Cargo.toml"))
    parser.add_argument("--target")
    parser.add_argument("--target-dir")
    given, _ = parser.parse_known_args(maturin.get_maturin_pep517_args(settings))
    return [f"--{name.replace('_', '-')}={value}" for name, value in vars(given).items() if value]


@contextmanager
def command_in_place(settings: Settings) -> Iterator[None]:
    if not shutil.which("cargo"):
        raise SystemExit("Building Arbora needs Rust 1.88 or later, and cargo is not on the PATH.")
    build = ["cargo", "build", "--package=arbora", "--bin=arbora", "--message-format=json-render-diagnostics"]
    lines = subprocess.run([*build, *cargo_arguments(settings)], check=True, stdout=subprocess.PIPE).stdout
    (command,) = filter(None, (json.loads(line).get("executable") for line in lines.splitlines()))
    (DATA / "scripts").mkdir(parents=True, exist_ok=True)
    try:
        shutil.copy(command, DATA / "scripts")
        yield
    finally:
        shutil.rmtree(DATA)


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    with command_in_place(config_settings):
        return maturin.build_wheel(wheel_directory, config_settings, metadata_directory)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    with command_in_place(config_settings):
        return maturin.build_editable(wheel_directory, config_settings, metadata_directory)
