"""PrefLib rankings and categorical bids. preflibtools is under the GPL, so only the tests use it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

from verifier.files.options import RULE_OPTIONS
from verifier.files.preferences import Mark, Preferences, Row, Scoring, require_room
from verifier.files.source import Doubt, Source, require_declared
from verifier.model.instance import Instance
from verifier.model.names import quoted, some, unknown
from verifier.model.numbers import whole
from verifier.runtime.errors import InputError, at

_GROUP = r"(?:\d{1,9}|\{(?:\d{1,9}(?:,\d{1,9})*)?\})"
_VOTE = re.compile(rf"\d{{1,9}}:{_GROUP}(?:,{_GROUP})*", re.ASCII)
_CONFLICT = re.compile(r"(?<!no )(?<!non-)\b(conflicts?|conflicted|coi|forbidden)\b", re.IGNORECASE)
KINDS = ("cat", "soc", "soi", "toc", "toi")


class Vote(NamedTuple):
    line: int
    voters: int
    groups: list[list[int]]


def read_preflib(source: Source) -> Instance:
    header, votes = _parse(source)
    kind = (header.get("DATA TYPE") or source.suffix[1:]).lower()
    if kind not in KINDS:
        raise InputError(f"has the PrefLib type {quoted(kind)}. These are read: {', '.join(KINDS)}.")
    source.allow_only("a PrefLib file", "scores", *RULE_OPTIONS)
    names = _numbered(header, "ALTERNATIVE NAME")
    if len(set(names.values())) < len(names):
        names = {number: f"{name} ({number})" for number, name in names.items()}
    _compare_counts(header, votes, len(names), source)
    position = {number: place for place, number in enumerate(names)}
    for line, _, groups in votes:
        listed = [item for group in groups for item in group]
        if len(set(listed)) < len(listed) or not position.keys() >= set(listed):
            raise InputError(f"line {line} lists an alternative twice, or one that has no name.")
        if kind in ("soc", "toc") and len(listed) < len(names):
            source.warn(f"The type {kind} ranks every alternative, but some votes do not.")
        groups[:] = [[position[item] for item in group] for group in groups]
    scale, rows = _bids(header, votes, len(names), source) if kind == "cat" else _rankings(votes, len(names), source)
    each = (row for row, vote in zip(rows, votes) for _ in range(vote.voters))
    by_voter = {f"voter{number}": row for number, row in enumerate(each, 1)}
    return Preferences(list(names.values()), by_voter, scale.best, scale.unranked).instance(source)


def _parse(source: Source) -> tuple[dict[str, str], list[Vote]]:
    header, votes = dict[str, str](), []
    for number, line in enumerate(map(str.strip, source.text().split("\n")), 1):
        if line.startswith("#"):
            key, _, value = line[1:].partition(":")
            key = " ".join(key.upper().split())
            if header.setdefault(key, value.strip()) != value.strip() and re.match("NUMBER|ALTERN|CATEG|DATA", key):
                raise InputError(f"line {number} gives {quoted(key)} a second time.")
        elif line:
            packed = "".join(line.split())
            if re.search(r"\d\s+\d", line) or not _VOTE.fullmatch(packed):
                raise InputError(f'line {number} is {quoted(line)}, but a vote is written as "2: 1,{{2,3}}".')
            count, _, rest = packed.partition(":")
            groups = [group.strip("{}") for group in re.findall(r"\{[^}]*\}|\d+", rest)]
            votes.append(Vote(number, int(count), [list(map(int, g.split(","))) if g else [] for g in groups]))
    return header, votes


def _numbered(header: Mapping[str, str], prefix: str) -> dict[int, str]:
    matches = ((re.fullmatch(rf"{prefix} ([0-9]{{1,9}})", key), value) for key, value in header.items())
    return dict(sorted((int(match[1]), value) for match, value in matches if match))


def _declared(header: Mapping[str, str], key: str) -> int | None:
    with at(key):
        return whole(header.get(key) or 0) or None


def _compare_counts(header: Mapping[str, str], votes: list[Vote], goods: int, source: Source) -> None:
    voters = sum(vote.voters for vote in votes)
    require_room(voters, goods)
    for key, count, what in (("NUMBER VOTERS", voters, "voters"), ("NUMBER ALTERNATIVES", goods, "named alternatives")):
        if not count:
            raise InputError(f"has no {what}.")
        require_declared(_declared(header, key), count, what)
    declared = _declared(header, "NUMBER UNIQUE ORDERS") or _declared(header, "NUMBER UNIQUE PREFERENCES")
    if declared not in (None, len(votes)):
        source.warn(
            f"The header declares {quoted(declared)} different votes, but there are {len(votes)} lines of them."
        )


def _rankings(votes: list[Vote], size: int, source: Source) -> tuple[Scoring, list[Row]]:
    """A tie takes its lowest place."""
    if isinstance(source.options.scores, Mapping):
        raise InputError("has rankings, whose places have no names. Give --scores as numbers, such as 2,1,0.")
    scale = Scoring(size, source, source.options.scores)
    scale.explain(source)
    return scale, [scale.row(zip(vote.groups, accumulate(map(len, vote.groups)))) for vote in votes]


def _bids(header: Mapping[str, str], votes: list[Vote], size: int, source: Source) -> tuple[Scoring, list[Row]]:
    count = max(len(vote.groups) for vote in votes)
    for vote in votes:
        if len(vote.groups) != count:
            raise InputError(f"line {vote.line} has {len(vote.groups)} categories, but others have {count}.")
    require_declared(_declared(header, "NUMBER CATEGORIES"), count, "categories")
    stated = _numbered(header, "CATEGORY NAME")
    names = [stated.get(number) or f"category {number}" for number in range(1, count + 1)]
    scale = _categories(names, source)
    source.note(
        ", ".join(f"{quoted(n)} is {scale.in_words(s)}" for n, s in zip(names, scale.scores)) + ". See --scores."
    )
    if count == 1:
        source.note("Any other item is allowed, and is worth less.")
    elif any(sum(map(len, vote.groups)) < size for vote in votes):
        source.note("An item that is missing from a voter's row is forbidden to that voter.")
        scale.unranked = Mark.FORBIDDEN
    return scale, [{item: score for group, score in zip(v.groups, scale.scores) for item in group} for v in votes]


def _categories(names: list[str], source: Source) -> Scoring:
    """A category of conflicts is forbidden, unless --scores gives it a value by its name."""
    given, conflicts = source.options.scores, [bool(_CONFLICT.search(name)) for name in names]
    if isinstance(given, Mapping):
        by_name, known = {str(word).casefold(): score for word, score in given.items()}, set(map(str.casefold, names))
        with at("--scores"):
            for word in by_name.keys() - known:
                raise unknown(word, names, "a category")
        if lacking := [name for name, bans in zip(names, conflicts) if not bans and name.casefold() not in by_name]:
            raise Doubt(f"has the categories {some(lacking)} too. Give each a number in --scores, or forbidden.")
        return Scoring(len(names), source, [by_name.get(name.casefold(), "forbidden") for name in names])
    if given and len(given) == conflicts.count(False):
        scores = iter(given)
        given = ["forbidden" if bans else next(scores) for bans in conflicts]
    if given and len(given) < len(names):
        raise InputError(f"--scores has {len(given)} numbers, but there are {len(names)} places to score.")
    # One category is a set of approved items, and the others come second.
    scale = Scoring(max(2, len(names)), source, given)
    scale.scores = [Mark.FORBIDDEN if bans else score for score, bans in zip(scale.scores, conflicts)]
    return scale
