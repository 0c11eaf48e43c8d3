"""The entry point: time limits, signals, output and exit codes."""

from __future__ import annotations

import gc
import io
import json
import os
import signal
import sys
import traceback
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from verifier.cli import terminal
from verifier.cli.arguments import parser
from verifier.cli.commands import COMMANDS
from verifier.model import effort
from verifier.model.errors import InputError, OutOfTime
from verifier.model.result import Result

YES, NO, BAD_INPUT, UNKNOWN, FAULT, INTERRUPTED = 0, 1, 2, 3, 4, 130


@contextmanager
def _alarm(seconds: float | None) -> Iterator[None]:
    """Back up the engine's own clock, for library code that never looks at it."""

    def ring(*_: object) -> NoReturn:
        raise OutOfTime("The time limit ran out.")

    if seconds is None or not hasattr(signal, "setitimer"):
        yield
        return
    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds + 0.3)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _answer(args: Namespace) -> Result | None:
    seconds = getattr(args, "time_limit", None)
    with effort.limited(seconds) as clock, terminal.progress(clock):
        try:
            with _alarm(seconds):
                return COMMANDS[args.command](args)
        except (OutOfTime, MemoryError) as error:
            return Result("unknown", f"{str(error) or 'Memory ran out.'} {clock.belief}".strip())


def _report(result: Result, args: Namespace) -> int:
    output = getattr(args, "output", None)
    if output and result.status == "unknown":
        terminal.note(f"There is no certificate, so {output} was not written.")
    elif output:
        result.save(output)
    try:
        if args.json:
            print(json.dumps(result.to_json()))
        else:
            terminal.show(result, getattr(args, "explain", False))
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has all that it wants; the exit code still tells the answer.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return YES if result else UNKNOWN if result.status == "unknown" else NO


def main(argv: Sequence[str] | None = None) -> int:
    try:
        args = parser().parse_args(argv)
        result = _answer(args)
        return YES if result is None else _report(result, args)
    except InputError as error:
        terminal.note(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        terminal.note("Interrupted.")
        return INTERRUPTED
    except MemoryError:
        terminal.note("Memory ran out.")
        return UNKNOWN
    except Exception as error:
        # An interrupt inside a compiled module's import arrives wrapped in an ImportError.
        if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
            return INTERRUPTED
        traceback.print_exc()
        terminal.note("This is a fault of ef1-verifier, not an answer. Please report it with the input.")
        return FAULT


def run() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Formulas and instances are millions of small objects with no cycles; looking for cycles so often is waste.
    gc.set_threshold(200_000, 20, 20)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(main())
