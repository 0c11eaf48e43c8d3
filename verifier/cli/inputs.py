"""The instances that a command is about."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from verifier import files
from verifier.answers.result import TABLES, table_kind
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
    inputs = [args.instance, getattr(args, "allocation", None), args.structure, args.goods_table]
    taken = {Path(path).resolve() for path in [*inputs, *(getattr(args, "define", None) or ())] if path and path != "-"}
    certificate, table = getattr(args, "output", None), getattr(args, "table", None)
    for option, name in (("-o", certificate), ("--table", table)):
        if name and (Path(name).is_dir() or not Path(name).parent.is_dir()):
            raise InputError(f"{name}: cannot be written. Give a file name in a folder that exists.")
        if name and Path(name).resolve() in taken:
            raise InputError(f"{name}: is an input, which {option} would overwrite. Give another name.")
    if getattr(args, "title", None) is not None and table is None:
        raise InputError("--title is the heading of --table. Give --table FILE too, or leave it out.")
    if table is not None:
        table_kind(table)
        if certificate and Path(certificate).resolve() == Path(table).resolve():
            raise InputError(f"{table}: is named by both -o and --table. Give two names.")
    if certificate and Path(certificate).suffix.lower() in (*TABLES, ".tsv", ".xls", ".htm"):
        note("Warning: -o writes the certificate, which is JSON. For a table of who got what, give solve --table FILE.")


def read(args: Namespace) -> files.Reading:
    require_a_safe_output(args)
    timing.current().begin("Reading")
    reading = files.read(args.instance, options_of(args))
    for line in reading.lines() if args.command != "show" or args.json else ():
        note(line)
    return reading
