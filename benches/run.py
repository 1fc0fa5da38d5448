"""Measures Arbora beside PIQP, Clarabel, HiGHS, HiPO and Ipopt. See benches/README.md."""

from __future__ import annotations

import argparse
import json
import os
import platform
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from importlib.metadata import version
from itertools import product
from pathlib import Path

import plot
import tables
from cases import (
    MODELS,
    PAPER_FRONTIER,
    PAPER_MODELS,
    PAPER_TOLERANCE,
    PEERS,
    RISK_LIMITS,
    TINY_TREE,
    TREES,
    problems_in,
)
from measurements import Bench
from processes import Record, script
from samples import FORMATS

TARGET = Path(__file__).resolve().parent.parent / "target"
# These measure the machine itself, so nothing runs beside them.
EXCLUSIVE = ("bandwidth/", "scale/", "fronts/", "huge/")

Cases = dict[str, Callable[[], Record]]


def peer_list(text: str) -> list[str]:
    peers = [peer for peer in text.lower().split(",") if peer]
    if not set(peers) <= set(PEERS):
        raise argparse.ArgumentTypeError(f"the peers are {','.join(PEERS)}")
    return peers


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--only", default="", metavar="REGEX", help="run the cases whose names match")
    add("--list", action="store_true", help="print the names of the cases, and run none")
    add("--smps", type=Path, metavar="FOLDER", help="SMPS problems to compare on")
    add("--planning", type=Path, metavar="FOLDER", help=".snl models to compare on")
    add("--flat", type=Path, metavar="FOLDER", help="MPS files to compare with Clarabel on")
    add("--huge", action="store_true", help="add the 269-million-variable problem (needs 21 GiB)")
    add("--tiny", action="store_true", help="try the benchmark itself, on tiny trees")
    add("--seeds", type=int, default=1, help="random trees for each warm start")
    add("--tolerance", type=float, default=1e-8, help="for Arbora and the peers alike")
    add("--peers", type=peer_list, default=",".join(PEERS), help="the peers, in the order in which they run")
    add("--cap", type=float, default=600, metavar="SECONDS", help="stop a peer after this time")
    add("--race", action="store_true", help="stop a peer once it is slower than a right peer before it")
    add("--enough", type=float, default="inf", metavar="N", help="stop a peer at N times Arbora's time")
    add("--jobs", type=int, default=1, help="cases at a time; more than 1 disturbs the times")
    add("--keep", action="store_true", help="add to the saved results, and replace only the cases that run")
    add("--render", action="store_true", help="only write the tables and the plot from the saved results")
    add("--binary", type=Path, default=TARGET / "release" / "arbora", help="the command to measure")
    add("--baseline", type=Path, metavar="FILE", help="another build of the command, to run in turn with it")
    add("--repeats", type=int, default=1, help="runs of each build, of which the fastest counts")
    add("--output", type=Path, default=TARGET / "bench", metavar="FOLDER", help="where the results go")
    arguments = parser.parse_args()
    for folder in (arguments.smps, arguments.planning, arguments.flat):
        if folder and not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    if not (arguments.binary.is_file() or arguments.list or arguments.render):
        parser.error(f"{arguments.binary} is not built; run cargo build --release")
    return arguments


