"""The instances that a command is about."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from verifier import files
from verifier.cli.terminal import note
from verifier.files.options import ALL_OPTIONS
from verifier.runtime import timing
from verifier.runtime.errors import InputError

# Whether each command needs values. `show` takes them if there are any.
NEEDS_VALUES = {"solve": True, "certify": True, "audit": True, "show": None}


def file_name(path: str) -> str:
    return "standard input" if path == "-" else path


def options_of(args: Namespace) -> files.Options:
    given = {key: getattr(args, key) for key in ALL_OPTIONS if hasattr(args, key)}
    given["needs_values"] = NEEDS_VALUES.get(args.command, False)
    if given["needs_values"] is False:
        given["agents"] = None
    options = files.Options.of(**given)
    if hasattr(args, "given") and not isinstance(options.entitlements, str):
        # These numbers belong to the claim, whose agents the file need not name.
        return replace(options, entitlements=None)
    return options


def require_a_safe_output(args: Namespace) -> None:
    if getattr(args, "output", None):
        output = Path(args.output)
        if output.is_dir() or not output.parent.is_dir():
            raise InputError(f"{output}: cannot be written. Give a file name in a folder that exists.")
        for path in (
            args.instance,
            getattr(args, "allocation", "-"),
            args.structure or "-",
            *(getattr(args, "define", None) or ()),
        ):
            if path != "-" and output.resolve() == Path(path).resolve():
                raise InputError(f"{output}: is an input, which -o would overwrite. Give another name.")


def read(args: Namespace) -> files.Reading:
    require_a_safe_output(args)
    timing.current().begin("Reading")
    reading = files.read(args.instance, options_of(args))
    for line in reading.lines() if args.command != "show" or args.json else ():
        note(line)
    return reading
