"""The network files of Transportation Networks for Research. Each link is an edge."""

from __future__ import annotations

import re

from verifier.files.graphs.forests import GRAPH_OPTIONS, forests
from verifier.files.graphs.graph import Edge, Graph
from verifier.files.graphs.lists import NUMBER
from verifier.files.source import Source, require_declared
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.model.numbers import whole
from verifier.runtime.errors import InputError, at

TNTP_START = re.compile(r"^\s*<(NUMBER OF \w+|END OF METADATA)>", re.MULTILINE)
USUAL = ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"]


def read_tntp(source: Source) -> Instance:
    source.allow_only("a graph", *GRAPH_OPTIONS)
    metadata: dict[str, str] = {}
    edges: list[Edge] = []
    comment: list[str] = []
    for number, line in enumerate(map(str.strip, source.text().split("\n")), 1):
        if stated := re.match(r"<([^>]*)>(.*)", line):
            metadata[stated[1].upper()] = stated[2].strip()
        elif line.startswith("~"):
            names = line[1:].rstrip(";").split("\t" if "\t" in line.strip("~\t; ") else None)
            comment = comment if edges else ["_".join(name.lower().split()) for name in names if name.strip()]
        elif words := line.replace(";", " ").split():
            headings = comment if len(set(comment)) == len(comment) == len(words) else USUAL
            if not 2 <= len(words) <= len(headings) or not all(map(_is_entry, words)):
                raise InputError(f"line {number} is {quoted(line)}, but a link is two nodes and then numbers.")
            edges.append((words[0], words[1], dict(zip(headings[2:], words[2:]))))
            limits.require_at_most(len(edges), limits.GOODS, "goods")
    if "NUMBER OF LINKS" not in metadata:
        raise InputError("has no <NUMBER OF LINKS>. Of the TNTP files, give the network.")
    with at("<NUMBER OF LINKS>"):
        declared = whole(metadata["NUMBER OF LINKS"])
    require_declared(declared, len(edges), "links")
    return forests(Graph(edges, directed=True), source)


def _is_entry(word: str) -> bool:
    """An endless time is refused only if its column is used."""
    return bool(NUMBER.fullmatch(word)) or word.casefold().lstrip("+-") in ("inf", "infinity", "nan")
