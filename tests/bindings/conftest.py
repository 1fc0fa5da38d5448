"""Builds and runs programs against an installed prefix, in a folder outside the checkout."""

import os
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
C_FLAGS = ["-std=c11", "-g", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
# A test passes a strided array on purpose.
FORTRAN_FLAGS = [
    "-std=f2018",
    "-g",
    "-fcheck=all,no-array-temps",
    "-ffpe-trap=invalid,zero,overflow",
    "-Wall",
    "-Wno-unused-dummy-argument",
    "-Werror",
]
OPEN_MPI = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


@dataclass
class Workshop:
    """A folder that holds the example models, and knows only the prefix."""

    folder: Path
    prefix: Path

    def attempt(self, *command, **settings):
        paths = {"PKG_CONFIG_PATH": self.prefix / "lib/pkgconfig", "LD_LIBRARY_PATH": self.prefix / "lib"}
        environment = {**os.environ, **OPEN_MPI, **paths, **settings}
        return subprocess.run(
            command,
            cwd=self.folder,
            env=environment,
            capture_output=True,
            text=True,
            timeout=900,
            check=False,
        )

    def run(self, *command, **settings):
        done = self.attempt(*command, **settings)
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    def figures(self, *command, **settings):
        """The lines that a program prints as a name and a number."""
        lines = (line.split() for line in self.run(*command, **settings).stdout.splitlines())
        return {name: float(value) for name, value in lines if name != "status"}

    def pkg_config(self, *options):
        return shlex.split(self.run("pkg-config", *options, "arbora").stdout)

    def fetch(self, source):
        """Copies a source file with its neighbours, and gives its new path."""
        shutil.copytree((ROOT / source).parent, self.folder / "source", dirs_exist_ok=True)
        return self.folder / "source" / Path(source).name

    def build_c(self, source, compiler="cc", static=False):
        options = self.pkg_config("--cflags", "--libs", *["--static"] * static)
        self.run(
            compiler, *C_FLAGS, *["-static"] * static, self.fetch(source), *options, "-lm", "-o", "program"
        )
        return "./program"

    def build_fortran(self, source, compiler="gfortran"):
        module = self.pkg_config("--variable=fortran_sources")
        self.run(
            compiler, *FORTRAN_FLAGS, *module, self.fetch(source), *self.pkg_config("--libs"), "-o", "program"
        )
        return "./program"

    def build_by_cmake(self, folder):
        source = self.fetch(f"{folder}/CMakeLists.txt").parent
        self.run("cmake", "-S", source, "-B", "built", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.run("cmake", "--build", "built")


def workshop(folder, variable):
    shutil.copytree(ROOT / "formats/examples", folder, dirs_exist_ok=True)
    return Workshop(folder, Path(os.environ[variable]).resolve())


@pytest.fixture
def shop(tmp_path):
    return workshop(tmp_path, "ARBORA_PREFIX")


@pytest.fixture
def mpi_shop(tmp_path):
    return workshop(tmp_path, "ARBORA_MPI_PREFIX")
