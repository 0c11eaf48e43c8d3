"""The suite `optima`: a proved optimum of Nash welfare, beside a MIP on SCIP and on HiGHS."""

from __future__ import annotations

import statistics

from benchmarks.runner import Row, Runner, one_core
from benchmarks.targets import Line, as_markdown

# Agents times goods, and the seconds that the whole command may take.
SIZES = {"5x18": 2, "5x40": 5, "10x30": 20}
PEERS, PEER_SECONDS = ("scip-nash", "highs-nash"), 30


@one_core()
def report(runner: Runner, seed: int, full: bool) -> str:
    lines = []
    for size, seconds in SIZES.items():
        names = [f"estate:{size}/{seed + count}" for count in range(5 if full else 1)]
        options = ("--notion", "ef1", "--objective", "nash")
        # With no time limit, the command ends only when the optimum is proved.
        commands = [runner.command(name, "solve", runner.file(name), *options) for name in names]
        ours = [runner.measure(name, "nash", "auto", PEER_SECONDS) for name in names]
        peers = [[runner.measure(name, "nash", peer, PEER_SECONDS) for peer in PEERS] for name in names]
        theirs = [min(rows, key=lambda row: row.seconds if row.status != "error" else PEER_SECONDS) for rows in peers]
        slowest, peak = max(row.seconds for row in commands), max(row.megabytes for row in commands)
        met = all(row.answered for row in commands) and slowest <= seconds and peak < 1000
        work, measured = size.replace("x", " × "), f"the slowest of {len(names)}: {slowest:.2f} s, {peak:.0f} MB"
        lines.append(Line(f"{work}, whole command", f"{seconds} s, 1,000 MB", measured, met))
        lines.append(Line(f"{work}, in process, against the better peer", "", _compared(ours, theirs), None))
    return f"EF1 with the greatest Nash welfare, from seed {seed}:\n\n{as_markdown(lines)}"


def _compared(ours: list[Row], theirs: list[Row]) -> str:
    mine, other = (statistics.median(row.seconds for row in rows) for rows in (ours, theirs))
    late, inexact = (sum(row.status == status for row in theirs) for status in ("time-out", "inexact"))
    medians = f"medians {mine:.2g} s and {other:.2g} s: {other / mine:.1f} times"
    if late:
        medians += f"; both timed out on {late}"
    return f"{medians}; it missed {inexact} optima" if inexact else medians
