"""Results and progress for people. Names go through `printable` and are never read as markup."""

from __future__ import annotations

import json
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from verifier.answers.report import allocation_table, valuation_table
from verifier.answers.result import Result
from verifier.model.names import printable
from verifier.runtime.timing import Clock

QUIET_SECONDS, LOG_SECONDS = 1.0, 10.0
# Rich takes a millisecond for each row, so a longer table is not folded to fit.
MOST_FOLDED, WIDEST, PIPED_WIDTH = 80, 60, 120


def note(text: str) -> None:
    print(("\r\x1b[K" if sys.stderr.isatty() else "") + printable(text), file=sys.stderr, flush=True)


@contextmanager
def piped() -> Iterator[None]:
    """Print to stdout. If its reader has all that it wants and leaves, the exit code still tells the answer."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        silence_stdout()


def silence_stdout() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def table(rows: list[list[str]]) -> None:
    """Rich folds what does not fit, and knows the widths of all scripts. It takes long to load."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else PIPED_WIDTH
    is_plain = sum(widths) + 3 * len(widths) - 3 <= room and all(cell.isascii() for row in rows for cell in row)
    if is_plain or len(rows) > MOST_FOLDED:
        widths = widths if is_plain else [min(WIDEST, width) for width in widths]
        lines = ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        print("", lines[0], "─" * (sum(widths) + 3 * len(widths) - 3), *lines[1:], sep="\n")
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in rows[0]:
        made.add_column(Text(heading), overflow="fold")
    for row in rows[1:]:
        made.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() else PIPED_WIDTH)
    print()
    print("\n".join("".join(s.text for s in line).rstrip() for line in console.render_lines(made, pad=False)))


def show(result: Result) -> None:
    print(f"{result.status}: {printable(result.message)}")
    if result.method:
        print(f"Method: {result.method}.")
    if rules := result.details.get("rules"):
        print(f"Rules: {', '.join(rules)}.")
    if result.order is not None:
        print("\nCyclic order:", printable(", ".join(map(str, result.order))))
    if rows := allocation_table(result):
        table(rows)
        if "Margin" in rows[0]:
            print("\nMargin: how far she is from breaking the notion toward her nearest rival in this allocation.")
    if listed := result.details.get("allocations"):
        print()
        for each in listed:
            print(printable("; ".join(f"{agent}: {', '.join(goods) or '-'}" for agent, goods in each.items())))
    if figures := result.details.get("table"):
        table([[printable(cell) for cell in row] for row in figures])
    if result.counterexample and (rows := valuation_table(result)):
        data = result.counterexample.to_json()
        print("\nCounterexample on", printable(json.dumps(data.get("structure") or data["structures"]))[:2000])
        # A hunt's own table says the same in fewer rows.
        if not (figures and "symmetry" in result.details):
            table(rows)


@contextmanager
def progress(clock: Clock) -> Iterator[None]:
    """Show on stderr what long work is doing: in place on a terminal, else as a line now and then."""
    stop, start, live = threading.Event(), time.monotonic(), sys.stderr.isatty()

    def watch() -> None:
        pause = QUIET_SECONDS if live else LOG_SECONDS / 2
        while not stop.wait(pause):
            line = f"{clock.describe()} [{time.monotonic() - start:.0f} s]"
            print(f"\r\x1b[K{line[:110]}" if live else line, end="" if live else "\n", file=sys.stderr, flush=True)
            pause = 0.25 if live else LOG_SECONDS

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        if live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
