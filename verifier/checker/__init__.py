"""The trusted checker. It uses the standard library alone, and shares no code with the engine on purpose.

Start reading at `claims.py`, which says what a certificate can claim, and `verdicts.py`, which sends each claim to
its rules. Every rule is a function that states what it shows, what it assumes and why it is sound.
docs/soundness.md has the full proofs under the same names. A system of proof is imported where it is used, so that
a short check starts quickly.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

from .assignments.assignment import is_compact
from .claims import read_claim
from .enumeration import in_words
from .errors import Invalid, Refused, TooLarge
from .files import Files
from .reading import loads, long_integers
from .rules import noting_rules
from .verdicts import check_claim

__all__ = ["Files", "Invalid", "Refused", "TooLarge", "Verdict", "check", "loads", "long_integers"]

# The rules read a certificate as if it had the right shape. If it has not, one of these is raised.
MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, StopIteration, TypeError, ValueError)
UNREADABLE = (OSError, EOFError, zlib.error)


class _Pair(NamedTuple):
    status: str
    message: str


class Verdict(_Pair):
    """True when the certificate is valid. `message` says what it proves, or what is wrong with it."""

    # For a valid one: whether enumeration was asked too, which looks at no evidence and uses no rule.
    second_opinion = ""
    # For a valid one: the names of the rules that it rests on, as in docs/rules.md.
    rules: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.status == "valid"


def check(certificate: Any, files: Files | None = None, tick: Callable[[], None] | None = None) -> Verdict:
    """Check a certificate as `loads` returns it. `tick` is called now and then, and may raise to stop."""
    files = files or Files()
    files.tick, files.opinions = tick or files.tick, []
    try:
        with long_integers(), noting_rules() as used:
            proved = _proved(certificate, files)
    except Invalid as error:
        return Verdict("invalid", f"The certificate fails: {error}.")
    except MALFORMED as error:
        return Verdict("invalid", f"The certificate is malformed ({type(error).__name__}: {str(error)[:200]}).")
    except UNREADABLE as error:
        return Verdict("invalid", f"Evidence is missing or damaged: {error}.")
    verdict = Verdict("valid", f"Proved: {proved}{_assumed(certificate)}.")
    verdict.second_opinion, verdict.rules = in_words(files.opinions), tuple(sorted(used))
    return verdict


def _assumed(certificate: Any) -> str:
    """An instance in memory may hold a caller's functions. The rules take their promises on trust."""
    promises = set()
    for data in filter(None, map(certificate.get, ("instance", "counterexample"))):
        for spec in [data.get("structure", {}), *data.get("structures", {}).values()]:
            if spec.get("type") == "function":
                promises.add("subsets of an independent set are independent")
                promises |= {"the independent sets are a matroid's"} if spec["matroid"] else set()
        if any(map(callable, data.get("monotone_valuations", {}).values())):
            promises.add("the values are monotone")
    return f". This assumes of the caller's functions that {', and that '.join(sorted(promises))}" if promises else ""


def _proved(certificate: Any, files: Files) -> str:
    if certificate.get("format") == 5 and "?" in certificate.get("notion", ""):
        from .constants.limits import check_constant

        return check_constant(certificate, files, _ordinary)
    return _ordinary(certificate, files)


def _ordinary(certificate: Any, files: Files) -> str:
    if "search" in certificate:
        import sqlite3

        from .search.folder import check_search

        try:
            return check_search(certificate, files)
        except sqlite3.Error as error:
            raise OSError(error) from None
    if is_compact(certificate.get("instance")):
        from .assignments.assignment_verdicts import check_assignment

        return check_assignment(certificate, files)
    claim = read_claim(certificate)
    check_claim(claim, files)
    return str(claim)
