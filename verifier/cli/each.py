"""`--each`: one line for every graph or instance in a file. Nothing is kept from one to the next."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from verifier import files
from verifier.cli import terminal
from verifier.cli.commands import ON_AN_INSTANCE, explain, in_time
from verifier.cli.inputs import options_of
from verifier.model.names import printable
from verifier.runtime.errors import InputError

MOST_REMARKS = 20


def answer_each(args: Namespace) -> set[str]:
    """Return the statuses that came up. The time limit holds for each answer, and `-o` is a folder."""
    if getattr(args, "state", None):
        raise InputError("--state holds one proof, so it cannot go with --each.")
    if getattr(args, "table", None):
        raise InputError("--table holds one allocation, so it cannot go with --each.")
    folder = _folder(args.output) if getattr(args, "output", None) else None
    statuses, said = set[str](), set[str]()
    for number, reading in enumerate(files.read_each(args.instance, options_of(args)), 1):
        for remark in [*reading.notes, *reading.cautions()] if args.json or args.command != "show" else ():
            if remark not in said and len(said) < MOST_REMARKS:
                terminal.note(f"{reading.name}: {remark}")
                said.add(remark)
        if (result := in_time(args, partial(ON_AN_INSTANCE[args.command], args, reading))) is None:
            continue
        statuses.add(result.status)
        if folder and result.status != "unknown":
            result.save(folder / f"{number}.json")
        try:
            line = printable(f"{result.status}: {reading.name}: {result.message}")
            line += f" Method: {result.method}." if result.method else ""
            print(json.dumps(result.to_json()) if args.json else line)
            explain(args, result)
            sys.stdout.flush()
        except BrokenPipeError:
            terminal.silence_stdout()
            return statuses | {"unknown"}
    return statuses


def _folder(name: str) -> Path:
    try:
        Path(name).mkdir(exist_ok=True)
        if any(Path(name).iterdir()):
            raise InputError(f"{name}: is not empty. With --each, give -o a new folder.")
    except OSError as error:
        raise InputError(f"{name}: cannot be made a folder, which -o is with --each: {error.strerror}.") from None
    return Path(name)
