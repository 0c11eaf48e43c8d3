"""The suite `claims`: claims with known answers beside the plain Z3 formula, the largest proof, and hunts."""

from __future__ import annotations

import csv
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import verifier
from benchmarks.peers import z3_claims
from benchmarks.runner import Row, Runner
from benchmarks.targets import Line, as_markdown
from verifier.checker.for_all import ForAll
from verifier.checker.instance import Instance
from verifier.checker.reading import Entries
from verifier.files.definitions import read_texts
from verifier.questions.claim import ask_for_all

SECONDS, Z3_SECONDS, LADDER_SECONDS = 10, 60, 600
# With no structure, `goods` is the least size that refutes a claim, or the size up to which it holds.
OWN = """given,notion,agents,valuations,chores,entitlements,structure,answer,goods
ef1,mms(1/2),2,identical,,,,holds,7
eefx,mxs,3,positive,,,,holds,5
mms,prop1,3,additive,yes,,,refuted,5
,efx,3,"identical,subadditive",,,,holds,4
"""
# The options of each hunt, and the seconds allowed.
HUNTS = [
    ("--given mxs --notion eef1 --goods 12", 120),
    ("--notion mms --goods 9", 900),
]
# These have no target, and get one seed.
NEIGHBOURS, NEIGHBOUR_SECONDS = ["--notion mms --goods 9 --chores", "--notion mms --goods 10"], 180
# Rules, constants and counts: a command, and the seconds allowed.
QUESTIONS = [
    ("prove free --agents 2 --goods 6 --given nash --notion ef1", 30),
    ("prove free --agents 3 --goods 6 --given leximin --notion efx --valuations identical,positive", 30),
    ("prove free --agents 3 --goods 6 --given efx --notion mms(?) --valuations identical,positive", 30),
    ("prove free --agents 2 --goods 4 --notion mms(?) --valuations submodular", 30),
    ("solve examples/paper-k6.json --notion ef1 --count", 10),
]
KnownClaim = dict[str, str]


