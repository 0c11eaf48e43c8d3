"""CaDiCaL through PySAT, with time limits and LRAT proofs. All use of half-private API is here."""

from __future__ import annotations

import ctypes
import io
import os
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from typing import NoReturn

import pysolvers
from pysat.solvers import Cadical195

from ef1_encodings.backend import GaveUp
from ef1_encodings.protocols import Ticker

SLICE_SECONDS = 0.25


def _close_stream(stream: object) -> None:
    """PySAT never closes the C stream of a log. Each would cost 4 kB, and Windows allows only 512 of them."""
    signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = signature(("PyCapsule_GetPointer", ctypes.pythonapi))(stream, None)
    _c_library(sys.platform).fclose(ctypes.c_void_p(address))


@cache
def _c_library(platform: str) -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if platform == "win32" else None)


class Cadical:
    def __init__(self, clock: Ticker, proof: bool = False) -> None:
        self.clock = clock
        self.solver = Cadical195()
        self.slice = 300
        self.options: dict[str, int] = {}
        self.inputs: list[Sequence[int]] = []
        self.logs, self.has_assumed = proof, False
        if proof:
            # Both options must be set before the file is attached; `with_proof` would attach it first.
            self.solver.configure({"lrat": 1, "binary": 0})
            try:
                self.log = tempfile.TemporaryFile()  # noqa: SIM115 (closed in `close`)
                # The solver's C stream gets a descriptor of its own, which `_close_stream` closes.
                self.solver.prfile = io.FileIO(os.dup(self.log.fileno()), "r+", closefd=False)
            except OSError as error:
                self._out_of_room(error)
            self.stream = pysolvers.cadical195_tracepr(self.solver.cadical, self.solver.prfile)

    def close(self) -> None:
        # PySAT forgets the handle only after freeing it, so an interrupt in between would free it twice.
        handle, self.solver.cadical = self.solver.cadical, None
        if handle:
            pysolvers.cadical195_del(handle, self.solver.prfile)
            if self.logs:
                _close_stream(self.stream)
                self.log.close()

    def add(self, clause: Sequence[int]) -> None:
        pysolvers.cadical195_add_cl(self.solver.cadical, clause)
        if self.logs:
            self.inputs.append(clause)

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> set[int] | None:
        """Run in short slices: CaDiCaL cannot be interrupted, but stops after a number of conflicts."""
        self.has_assumed |= bool(assumptions)
        while True:
            self.clock.tick()
            if conflicts is not None and conflicts <= 0:
                raise GaveUp
            budget = min(self.slice, conflicts or self.slice)
            self.solver.conf_budget(budget)
            start = time.monotonic()
            # The 0 keeps PySAT from installing a SIGINT handler, whose long jump corrupts the solver.
            answer = pysolvers.cadical195_solve_lim(self.solver.cadical, list(assumptions), 0)
            if answer:
                return set(pysolvers.cadical195_model(self.solver.cadical) or ()) if answer > 0 else None
            if self.logs:
                self._flush()
            if conflicts is not None:
                conflicts -= budget
            # Counts only double or halve, so that a run repeats unless the machine's load changes much.
            spent = time.monotonic() - start
            if spent < SLICE_SECONDS / 2 and budget == self.slice:
                self.slice *= 2
            elif spent > SLICE_SECONDS * 2:
                self.slice = max(50, self.slice // 2)

    def _configure(self, options: dict[str, int]) -> None:
        self.options |= options
        self.solver.configure(options)

    def tune_for_orders(self) -> None:
        """On formulas about orders, rare restarts and no simplification are two to three times faster."""
        self._configure({"stabilizeonly": 1, "inprocessing": 0, "chrono": 0, "scorefactor": 975})

    def prefer_false(self) -> None:
        self._configure({"phase": 0, "lucky": 0})

    def conflicts(self) -> int:
        return int(self.solver.accum_stats()["conflicts"])

    def propagates(self, assumptions: Sequence[int]) -> bool:
        """Tell whether unit propagation meets no conflict."""
        self.has_assumed = True
        return bool(pysolvers.cadical195_propagate(self.solver.cadical, list(assumptions), 0, 0)[0])

    def _flush(self) -> None:
        """Write out the log. CaDiCaL says nothing when a write fails, so add an empty line to find out."""
        try:
            pysolvers.flushpr(self.stream)
            os.write(self.log.fileno(), b"\n")
        except OSError as error:
            self._out_of_room(error)

    def _out_of_room(self, error: OSError) -> NoReturn:
        folder = tempfile.tempdir or "any temporary folder"
        self.clock.give_up(
            f"The disk is full, or files are limited in size: the proof log cannot grow in {folder} "
            f"({error.strerror}). Free some space, or set TMPDIR to a folder with more."
        )

    def logged_bytes(self) -> int:
        self._flush()
        return os.fstat(self.log.fileno()).st_size

    def trace(self) -> list[bytes]:
        """Return the log of a refutation, in which every clause number is an input's or a lemma's."""
        if self.has_assumed:
            # A failed assumption takes a clause number without a line in the log, so start afresh.
            with closing(Cadical(self.clock, proof=True)) as fresh:
                fresh._configure(self.options)
                for count, clause in enumerate(self.inputs):
                    fresh.add(clause)
                    if not count % 4096:
                        self.clock.tick()
                fresh.solve()
                return fresh.trace()
        self._flush()
        self.log.seek(0)
        return [line for line in self.log if line != b"\n"]
