"""Model files of any size, for timing the readers and the fronts. Each returns the arguments that read it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from random import Random

EXAMPLES = Path(__file__).resolve().parent.parent / "formats" / "examples"


def write(file: Path, *sections: Iterable[str]) -> str:
    with file.open("w") as out:
        out.writelines(f"{line}\n" for line in chain(*sections))
    return str(file)


def demand(scenario: int) -> float:
    return 40 + scenario * 7919 % 6007 / 100


def mps(folder: Path, count: int) -> list[str]:
    """A newsvendor, as one node."""
    each = range(count)
    file = write(
        folder / "model.mps",
        ["NAME sample", "ROWS", " N cost"],
        (f" L stock{s}" for s in each),
        ["COLUMNS", " order cost 1"],
        (f" order stock{s} -1" for s in each),
        (f" sold{s} cost {-3 / count} stock{s} 1" for s in each),
        ["BOUNDS"],
        (f" UP bound sold{s} {demand(s)}" for s in each),
        ["ENDATA"],
    )
    return ["solve", file]


def mps_with_dec(folder: Path, count: int) -> list[str]:
    blocks = (f"BLOCK {s + 1}\nstock{s}" for s in range(count))
    return [*mps(folder, count), "--blocks", write(folder / "model.dec", [f"NBLOCKS\n{count}"], blocks)]


def smps(folder: Path, count: int) -> list[str]:
    scenarios = (f" SC s{s} ROOT {1 / count} day\n    RHS demand {demand(s)}" for s in range(count))
    stoch = write(folder / "model.sto", ["STOCH bakery", "SCENARIOS DISCRETE"], scenarios, ["ENDATA"])
    return ["solve", str(EXAMPLES / "bakery/bakery.cor"), str(EXAMPLES / "bakery/bakery.tim"), stoch]


def snl(folder: Path, count: int) -> list[str]:
    statements = (EXAMPLES / "newsvendor.snl").read_text().partition("\nnodes\n")[0]
    table = (f"s{s},today,{1 / count},{demand(s)}" for s in range(count))
    head = [statements, "nodes", "node,parent,probability,demand", "today,,1,"]
    return ["solve", write(folder / "model.snl", head, table)]


def nl(folder: Path, count: int) -> list[str]:
    """A sum of exponentials, each of one bounded column."""
    sizes = f"{count} 0 1 0 0\n0 1\n0 0\n0 {count} 0\n0 0 0 1\n0 0 0 0 0\n0 {count}\n0 0\n0 0 0 0 0"
    file = write(
        folder / "model.nl",
        ["g3 1 1 0", sizes, "O0 0", "o54", str(count)],
        (f"o44\no2\nn{-1 / demand(s)}\nv{s}" for s in range(count)),
        ["b"],
        (f"0 0 {demand(s)}" for s in range(count)),
        [f"k{count - 1}", *["0"] * (count - 1), f"G0 {count}"],
        (f"{s} 0" for s in range(count)),
    )
    return ["solve", file]


def event_tree(folder: Path, count: int) -> list[str]:
    head = ["node,parent,probability,cash,stocks", "today,,1,,"]
    table = (f"s{s},today,{1 / count},0.02,{demand(s) / 100 - 0.6}" for s in range(count))
    return ["alm", "--tree", write(folder / "tree.csv", head, table)]


def covering(folder: Path, rows: int) -> list[str]:
    """A random covering LP. It has no structure, so most of its factor is one dense front."""
    numbers = Random(1)

    def entries(column: int) -> list[str]:
        covered = sorted({column % rows, *numbers.sample(range(rows), 4)})
        terms = ["cost", *(f"r{row}" for row in covered)]
        return [f" x{column} {row} {numbers.uniform(1, 2):.4f}" for row in terms]

    file = write(
        folder / "model.mps",
        ["NAME covering", "ROWS", " N cost", *(f" G r{row}" for row in range(rows)), "COLUMNS"],
        chain.from_iterable(map(entries, range(2 * rows))),
        ["RHS", *(f" side r{row} 1" for row in range(rows)), "ENDATA"],
    )
    return ["solve", file]


FORMATS: dict[str, Callable[[Path, int], list[str]]] = {
    "mps": mps,
    "mps+dec": mps_with_dec,
    "smps": smps,
    "snl": snl,
    "nl": nl,
    "tree": event_tree,
}
