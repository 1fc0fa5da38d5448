"""The results as Markdown tables."""

from __future__ import annotations

from collections.abc import Iterable
from statistics import geometric_mean

from cases import PEERS
from processes import Record

PEER_NAMES = dict(zip(PEERS, ["PIQP", "Clarabel", "HiGHS", "HiPO", "Ipopt"], strict=True))


def section(results: Record, *kinds: str) -> Record:
    """The records of some kinds, by their names without the kind."""
    split = ((name.split("/"), record) for name, record in sorted(results.items()))
    return {" ".join(parts[1:]): record for parts, record in split if parts[0] in kinds}


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def seconds(record: Record, run: str = "arbora") -> float | None:
    """Arbora's time, if it reached the optimum."""
    return float(record[run]["seconds"]["solve"]) if record[run]["status"] == "optimal" else None


def best_peer(record: Record) -> tuple[str | None, float] | None:
    """The fastest right peer with its time. Where none finished in time: no name, and the cap."""
    peers = record["peers"].items()
    right = [(PEER_NAMES[name], peer["seconds"]) for name, peer in peers if peer["right"]]
    capped = [(None, peer["seconds"]) for _, peer in peers if peer["status"] == "capped"]
    return min(right or capped, key=lambda entry: entry[1], default=None)


def table(title: str, note: str, headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = [[*row, *[""] * (len(headings) - len(row))] for row in rows]
    body = "".join(
        f"| {' | '.join(line)} |\n" for line in [headings, ["---"] + ["--:"] * (len(headings) - 1), *lines]
    )
    return f"## {title}\n\n{note}\n\n{body}\n" if lines else ""


def peer_cell(peer: Record | None) -> str:
    if peer is None or peer["status"] == "unsuitable":
        return "-"
    if peer["status"] == "capped":
        return f"> {figure(peer['seconds'])}"
    if peer["status"] == "failed":
        return "failed"
    miss = "no objective" if peer["miss"] is None else f"off by {peer['miss']:.0e}"
    return f"{figure(peer['seconds'])} ({peer['iterations'] if peer['right'] else miss})"


def comparison(results: Record) -> str:
    def row(name: str, record: Record) -> list[str]:
        ours, time, best = record["arbora"], seconds(record), best_peer(record)
        if time is None:
            return [name, "", ours["status"]]
        ratio = "-" if best is None else f"{'' if best[0] else '> '}{figure(best[1] / time)}"
        peers = [peer_cell(record["peers"].get(peer)) for peer in PEERS]
        return [name, f"{ours['variables']:,}", f"{figure(time)} ({ours['iterations']})", *peers, ratio]

    note = (
        "Seconds (iterations) on one thread, without reading or building the model. A peer is off where "
        "its objective is not within 1e-5 (or ten times the tolerance) of Arbora's checked optimum; "
        "`>` marks one that was stopped, `-` one that "
        "was not run or cannot take the model."
    )
    headings = [
        "Problem",
        "Variables",
        "Arbora",
        *PEER_NAMES.values(),
        "Times faster than the best right peer",
    ]
    return table(
        "Against other solvers",
        note,
        headings,
        (row(*item) for item in section(results, "alm", "smps", "planning").items()),
    )


def baseline(results: Record) -> str:
    rows = []
    for kind in ("alm", "smps", "planning"):
        ratios = []
        for name, record in section(results, kind).items():
            if "baseline" in record and (now := seconds(record)) and (then := seconds(record, "baseline")):
                ratios.append(then / now)
                cells = [
                    f"{figure(time)} ({record[build]['iterations']})"
                    for build, time in (("arbora", now), ("baseline", then))
                ]
                rows.append([name, *cells, figure(then / now)])
        if ratios:
            rows.append([f"Geometric mean of {kind}", "", "", figure(geometric_mean(ratios))])
    note = "Seconds (iterations) on one thread, where both builds reach the optimum."
    return table("Against the baseline", note, ["Problem", "Arbora", "Baseline", "Times faster"], rows)


def costs(results: Record) -> str:
    bandwidth = {
        int(threads): record["bytes_a_second"] for threads, record in section(results, "bandwidth").items()
    }

    def row(name: str, record: Record) -> list[str]:
        ours, time = record["arbora"], seconds(record)
        if time is None:
            return [name, ours["status"]]
        factor, substitution = (ours["seconds"][part] / time for part in ("factor", "substitution"))
        step = time / ours["variables"] / max(1, ours["iterations"])
        rate = bandwidth.get(ours["threads"]) if record.get("copies", 1) == 1 else None
        return [
            name,
            f"{ours['variables']:,}",
            f"{record['tolerance']:.0e}",
            figure(time),
            str(ours["iterations"]),
            figure(ours["peak_bytes"] / ours["variables"]),
            " / ".join(f"{part:.0%}" for part in (factor, substitution, 1 - factor - substitution)),
            figure(1e9 * step),
            figure(step * rate) if rate else "-",
        ]

    measured = ", ".join(f"{figure(rate / 1e9)} GB/s on {threads}" for threads, rate in bandwidth.items())
    note = "The last column is what memory could move in that time. " + (
        f"Measured bandwidth by threads: {measured}." if measured else "Bandwidth was not measured."
    )
    headings = ["Problem", "Variables", "Tolerance", "Seconds", "Iterations", "Peak bytes a variable"]
    headings += ["Factor / substitution / rest", "ns a variable an iteration", "As bytes"]
    records = section(results, "alm", "smps", "paper", "scale", "huge")
    return table("Time and memory", note, headings, (row(*item) for item in records.items()))


def threads(results: Record) -> str:
    records = section(results, "scale")
    one, two, pair = (
        seconds(records[name]) if name in records else None
        for name in ("ALM3", "ALM3 two-threads", "ALM3 side-by-side")
    )
    rows = []
    if one and two:
        rows.append(["ALM3 on two threads", figure(two), figure(one / two)])
    if one and pair:
        rows.append(["Two one-thread solves of it side by side", figure(pair), figure(2 * one / pair)])
    for record in section(results, "fronts").values():
        if (one := seconds(record, "one")) and (two := seconds(record, "two")):
            rows.append(["A flat covering LP on two threads", figure(two), figure(one / two)])
    note = "ALM3 is the mean-variance model. Side by side shows what the machine's two cores can give."
    return table("Two cores", note, ["Run", "Seconds", "Work done against one thread"], rows)


def flat(results: Record) -> str:
    records, rows = section(results, "flat").values(), []
    solved = [(time, record["peers"]) for record in records if (time := seconds(record))]
    for peer, name in PEER_NAMES.items():
        both = [time / peers[peer]["seconds"] for time, peers in solved if peers.get(peer, {}).get("right")]
        if both:
            rows.append(
                [name, str(len(records)), str(len(solved)), str(len(both)), figure(geometric_mean(both))]
            )
    headings = [
        "Peer",
        "Problems",
        "Optimal in Arbora",
        "Right in the peer too",
        "Arbora's time over the peer's",
    ]
    return table("Flat problems", "The geometric mean over the problems that both solve.", headings, rows)


def warm_starts(results: Record) -> str:
    def row(name: str, seeds: list[Record]) -> list[str]:
        if not all(record["solved"] for record in seeds):
            return [name, "not all optimal"]
        cells = [name, str(len(seeds))]
        for cost in ("iterations", "seconds"):
            cold, warm = (sum(record[cost][start] for record in seeds) for start in ("cold", "warm"))
            cells += [figure(cold), figure(warm), f"{1 - warm / cold:.0%}"]
        return [*cells, f"{max(record['difference'] for record in seeds):.0e}"]

    groups: dict[str, list[Record]] = {}
    for kind in ("frontier", "liabilities"):
        for name, record in section(results, kind).items():
            groups.setdefault(f"{kind} {name.rpartition(' ')[0]}", []).append(record)
    headings = ["Problem", "Seeds", "Cold iterations", "Warm", "Saved", "Cold seconds", "Warm", "Saved"]
    note = (
        "At tolerance 1e-5, summed over the seeds: the seven points after the first of a "
        "frontier, or one solve after a random 1% change of each liability."
    )
    rows = (row(*item) for item in groups.items())
    return table("Warm starts", note, [*headings, "Largest relative difference"], rows)


def reading(results: Record) -> str:
    def row(name: str, record: Record) -> list[str]:
        if refused := next((size for size in record["sizes"] if "seconds" not in size), None):
            return [name, refused.get("message", "failed")]
        small, large = (
            [size["bytes"] / 1e6, size["seconds"]["read"], size["peak_bytes"] / 1e6]
            for size in record["sizes"]
        )
        return [name, *(f"{figure(one)} / {figure(other)}" for one, other in zip(small, large, strict=True))]

    note = "A file, and one with ten times the scenarios. The memory includes a solve's set-up."
    headings = ["Format", "File, MB", "Seconds to read", "Peak memory, MB"]
    return table("Reading", note, headings, (row(*item) for item in section(results, "reading").items()))


def render(results: Record) -> str:
    parts = [part(results) for part in (comparison, baseline, costs, threads, flat, warm_starts, reading)]
    jobs = max((record["jobs"] for name, record in results.items() if name != "machine"), default=1)
    shared = f" Some cases ran {jobs} at a time." if jobs > 1 else ""
    return f"# Benchmark\n\n{results.get('machine', '')}{shared}\n\n{''.join(parts)}".rstrip() + "\n"