class Claims:
    """`listed` is a CSV file like `OWN`. A structure in it is the name of a file beside it."""

    def __init__(self, runner: Runner, listed: Path | None, definitions: list[Path]) -> None:
        self.runner, self.definitions = runner, [path.resolve() for path in definitions]
        self.folder = listed.resolve().parent if listed else Path()
        self.known = list(csv.DictReader((listed.read_text() if listed else OWN).splitlines()))

    def command(self, known: KnownClaim) -> Row:
        options: list[object] = ["--chores"] if known["chores"] else []
        options += [
            f"--{key}={known[key]}" for key in ("given", "notion", "agents", "valuations", "entitlements") if known[key]
        ]
        options += [f"--define={path}" for path in self.definitions]
        if known["structure"]:
            row = self.runner.command(_title(known), "prove", self.folder / known["structure"], *options)
        else:
            out = tempfile.mkdtemp(dir=self.runner.scratch)
            row = self.runner.command(
                _title(known), "search", "free", "--max-goods", known["goods"], "--out", out, *options
            )
            if row.status == "refuted" and len(verifier.load(f"{out}/counterexample.json").goods) != int(
                known["goods"]
            ):
                row.status = "wrong"
        row.status = "wrong" if row.answered and row.status != known["answer"] else row.status
        return row

    def _options(self, known: KnownClaim) -> dict[str, Any]:
        options: dict[str, Any] = {"given": known["given"] or None, "valuations": known["valuations"]}
        return options | {
            "agents": int(known["agents"]),
            "entitlements": known["entitlements"].split(",") if known["entitlements"] else None,
        }

    def _instances(self, known: KnownClaim) -> Iterator[verifier.Instance]:
        if known["structure"]:
            yield verifier.load(self.folder / known["structure"], chores=bool(known["chores"]))
            return
        for size in range(1, int(known["goods"]) + 1):
            yield verifier.Instance(goods=range(size), chores=bool(known["chores"]))

    def in_process(self, known: KnownClaim, by_z3: bool) -> float:
        """Time all sizes on one core. Ours includes the certificates and their check."""
        start, status = time.perf_counter(), ""
        for instance in self._instances(known):
            if by_z3:
                question = ask_for_all(
                    instance, known["notion"], definitions=read_texts(self.definitions), **self._options(known)
                )
                claim = ForAll(
                    Entries(question.claim_keys() | {"notion": question.notion.name}, "a claim"), instance.chores
                )
                structure, status = Instance(instance.to_json()).structures[0], "unknown"
                with suppress(TimeoutError):
                    status = z3_claims.decide(claim, structure, len(instance.goods), start + Z3_SECONDS)
            else:
                status = verifier.prove(
                    instance, notion=known["notion"], define=self.definitions, **self._options(known)
                ).status
        status = status if status in (known["answer"], "unknown") else "wrong"
        seconds = time.perf_counter() - start
        return self.runner.keep(
            Row("claims", _title(known), "in process", "z3" if by_z3 else "auto", status, seconds)
        ).seconds

    def ladder(self, seconds: float) -> Iterator[Line]:
        options = ["--agents", 3, "--given", "efx", "--notion", "mms(2/3)", "--valuations", "identical", "--workers", 2]
        work, reached = "`efx` implies `mms(2/3)`, one additive valuation", "none"
        for size in count(8):
            row = self.runner.command(
                f"efx, mms(2/3), 3x{size}", "prove", "free", "--goods", size, *options, "--time-limit", seconds
            )
            if size == 8:
                yield Line(f"{work}, 3 × 8", "60 s", f"{row.seconds:.1f} s", row.answered and row.seconds <= 60)
            if not row.answered:
                break
            reached = f"3 × {size} in {row.seconds:.0f} s, {row.megabytes:.0f} MB"
            # Each size takes over twice as long as the last.
            if 2 * row.seconds > seconds:
                break
        yield Line(f"The same, the largest size in {seconds:.0f} s", "", reached, None)

    def hunts(self, seed: int, full: bool) -> Iterator[Line]:
        for options, seconds in HUNTS:
            rows = [self._hunt(options, seconds, seed + k) for k in range(3 if full else 1)]
            measured = ", ".join(f"{row.seconds:.0f} s" if row.answered else "not found" for row in rows)
            yield Line(f"`hunt free --agents 3 {options}`", f"{seconds} s", measured, all(row.answered for row in rows))
        for options in NEIGHBOURS if full else ():
            row = self._hunt(options, NEIGHBOUR_SECONDS, seed)
            measured = f"{row.seconds:.0f} s" if row.answered else f"not found in {NEIGHBOUR_SECONDS} s"
            yield Line(f"`hunt free --agents 3 {options}`", "", measured, None)

    def _hunt(self, options: str, seconds: int, seed: int) -> Row:
        arguments = ["hunt", "free", "--agents", 3, *options.split(), "--time-limit", seconds, "--seed", seed]
        return self.runner.command(options, *arguments)

    def questions(self) -> Iterator[Line]:
        for command, seconds in QUESTIONS:
            words = [Path(__file__).parents[1] / word if "/" in word else word for word in command.split()]
            row = self.runner.command(command, *words)
            measured = f"{row.status} in {row.seconds:.1f} s"
            yield Line(f"`{command}`", f"{seconds} s", measured, row.answered and row.seconds <= seconds)

    def report(self, seed: int, full: bool) -> str:
        rows = list(map(self.command, self.known))
        slowest, right = max(row.seconds for row in rows), sum(row.answered for row in rows)
        median = statistics.median(row.seconds for row in rows)
        measured = f"{right} of {len(rows)} right; median {median:.1f} s, worst {slowest:.1f} s"
        lines = [Line("Each known claim", f"{SECONDS} s", measured, right == len(rows) and slowest <= SECONDS)]
        # The first call loads the solvers.
        verifier.prove("free", 2, goods=3, given="ef1", notion="mms")
        table, ratios = ["| Claim | Answer | Ours | Z3 | Times |", "|---|---|---|---|---|"], []
        for known in self.known:
            ours, theirs = self.in_process(known, by_z3=False), self.in_process(known, by_z3=True)
            if theirs > 1:
                ratios.append(theirs / ours)
                times = f"{ours:.2f} s | {'over ' * (theirs >= Z3_SECONDS)}{theirs:.1f} s | {ratios[-1]:.1f}"
                table.append(f"| {_title(known)} | {known['answer']} | {times} |")
        ratio = statistics.median(ratios or [0])
        lines.append(
            Line(
                f"In process, the {len(ratios)} that take Z3 over 1 s",
                "20 times",
                f"{ratio:.1f} times at the median",
                ratio >= 20,
            )
        )
        lines += [*self.questions(), *self.ladder(LADDER_SECONDS if full else 20), *self.hunts(seed, full)]
        return "\n".join([f"Whole commands, with hunts from seed {seed}:", "", as_markdown(lines), *table, ""])


def _title(known: KnownClaim) -> str:
    claim = f"`{known['given']}` implies `{known['notion']}`" if known["given"] else f"`{known['notion']}` exists"
    words = [
        known["valuations"].replace(",", ", "),
        "chores" * bool(known["chores"]),
        known["entitlements"].replace(",", ":"),
    ]
    words += [Path(known["structure"]).stem]
    return f"{claim}, {known['agents']} × {known['goods']}, {', '.join(filter(None, words))}"
