"""Each kind of measurement, as a function that returns a record."""

from __future__ import annotations

import csv
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from random import Random

from cases import AGREEMENT, FUND, PAPER_TOLERANCE, RISK_AVERSION, Tree
from processes import Record, run, script
from samples import covering


@dataclass
class Bench:
    """How to run Arbora and the peers."""

    binary: Path
    tolerance: float
    peers: list[str]
    cap: float
    race: bool
    enough: float
    baseline: Path | None
    repeats: int

    def arbora(self, *arguments: object, threads: int = 1, folder: Path | None = None) -> Record:
        command, *rest = map(str, arguments)
        common = ["--json", "--quiet", "--threads", str(threads), "--tolerance", str(self.tolerance)]
        return run([str(self.binary), command, *common, *rest], folder)

    def fund(self, source: list[str], model: str, *more: object, threads: int = 1) -> Record:
        numbers = [f"--{name}={value}" for name, value in FUND.items()]
        if model in RISK_AVERSION:
            numbers.append(f"--risk-aversion={RISK_AVERSION[model]}")
        record = self.arbora("alm", *source, "--model", model, *numbers, *more, threads=threads)
        return {
            key: value for key, value in record.items() if key not in ("allocation", "quantiles", "warnings")
        }

    def fastest(self, solves: dict[str, Callable[[], Record]]) -> Record:
        """The fastest run of each. They take turns, so that a busy spell of the machine slows all alike."""
        rounds = [{name: solve() for name, solve in solves.items()} for _ in range(self.repeats)]
        return {name: min((runs[name] for runs in rounds), key=solve_seconds) for name in solves}

    def builds(self, solve: Callable[[Bench], Record]) -> Record:
        """Arbora, and the baseline if there is one."""
        binaries = {"arbora": self.binary} | ({"baseline": self.baseline} if self.baseline else {})
        solves = {name: partial(solve, replace(self, binary=binary)) for name, binary in binaries.items()}
        return self.fastest({**solves})

    def against_peers(self, builds: Record, peers: list[str], *model: object) -> Record:
        """Runs each peer in turn. One is right if its objective agrees with Arbora's optimum."""
        results: Record = {}
        ours = builds["arbora"]
        if ours["status"] == "optimal":
            cap = min(self.cap, max(1.0, self.enough * ours["seconds"]["solve"]))
            allowed, size = max(AGREEMENT, 10 * self.tolerance), max(1.0, abs(ours["objective"]))
            for peer in peers:
                theirs = results[peer] = script("peers.py", peer, self.tolerance, *model, cap=cap)
                found = theirs.get("objective")
                theirs["miss"] = None if found is None else abs(found - ours["objective"]) / size
                theirs["right"] = found is not None and theirs["miss"] <= allowed
                if self.race and theirs["right"]:
                    cap = min(cap, theirs["seconds"])
        return {**builds, "peers": results, "tolerance": self.tolerance}

    def alm(self, tree: Tree, model: str) -> Record:
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, "tree.csv")
            self.arbora("alm", *tree.arguments(), "--write-tree", file)
            builds = self.builds(lambda bench: bench.fund(["--tree", str(file)], model))
            return self.against_peers(builds, self.peers, file, model)

    def files(self, folder: Path, arguments: list[str], peers: list[str]) -> Record:
        """The peers get the model from `arbora convert`, so that all solve the same one."""
        command = ["solve", *arguments, "--time-limit", self.cap]
        builds = self.builds(lambda bench: bench.arbora(*command, folder=folder))
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, "model.mps")
            if peers and builds["arbora"]["status"] == "optimal":
                converted = self.arbora("convert", *arguments, "--output", file, folder=folder)
                if "output" not in converted:
                    return {**builds, "peers": {}, "tolerance": self.tolerance, "convert": converted}
            return self.against_peers(builds, peers, file)

    def alone(self, tree: Tree, model: str, tolerance: float, threads: int = 1, copies: int = 1) -> Record:
        """Arbora without peers. Of several copies that run side by side, the slowest counts."""

        def solve(_: int) -> Record:
            return self.fund(tree.arguments(), model, "--tolerance", tolerance, threads=threads)

        with ThreadPoolExecutor(copies) as pool:
            records = list(pool.map(solve, range(copies)))
        slowest = max(records, key=solve_seconds)
        return {"arbora": slowest, "copies": copies, "tolerance": tolerance}

    def fronts(self, rows: int) -> Record:
        """A flat problem on one thread and on two."""
        with tempfile.TemporaryDirectory() as scratch:
            arguments = covering(Path(scratch), rows)
            teams = {"one": 1, "two": 2}
            return self.fastest(
                {name: partial(self.arbora, *arguments, threads=teams[name]) for name in teams}
            )

    def frontier(self, tree: Tree, seed: int, *points: object) -> Record:
        """Warm against cold, over the points after the first."""
        sweep = [*tree.arguments(seed), *points]
        warm, cold = (
            self.arbora("frontier", *sweep, "--tolerance", PAPER_TOLERANCE, *start).get("points", [])[1:]
            for start in ([], ["--cold"])
        )
        return warm_against_cold(warm, cold)

    def liabilities(self, tree: Tree, seed: int) -> Record:
        """Warm against cold, after each liability is multiplied by a normal number: 1, give or take 1%."""
        with tempfile.TemporaryDirectory() as scratch:
            before, after = Path(scratch, "before.csv"), Path(scratch, "after.csv")
            self.arbora("alm", *tree.arguments(seed), "--write-tree", before)
            headings, *nodes = csv.reader(before.read_text().splitlines())
            column, numbers = headings.index("liability"), Random(seed)
            for node in nodes:
                node[column] = str(float(node[column] or 0) * numbers.gauss(1, 0.01))
            with after.open("w", newline="") as out:
                csv.writer(out).writerows([headings, *nodes])
            program = self.binary.parent / "examples" / "new_data"
            both = run([str(part) for part in (program, before, after, PAPER_TOLERANCE)])
        return warm_against_cold([both.get("warm", both)], [both.get("cold", both)])

    def reading(self, sample: Callable[[Path, int], list[str]], scenarios: int) -> Record:
        """A file, and one ten times its size, each read and set up but not iterated on."""
        sizes = []
        for count in (scenarios, 10 * scenarios):
            with tempfile.TemporaryDirectory() as scratch:
                report = self.arbora(*sample(Path(scratch), count), "--max-iterations", 0)
                sizes.append(report | {"bytes": sum(file.stat().st_size for file in Path(scratch).iterdir())})
        return {"sizes": sizes}


def solve_seconds(record: Record) -> float:
    return float(record.get("seconds", {}).get("solve", "inf"))


def warm_against_cold(warm: list[Record], cold: list[Record]) -> Record:
    if not warm or len(warm) != len(cold) or any(point["status"] != "optimal" for point in warm + cold):
        return {"solved": False}
    objectives = [(one["objective"], other["objective"]) for one, other in zip(warm, cold, strict=True)]
    starts = {"warm": warm, "cold": cold}
    return {
        "solved": True,
        "iterations": {start: sum(p["iterations"] for p in points) for start, points in starts.items()},
        "seconds": {start: sum(p["seconds"]["solve"] for p in points) for start, points in starts.items()},
        "difference": max(abs(one - other) / max(1.0, abs(other)) for one, other in objectives),
    }
