"""Edge lists and adjacency lists."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from verifier.files.graphs.forests import GRAPH_OPTIONS, forests
from verifier.files.graphs.graph import Edge, Graph
from verifier.files.source import Doubt, Source
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import quoted, some
from verifier.runtime.errors import InputError

NUMBER = re.compile(r"[-+]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)")
# Headings for the two ends of an edge, without spaces and underscores.
END_HEADINGS = [
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("node1", "node2"), ("vertex1", "vertex2")),
    *(("fromnode", "tonode"), ("fromnodeid", "tonodeid"), ("initnode", "termnode"), ("origin", "destination")),
]
# These may be the names of vertices or goods too.
WEAK_END_HEADINGS = [("u", "v"), ("tail", "head"), ("start", "end"), ("v1", "v2"), ("i", "j")]


class Line(NamedTuple):
    number: int
    words: list[str]
    braces: str


def heading_key(heading: str) -> str:
    return re.sub(r"[\s_]", "", heading.casefold())


def data_lines(source: Source) -> list[tuple[int, str]]:
    """Return the lines with their numbers, without comments."""
    text = re.sub(r"(?m)(^|[ \t])[#%].*", "", source.text())
    return [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def numbered(values: list[str]) -> dict[str, str]:
    """Name the values after the two ends: weight, weight2, weight3, ..."""
    return {f"weight{index + 1 if index else ''}": value for index, value in enumerate(values)}


def _by_spaces(text: str) -> list[str]:
    """A name with spaces stands in double quotes, or in brackets as networkx writes a pair."""
    if '"' not in text and "(" not in text:
        return text.split()
    return [quoted or plain for quoted, plain in re.findall(r'"([^"]*\s[^"]*)"|(\([^()]*\)(?!\S)|\S+)', text)]


def _by(mark: str) -> Callable[[str], list[str]]:
    def split(text: str) -> list[str]:
        try:
            return [word.strip() for word in next(csv.reader([text.strip(mark + " ")], delimiter=mark))]
        except csv.Error:
            return []

    return split


def read_edge_list(source: Source) -> Instance:
    """Read `u v`, then numbers, or attributes in braces as networkx writes them."""
    source.allow_only("an edge list", *GRAPH_OPTIONS, "ignore")
    lines, header = _split(source)
    limits.require_size(0, len(lines))
    if not header:
        lines = _without_counts(lines, source)
        _doubt_the_format(lines, source)
    edges: list[Edge] = []
    for _, words, braces in lines:
        named = re.findall(r"""['"]([^'"]+)['"]\s*:\s*(?:np\.\w+\()?['"]?([^,'")}\s]+)""", braces) if braces else ()
        edges.append((words[0], words[1], (dict(zip(header[2:], words[2:])) or numbered(words[2:])) | dict(named)))
    stated = re.search(r"(?im)^[#%].*\bedges:\s*(\d{1,9})\b", source.text()[:10_000])
    if stated and len(edges) not in (int(stated[1]), 2 * int(stated[1])):
        source.warn(f"A comment declares {stated[1]} edges, but there are {len(edges)}. Is the file cut short?")
    return forests(Graph(edges), source)


def _split(source: Source) -> tuple[list[Line], list[str]]:
    """Return the lines and any header, by the first way of splitting them that leaves two names and then numbers."""
    ignored = set(source.options.ignore or ())
    columns = {int(word) - 1 for word in ignored if re.fullmatch("[0-9]{1,9}", word)}
    if odd := [word for word in ignored if not re.fullmatch("(line )?[0-9]{1,9}", word)]:
        raise InputError(f'--ignore names {some(odd)}. In an edge list, give a column as 3 and a line as "line 1".')
    if ignored:
        source.leave_out(f"{some(sorted(ignored))}, by --ignore")
    raw = [(number, *text.partition("{")) for number, text in data_lines(source) if f"line {number}" not in ignored]
    faults = []
    for split in (_by_spaces, _by("\t"), _by(","), _by(";")):
        lines = [Line(number, split(text), braces) for number, text, _, braces in raw]
        for line in lines if columns else ():
            line.words[:] = [word for column, word in enumerate(line.words) if column not in columns]
        header = lines.pop(0).words if lines and _is_header(lines) else []
        if not (fault := next(filter(None, (_fault(line, header) for line in lines)), None)):
            return lines, header
        faults.append(fault)
    raise Doubt(faults[0])


def _is_header(lines: list[Line]) -> bool:
    first = lines[0].words
    ends = tuple(map(heading_key, first[:2]))
    is_alien = all(line.words[0].isdigit() for line in lines[1:] if line.words) or not all(
        map(NUMBER.fullmatch, first[2:])
    )
    return ends in END_HEADINGS or (ends in WEAK_END_HEADINGS and len(lines) > 1 and is_alien)


def _fault(line: Line, header: list[str]) -> str | None:
    words = line.words
    if len(words) < 2 or not (words[0] and words[1]):
        cause = "an edge needs two vertices. If each line lists a vertex and its neighbours, give --format adjlist"
    elif len(words) > len(header) > 2:
        cause = f"the header has {len(header)} columns"
    elif words[0][-1] in ",;" or (len(header) <= 2 and not all(map(NUMBER.fullmatch, words[2:]))):
        cause = (
            "only numbers may follow the two vertices. If names have spaces, put them in double quotes or separate "
            "them by tabs. --ignore 3 leaves out a third column, and --format table or adjlist reads those"
        )
    else:
        return None
    return f"line {line.number} is {quoted(' '.join(words))}, but {cause}."


def _without_counts(lines: list[Line], source: Source) -> list[Line]:
    """Many lists start with the numbers of vertices and of edges."""
    first, rest = lines[0].words if lines else [], lines[1:]
    if len(first) not in (2, 3) or first[-1] != str(len(rest)) or len(set(first[:-1])) > 1 or not rest:
        return lines
    ends = [first[0], *(word for line in rest for word in line.words[:2])]
    if not all(re.fullmatch("[0-9]{1,9}", end) for end in ends) or max(map(int, ends)) > int(first[0]):
        return lines
    if all(len(line.words) != len(first) for line in rest):
        source.leave_out(f"line {lines[0].number}, which counts the vertices and the edges")
        return rest
    cause = (
        f'line {lines[0].number} may count the vertices and the edges. If so, give --ignore "line {lines[0].number}"'
    )
    if len(rest) >= 5 and not source.options.format:
        raise Doubt(f"{cause}. If it is an edge, give --format edgelist.")
    source.warn(f"Mind that {cause}.")
    return lines


def _doubt_the_format(lines: list[Line], source: Source) -> None:
    widths = {len(line.words) for line in lines}
    if source.options.format or not lines:
        return
    if len(widths) > 1 and max(widths) > 3 and not source.options.weight:
        raise Doubt("has lines of different lengths. Give --format adjlist, edgelist or table.")
    if source.is_guessed and max(widths) > 2:
        if all(NUMBER.fullmatch(line.words[1]) and not NUMBER.fullmatch(line.words[0]) for line in lines):
            raise Doubt("has a name and then numbers in each line. Give --no-header for a table, or --format edgelist.")
        is_a_matrix = all(NUMBER.fullmatch(word) for line in lines for word in line.words)
        option = "--format table" + " --no-header --as-values" * is_a_matrix
        source.warn(f"This is read as an edge list. If it is a table of values, give {option}.")
    first, *rest = (line.words for line in lines)
    if len(rest) > 2 and not any(map(str.isdigit, first[:2])) and all(w[0].isdigit() and w[1].isdigit() for w in rest):
        raise Doubt(f'starts with what may be a header. Give --ignore "line {lines[0].number}", or --format edgelist.')


def read_adjacency_list(source: Source) -> Instance:
    """Each line has a vertex and then its neighbours. An edge may be listed at one of its ends, or at both."""
    source.allow_only("an adjacency list", *GRAPH_OPTIONS)
    arcs: list[tuple[str, str]] = []
    vertices: dict[str, dict[str, str]] = {}
    for number, text in data_lines(source):
        if "{" in text:
            raise InputError(f"line {number} has attributes, which an adjacency list has not. Save it as an edge list.")
        text = re.sub(r"^([^\s:]+)\s*(:|->)(?!\S)", r"\1 ", text)
        vertex, *neighbours = _by_spaces(text if "(" in text else re.sub(r"[,;]", " ", text)) or [""]
        vertices[vertex] = {}
        arcs += [(vertex, neighbour) for neighbour in neighbours]
        limits.require_size(0, len(arcs) // 2)
    edges: list[Edge] = []
    unanswered = Counter[tuple[str, str]]()
    for u, v in arcs:
        if u != v and unanswered[v, u] and source.options.repeated != "keep":
            unanswered[v, u] -= 1
            source.note("An edge that is listed at both its ends counts once; see --repeated keep.")
        else:
            unanswered[u, v] += 1
            edges.append((u, v, {}))
    return forests(Graph(edges, vertices), source, "keep")
