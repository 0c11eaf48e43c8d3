"""The strongest number that works. Each claim about `?` comes down to one or two ordinary claims.

With `constant`, the certificate is a yes for the number `proved`. If there is a `limit`, it is also a no for a number
just past that one. If it is `unbounded`, it is a yes for a number that is stronger than all others.
Without `constant`, it is a no for a number that is weaker than all others.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..claims import opened, read_counterexample
from ..definitions.nudged import Nudged
from ..errors import need
from ..files import Files
from ..for_all import ForAll
from ..language import Definitions, filled
from ..reading import Entries, computed_number, index, only
from ..rules import rule
from ..search.every_size import TARGETS, is_a_case
from ..verdicts import check_claim
from .direction import direction

OPPOSITE = {"found": "none", "fair": "unfair", "holds": "refuted"}
# The keys that say what is asked, and so are the same in the yes and in the no.
ASKED = ["format", "notion", "instance", "search", "definitions", "pareto", "partial"]
ASKED += ["agents", "valuations", "given", "entitlements"]
Certificate = dict[str, Any]


@rule("check_constant")
def check_constant(certificate: Certificate, files: Files, check: Callable[[Certificate, Files], str]) -> str:
    """`check` takes an ordinary certificate, and returns what it proves.

    Sound because a notion that fails with some number fails with each stronger one, by `direction`. And a verdict for a
    nudged number is that for all numbers near enough to it.
    """
    asked, entries = certificate.get("search", certificate), Entries(certificate, "this kind of certificate")
    text, status = asked["notion"], certificate["status"]
    need(type(text) is str and certificate["notion"] == text, "the notion is not that of the search")
    need({"question", "objective", "count"}.isdisjoint(certificate), "this kind of certificate has no ?")
    stronger = direction(Definitions(asked.get("definitions", "")), text, _kind_of_items(certificate))

    def no(keys: Certificate, number: Nudged) -> str:
        part = _with_notion(keys, filled(text, number))
        return _on_a_case(part, files) if "search" in part else check(part, files)

    if status in OPPOSITE.values():
        return f"whatever the number for ? is, {no(certificate, Nudged((-stronger, 0, 0)))}"
    constant = Entries(entries.take("constant"), "the constant")
    proved, limit = computed_number(constant.take("proved")), constant.take("limit")
    constant.finish()
    if entries.flag("unbounded"):
        need(limit is None and status != "holds", "only an answer for one instance, with no limit, is unbounded")
        always = check(_with_notion(entries.rest(), filled(text, Nudged((stronger, 0, 0)))), files)
        return f"whatever the number for ? is, {always}"
    refutation = None if limit is None else _refutation(certificate, entries)
    words = check(_with_notion(entries.rest(), text.replace("?", f"({proved})")), files)
    if refutation is None:
        return f"{words}; no limit is claimed"
    limit = computed_number(limit)
    past = f"for each number {'above' if stronger > 0 else 'below'} {limit} in the place of ?"
    return f"{words}. And {past}: {no(refutation, Nudged((0, limit, stronger)))}"


def _kind_of_items(certificate: Certificate) -> str:
    """The ordinary claims read the same keys, and require a counterexample to be of this kind."""
    if "search" not in certificate:
        return str(certificate["instance"].get("kind", "goods"))
    search = certificate["search"]
    return "mixed" if "mixed" in search["valuations"].split(",") else "chores" if search.get("chores") else "goods"


def _with_notion(keys: Certificate, notion: str) -> Certificate:
    return keys | {"notion": notion} | ({"search": keys["search"] | {"notion": notion}} if "search" in keys else {})


def _refutation(certificate: Certificate, entries: Entries) -> Certificate:
    """Return the certificate of the no, and take from `entries` the keys that belong to it alone."""
    status, evidence = certificate["status"], entries.take("limit_evidence")
    only(evidence, "evidence", "verdicts", "splits")
    keys = {key: certificate[key] for key in ASKED if key in certificate} | {"status": OPPOSITE[status]}
    if status == "fair":
        keys["allocation"] = certificate["allocation"]
    if status == "holds":
        keys |= {key: entries.take(key) for key in ("counterexample", "allocation") if key in entries}
    return keys | dict(evidence)


def _on_a_case(certificate: Certificate, files: Files) -> str:
    """The counterexample is among the cases of the search. It need not be a smallest one."""
    status, entries = opened(certificate)
    search = Entries(entries.take("search"), "a search")
    target, last = search.take("target"), index(search.take("max_goods"))
    claim = ForAll(search, search.flag("chores"))
    search.finish()
    entries.take("notion")
    refuted = read_counterexample(claim, entries.take("counterexample"), entries)
    entries.finish()
    need(
        status == "refuted" and target in TARGETS and 0 < refuted.instance.size <= last,
        "the counterexample is outside the range",
    )
    is_a_case(target, refuted)
    check_claim(refuted, files)
    return str(refuted)