def choose_cases(arguments: argparse.Namespace) -> Cases:
    tolerance, peers = arguments.tolerance, arguments.peers
    binary, baseline = arguments.binary.resolve(), arguments.baseline and arguments.baseline.resolve()
    limits = arguments.cap, arguments.race, arguments.enough
    bench = Bench(binary, tolerance, peers, *limits, baseline, arguments.repeats)
    trees = dict.fromkeys(TREES, TINY_TREE) if arguments.tiny else TREES
    cases: Cases = {}
    for threads in (1, 2):
        cases[f"bandwidth/{threads}"] = partial(
            script, "bandwidth.py", threads, 8 if arguments.tiny else 1024
        )
    for name, model in product(("ALM1", "ALM2"), MODELS):
        cases[f"alm/{name}/{model}"] = partial(bench.alm, trees[name], model)
    for name, files in problems_in(arguments.smps, "smps|sto|stoch").items():
        cases[f"smps/{name}"] = partial(bench.files, arguments.smps, files, peers)
    for name, files in problems_in(arguments.planning, "snl").items():
        cases[f"planning/{name}"] = partial(bench.files, arguments.planning, files, peers)
    for name, model in product(("ALM1", "ALM2", "ALM3"), PAPER_MODELS):
        cases[f"paper/{name}/{model}"] = partial(bench.alone, trees[name], model, PAPER_TOLERANCE)
    for name, files in problems_in(arguments.flat, "mps|qps").items():
        cases[f"flat/{name}"] = partial(bench.files, arguments.flat, files, ["clarabel"])
    for name, budget, seed in product(("ALM1", "ALM2"), (1, 100), range(1, arguments.seeds + 1)):
        cases[f"frontier/{name}/budget-{budget}/seed-{seed}"] = partial(
            bench.frontier, trees[name], seed, "--budget", budget, "--risk-aversion", PAPER_FRONTIER
        )
    for name, seed in product(("ALM1", "ALM2"), range(1, arguments.seeds + 1)):
        cases[f"frontier/{name}/semivariance/seed-{seed}"] = partial(
            bench.frontier, trees[name], seed, "--model", "semivariance", "--risk-limit", RISK_LIMITS
        )
        cases[f"liabilities/{name}/seed-{seed}"] = partial(bench.liabilities, trees[name], seed)
    for name, sample in FORMATS.items():
        cases[f"reading/{name}"] = partial(bench.reading, sample, 10 if arguments.tiny else 100_000)
    for name in ("ALM3-tenth", "ALM3"):
        cases[f"scale/{name}"] = partial(bench.alone, trees[name], "mean-variance", tolerance)
    cases["scale/ALM3/two-threads"] = partial(
        bench.alone, trees["ALM3"], "mean-variance", tolerance, threads=2
    )
    cases["scale/ALM3/side-by-side"] = partial(
        bench.alone, trees["ALM3"], "mean-variance", tolerance, copies=2
    )
    cases["fronts/covering"] = partial(bench.fronts, 30 if arguments.tiny else 8000)
    if arguments.huge:
        cases["huge/269M"] = partial(bench.alone, trees["269M"], "variance", PAPER_TOLERANCE, threads=2)
    return {name: case for name, case in cases.items() if re.search(arguments.only, name)}


def describe_machine() -> str:
    processors = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", processors.read_text() if processors.exists() else "")
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = ", ".join(
        f"{package} {version(package)}" for package in ("piqp", "clarabel", "highspy", "casadi")
    )
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB; {versions}."
    )


def save(results: Record, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / "results.json.tmp"
    draft.write_text(json.dumps(results, indent=1) + "\n")
    draft.replace(folder / "results.json")
    (folder / "results.md").write_text(tables.render(results))
    if picture := plot.render(results):
        (folder / "results.svg").write_text(picture)
    else:
        (folder / "results.svg").unlink(missing_ok=True)


def measure(cases: Cases, jobs: int, results: Record, folder: Path) -> None:
    """Saves after each case, so that a run that is cut short loses only what was under way."""
    pool = ThreadPoolExecutor(jobs)
    try:
        names = {pool.submit(case): name for name, case in cases.items()}
        for count, future in enumerate(as_completed(names), 1):
            record = results[names[future]] = future.result() | {"jobs": jobs}
            ours = record.get("arbora", {})
            print(
                f"[{count}/{len(names)}] {names[future]} {ours.get('status', '')} {ours.get('message', '')}",
                flush=True,
            )
            save(results, folder)
    finally:
        pool.shutdown(cancel_futures=True)


def main() -> None:
    arguments = parse_arguments()
    cases, saved = choose_cases(arguments), arguments.output / "results.json"
    if arguments.list:
        print("\n".join(cases))
        return
    if not (saved.exists() if arguments.render else cases):
        raise SystemExit(
            f"{saved} does not exist" if arguments.render else "no case matches --only; see --list"
        )
    results = json.loads(saved.read_text()) if (arguments.keep or arguments.render) and saved.exists() else {}
    if not arguments.render:
        results["machine"] = describe_machine() + (
            " Tiny trees stand in for the named ones." * arguments.tiny
        )
        exclusive = {name: case for name, case in cases.items() if name.startswith(EXCLUSIVE)}
        measure(
            {name: cases[name] for name in cases if name not in exclusive},
            arguments.jobs,
            results,
            arguments.output,
        )
        measure(exclusive, 1, results, arguments.output)
    save(results, arguments.output)
    print(f"\n{tables.render(results)}\nThe results are in {arguments.output}.")


if __name__ == "__main__":
    main()
