"""The readers by name, and which of them a file needs."""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any

from verifier.files.fairpyx import is_fairpyx, read_fairpyx
from verifier.files.graphs.node_link import is_node_link, read_node_link
from verifier.files.json_text import BRACKETED, parse_json
from verifier.files.polymake import is_polymake, read_polymake
from verifier.files.revlex import REVLEX_LINE
from verifier.files.source import Doubt, Source
from verifier.model.instance import Instance
from verifier.model.instance_json import instance_from_json
from verifier.model.names import choose
from verifier.runtime.errors import InputError

TABLE_OPTIONS = {
    "transpose",
    "names",
    "columns",
    "keep",
    "carry",
    "no_header",
    "long",
    "ranks",
    "choices",
    "as_values",
    "scores",
}


def read_json(source: Source) -> Instance:
    text = source.text()
    if BRACKETED.fullmatch(text):
        return read_table(source)
    if re.match(r"\s*\{.*\}[ \t]*\n\s*\{", text[: 10**6]) or re.match(r"\s*\[\s*\{", text):
        raise Doubt("holds several JSON objects, but an instance is one. Give --each to answer them all.")
    return read_object(parse_json(text), source)


def read_object(data: Any, source: Source) -> Instance:
    if is_node_link(data):
        return read_node_link(data, source)
    source.allow_only("an instance file")
    if isinstance(data, dict) and "status" in data and ("instance" in data or "counterexample" in data):
        key = "counterexample" if "counterexample" in data else "instance"
        source.note(f"This is a certificate; its {key} is used.")
        instance, vertices = instance_from_json(data[key], source.options.mixed), data.get("vertices")
        if isinstance(vertices, dict):
            from verifier.files.graphs.graph import for_pictures

            instance.vertices = {name: for_pictures(at) for name, at in vertices.items() if isinstance(at, dict)}
        return instance
    if is_polymake(data):
        return read_polymake(data, source)
    return read_fairpyx(data, source) if is_fairpyx(data) else instance_from_json(data, source.options.mixed)


def read_table(source: Source) -> Instance:
    from verifier.files.tables.text import read_text_table
    from verifier.files.tables.workbooks import is_workbook, read_workbook

    return read_workbook(source) if is_workbook(source) else read_text_table(source)


# For each name of `--format`: the module and the name of the reader, and the endings that pick it.
FORMATS = {
    "json": ("formats", "read_json", ".json .jsonl .ndjson"),
    "table": ("formats", "read_table", ".csv .tsv .xlsx .xlsm"),
    "preflib": ("preflib", "read_preflib", ".cat .soc .soi .toc .toi"),
    "spliddit": ("spliddit", "read_spliddit", ".instance"),
    "revlex": ("revlex", "read_revlex", ""),
    "edgelist": ("graphs.lists", "read_edge_list", ".edgelist .edges .el"),
    "adjlist": ("graphs.lists", "read_adjacency_list", ".adjlist"),
    "adjacency": ("graphs.matrices", "read_adjacency", ""),
    "mtx": ("graphs.matrices", "read_matrix_market", ".mtx"),
    "graphml": ("graphs.graphml", "read_graphml", ".graphml"),
    "gml": ("graphs.by_networkx", "read_gml", ".gml"),
    "graph6": ("graphs.by_networkx", "read_graph6", ".g6 .graph6 .s6"),
    "dimacs": ("graphs.dimacs", "read_dimacs", ".stp .gr .col .dimacs .clq"),
    "tntp": ("graphs.tntp", "read_tntp", ".tntp"),
}


def reader(name: str) -> Callable[[Source], Instance]:
    module, function, _ = FORMATS[name]
    read: Callable[[Source], Instance] = getattr(import_module(f"verifier.files.{module}"), function)
    return read


def format_of(source: Source) -> str:
    if source.options.format is not None:
        choose(source.options.format, FORMATS, "--format")
        return source.options.format
    if re.match(rb"\s*%%?MatrixMarket", source.data[:99], re.IGNORECASE):
        return "mtx"
    if name := by_ending(source.suffix):
        return name
    source.is_guessed = True
    return _by_content(source)


def by_ending(suffix: str) -> str | None:
    return next((name for name, (*_, endings) in FORMATS.items() if suffix in endings.split()), None)


def _by_content(source: Source) -> str:
    from verifier.files.graphs import by_networkx, dimacs, tntp
    from verifier.files.spliddit import looks_like_spliddit

    if source.data.startswith(b"PK\x03\x04"):
        return "table"
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted Excel file. Save it as .xlsx or .csv.")
    head = source.text()[:100_000].lstrip()
    lines = [line.strip() for line in head.split("\n") if line.strip() and not line.startswith(("#", "%"))]
    if head.lower().startswith(("*vertices", "*network")):
        raise InputError("is a Pajek file, which is not read. Save it as GraphML.")
    signs: dict[str, Callable[[], object]] = {
        "graph6": lambda: lines and all(by_networkx.looks_like_graph6(line.encode()) for line in lines[:2]),
        "revlex": lambda: lines and all(map(REVLEX_LINE.fullmatch, lines[:2])),
        "adjacency": lambda: _is_a_matrix(source),
        "json": lambda: head[:1] in ("{", "[", ""),
        "tntp": lambda: tntp.TNTP_START.search(head),
        "graphml": lambda: head.startswith("<"),
        "gml": lambda: by_networkx.GML_START.search(head),
        "dimacs": lambda: dimacs.DIMACS_START.search(head),
        "preflib": lambda: "# DATA TYPE:" in head.upper(),
        "spliddit": lambda: looks_like_spliddit(source.text()),
        "table": lambda: TABLE_OPTIONS & set(source.options.given()),
        "edgelist": lambda: all(map(_looks_like_edge, lines[:50])),
    }
    return next((name for name, sign in signs.items() if sign()), "table")


def _is_a_matrix(source: Source) -> bool:
    """A symmetric matrix with a zero diagonal is a graph. Any other square of 0 and 1 could be three things."""
    from verifier.files.graphs import lists, matrices

    rows = [line.split() for _, line in lists.data_lines(source)] if source.text().count("\n") < 5000 else []
    if TABLE_OPTIONS & set(source.options.given()):
        return False
    is_binary = len(rows) > 2 and all(len(row) == len(rows) and set(row) <= {"0", "1"} for row in rows)
    if is_binary and not matrices.looks_like_adjacency(rows):
        raise Doubt("is a square of 0 and 1. Give --format adjacency, table or edgelist.")
    return matrices.looks_like_adjacency(rows)


def _looks_like_edge(line: str) -> bool:
    return bool(re.fullmatch(r"[^\s,;]+\s+[^\s,;]+(\s+[-+.\deE/]+)*(\s+\{.*\})?\s*(#.*)?|[^{]+\{.*\}", line[:2000]))
