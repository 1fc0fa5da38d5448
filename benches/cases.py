"""What is measured: the trees, the fund, and the problems in a folder."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from pathlib import Path

FUND = {"budget": 100.0, "cost": 0.005, "risk-limit": 25.0, "skewness-weight": 0.001}
RISK_AVERSION = {"linear": 0.5, "mean-variance": 0.05, "variance": 0.05}
MODELS = ["linear", "mean-variance", "semivariance", "log-utility", "skewness"]
PEERS = ["piqp", "clarabel", "highs", "hipo", "ipopt"]
# A peer is right when its objective is relatively this close, or within ten times the tolerance.
AGREEMENT = 1e-5
# Gondzio and Grothey's tolerance and frontier.
PAPER_TOLERANCE = 1e-5
PAPER_FRONTIER = "0.001,0.01,0.05,0.1,0.5,1,5,10"
PAPER_MODELS = MODELS[2:]
RISK_LIMITS = "5,10,15,25,40,60,80,100"


@dataclass(frozen=True)
class Tree:
    """A random event tree."""

    branching: str
    assets: int

    def arguments(self, seed: int = 1) -> list[str]:
        return ["--branching", self.branching, "--assets", str(self.assets), "--seed", str(seed)]


TREES = {
    "ALM1": Tree("70,70", 40),
    "ALM2": Tree("24,24,24", 25),
    "ALM3": Tree("55,55,55", 20),
    "ALM3-tenth": Tree("25,26,26", 20),
    "269M": Tree("64,24,16,10,5,4", 14),
}
TINY_TREE = Tree("5,4", 3)


def problems_in(folder: Path | None, pattern: str) -> dict[str, list[str]]:
    """The arguments of `arbora solve`, from within `folder`, by the problem's name.

    An index.tsv with the columns `name` and `arguments` lists them. Without one, each file whose name
    ends in `pattern`, or in that and .gz, is a problem.
    """
    if folder is None:
        return {}
    if (folder / "index.tsv").is_file():
        with (folder / "index.tsv").open(newline="") as index:
            rows = list(csv.DictReader(index, delimiter="\t", quoting=csv.QUOTE_NONE))
        return {row["name"]: row["arguments"].removeprefix("solve").split() for row in rows}
    matches = (
        re.fullmatch(rf"(.+)\.({pattern})(\.gz)?", path.name, re.IGNORECASE)
        for path in sorted(folder.iterdir())
    )
    return {match[1]: [match[0]] for match in matches if match}
