"""Reading users' files. `formats.py` picks the reader, and `source.py` says what each reader owes the user."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from verifier.files.formats import FORMATS, by_ending, format_of, read_object, reader
from verifier.files.json_text import BRACKETED, parse_json
from verifier.files.options import Options
from verifier.files.revlex import REVLEX_LINE
from verifier.files.source import PathLike, Reading, Source, opened, rest_of
from verifier.model import limits, rules
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.model.structures import Structure, structure_from_json
from verifier.runtime import timing
from verifier.runtime.errors import InputError, at, in_file

__all__ = ["FORMATS", "Options", "Reading", "read", "read_each"]


def read(path: PathLike, options: Options) -> Reading:
    """Read the instance in a file, or in standard input for "-"."""
    return _read(Source(path, options))


def _read(source: Source) -> Reading:
    # With no time limit, this only spares the reader's many small objects from the search for cycles.
    with in_file(source.name), timing.limited(None):
        if source.options.structure is not None:
            source.structure = _load_structure(source.options.structure, source)
        if source.options.goods_table is not None:
            from verifier.files.tables.goods import read_goods_table

            source.goods_table = read_goods_table(source)
        return _reading(reader(format_of(source))(source), source, source.name)


def _reading(instance: Instance, source: Source, name: str) -> Reading:
    """Hand over the account so far, and start a new one."""
    options = source.options
    instance = instance.as_chores() if options.chores else instance.as_mixed() if options.mixed else instance
    if isinstance(options.entitlements, str) and not source.has_read_entitlements:
        raise InputError(
            f"has no column {quoted(options.entitlements)}. Give --entitlements as numbers, such as 2,1,1."
        )
    if options.entitlements is not None and not source.has_read_entitlements:
        if instance.has_entitlements():
            source.leave_out("its own entitlements, by --entitlements")
        instance = instance.with_entitlements(options.entitlements)
    instance.carried = source.carried
    reading = Reading(name, instance, source.notes, source.left_out, source.warnings, source.roles)
    source.notes, source.left_out, source.warnings = [], [], []
    return reading


def read_each(path: PathLike, options: Options) -> Iterator[Reading]:
    """Yield every instance in a file. Lines of graph6, revlex and JSON are read one at a time."""
    source = Source(path, options, b"")
    with in_file(source.name), opened(path) as file:
        lines = enumerate(iter(lambda: file.readline(limits.FILE_BYTES + 1), b""), 1)
        start, first = next(((number, line) for number, line in lines if line.strip()), (1, b""))
        if kind := _kind_of_lines(first, options.format or by_ending(source.suffix)):
            for number, line in chain([(start, first)], lines):
                limits.require_at_most(len(line), limits.FILE_BYTES, "bytes in a line")
                if line.strip():
                    item = Source(path, replace(options, format=kind), line)
                    item.name += f", line {number}"
                    yield _read(item)
            return
        source.data = rest_of(file, b"\n" * (start - 1) + first)
        if first or path != "-":
            yield from _whole(source)


def _kind_of_lines(first: bytes, stated: str | None) -> str | None:
    from verifier.files.graphs.by_networkx import looks_like_graph6

    line = first.removeprefix(b"\xef\xbb\xbf").strip()
    if stated in (None, "graph6") and looks_like_graph6(line):
        return "graph6"
    if stated in (None, "revlex") and REVLEX_LINE.fullmatch(line.decode("latin-1")):
        return "revlex"
    is_whole = line.startswith(b"{") and line.endswith(b"}") and line.count(b"{") == line.count(b"}")
    return "json" if stated in (None, "json") and is_whole else None


def _whole(source: Source) -> Iterator[Reading]:
    from verifier.files.graphs.graphml import each_graph

    kind = format_of(source)
    if kind == "graphml":
        for number, instance in enumerate(each_graph(source), 1):
            yield _reading(instance, source, f"{source.name}, graph {number}")
    elif kind == "json" and re.match(r"\s*\[", source.text()) and not BRACKETED.fullmatch(source.text()):
        for number, data in enumerate(parse_json(source.text()), 1):
            with in_file(name := f"{source.name}, entry {number}"):
                yield _reading(read_object(data, source), source, name)
    elif kind in ("graph6", "revlex"):
        for number, word in enumerate(source.text().split(), 1):
            item = Source(source.name, replace(source.options, format=kind), word.encode())
            item.name += f", {'graph' if kind == 'graph6' else 'matroid'} {number}"
            yield _read(item)
    else:
        yield _read(source)


def _load_structure(path: PathLike, main: Source) -> Callable[[list[str]], Structure]:
    """Read `--structure`: one structure as JSON, or any file that has one."""
    source = Source(path, Options(encoding=main.options.encoding, needs_values=False))

    def for_goods(goods: list[str]) -> Structure:
        with in_file(source.name):
            data = parse_json(source.text()) if Path(path).suffix.lower() == ".json" else None
            if isinstance(data, dict) and ("type" in data or "structure" in data):
                if "type" not in data and (rest := [k for k in (*rules.KEYS, "entitlements") if k in data]):
                    main.leave_out(f"the {', '.join(rest)} of {source.name}")
                with at("structure"):
                    return structure_from_json(data.get("structure", data), data.get("goods", goods))
            reading = _read(source)
            main.warnings += [f"In {source.name}: {text}" for text in reading.warnings]
            shared = reading.instance.shared_structure()
            if shared is None:
                raise InputError("has a structure for each agent, but --structure takes one for all.")
            return shared.renamed(dict(enumerate(reading.instance.goods)))

    return for_goods
