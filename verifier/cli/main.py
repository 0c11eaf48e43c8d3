"""The entry point: time limits, signals, output and exit codes."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NoReturn

from verifier.answers.result import Result
from verifier.cli import commands, terminal
from verifier.cli.arguments import parser
from verifier.runtime import timing
from verifier.runtime.errors import Fault, InputError
from verifier.runtime.interrupts import INTERRUPTED, Interrupts, is_under_way

YES, NO, BAD_INPUT, UNKNOWN, FAULT = 0, 1, 2, 3, 4


def _answer(args: Namespace, hand_over: Callable[[object], object]) -> Result | None:
    with timing.limited(None) as clock, terminal.progress(clock):
        # Within another command, an answer of `solve` is only a step.
        clock.hand_over = hand_over if args.command == "solve" else id
        return commands.in_time(args, lambda: commands.run(args))


def _report(result: Result, args: Namespace) -> int:
    output = getattr(args, "output", None)
    if output and result.status == "unknown":
        terminal.note(f"There is no certificate, so {output} was not written.")
    elif output:
        result.save(output)
    if (table := getattr(args, "table", None)) and result:
        with timing.limited(None) as clock:
            clock.warn = terminal.note
            result.save_table(table, args.title)
        terminal.note(f"Wrote {table}.")
    elif table:
        terminal.note(f"There is no allocation, so {table} was not written.")
    with terminal.piped():
        if args.json:
            sys.stdout.writelines(result._json_text())
        else:
            terminal.show(result)
        commands.explain(args, result)
    return YES if result else UNKNOWN if result.status == "unknown" else NO


def _execute(args: Namespace, answered: Callable[[], object], hand_over: Callable[[object], object]) -> int:
    result = _answer(args, hand_over)
    answered()
    return YES if result is None else _report(result, args)


def _execute_in_time(args: Namespace) -> int:
    from verifier.cli.watchdog import supervised

    code, last = supervised(lambda *calls: _exit_code(lambda: _execute(args, *calls)), args.time_limit)
    if code is None or code == -signal.SIGKILL:
        cause = "The time limit ran out." if code is None else "The process was killed, perhaps for want of memory."
        return _report(last if isinstance(last, Result) and (last or code is None) else Result("unknown", cause), args)
    if code < 0:
        raise Fault(f"The process was ended by signal {-code}.")
    return code


def main(argv: Sequence[str] | None = None, may_fork: bool = False) -> int:
    def work() -> int:
        words = sys.argv[1:] if argv is None else argv
        args = parser(*words[:1]).parse_args(words)
        if getattr(args, "each", False):
            from verifier.cli.each import answer_each

            statuses = answer_each(args)
            return NO if statuses & {"none", "refuted"} else UNKNOWN if "unknown" in statuses else YES
        limited = getattr(args, "time_limit", None) is not None
        return _execute_in_time(args) if limited and may_fork else _execute(args, tuple, id)

    return _exit_code(work)


def _exit_code(work: Callable[[], int]) -> int:
    try:
        return work()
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
        if is_under_way(error):
            return INTERRUPTED
        sys.__excepthook__(type(error), error, error.__traceback__)
        terminal.note("This is a fault of ef1-verifier, not an answer. Please report it with the input.")
        return FAULT


def run() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        interrupts = Interrupts()
        code = main(may_fork=hasattr(os, "fork"))
        interrupts.is_over = True
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)
    if interrupts.has_come:
        # Python would wait for the threads of the work that was cut short.
        with suppress(OSError, ValueError):
            sys.stdout.flush()
        os._exit(INTERRUPTED)
    # Python would search all that is left for cycles, several times over, as it ends.
    gc.freeze()
    sys.exit(code)
