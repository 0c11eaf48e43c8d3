"""An answer with its evidence. A result is its own certificate."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from verifier import checker
from verifier.answers.allocation_list import AllocationList
from verifier.answers.evidence import Evidence, files_in
from verifier.answers.report import html
from verifier.model import promises
from verifier.model.instance import Instance
from verifier.model.names import Name, choose
from verifier.model.numbers import Exact, from_json
from verifier.notions import EPISTEMIC_EF1
from verifier.runtime import timing
from verifier.runtime.errors import Fault
from verifier.runtime.storage import write_atomically

YES = ("found", "fair", "holds", "valid")
# A certificate has the earliest format that can hold its claim.
FORMAT_2_KEYS, FORMAT_2_NOTIONS = {"objective", "pareto", "partial"}, ("mms", "feasible")
TABLES = (".csv", ".xlsx", ".html")
Bundles = dict[Any, list[Any]]


@dataclass(repr=False)
class Result:
    """What `solve`, `certify`, `order`, `prove` and `search` return. It is true when the answer is yes.

    `allocation`, `witnesses` and `order` are in the caller's names. An agent who has no entry in
    `witnesses` has the allocation itself as her witness.
    """

    status: str
    message: str = ""
    notion: str | None = None
    instance: Instance | None = None
    allocation: Bundles | None = None
    witnesses: dict[Any, Bundles] = field(default_factory=dict)
    order: list[Any] | None = None
    counterexample: Instance | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    # Further keys of the certificate, as JSON.
    details: dict[str, Any] = field(default_factory=dict)
    _folder: Path | None = None
    # The earliest format that can say what was asked.
    _format: int = 1
    _is_checked: bool = field(default=False, init=False, compare=False)
    # What the answer assumes of the caller's own functions, and how far that was tested. The message says it too.
    assumptions: str = field(default="", kw_only=True)
    # The name of the method that answered. It is a remark, and no part of what is checked.
    method: str | None = field(default=None, kw_only=True, compare=False)

    @property
    def objective(self) -> dict[str, Any] | None:
        """The `name` of the objective, its `value`, and whether that is proved `optimal`; else perhaps a `bound`."""
        return self.details.get("objective")

    @property
    def notions(self) -> dict[str, str] | None:
        """For an audit: whether each notion calls the allocation "fair" or "unfair", or is "unknown"."""
        return self.details.get("notions")

    @property
    def shares(self) -> dict[Any, Exact] | None:
        """Each agent's maximin share, if all of them are known exactly."""
        instance = self.counterexample or self.instance
        if instance is None or "shares" not in self.details:
            return None
        return dict(zip(instance.agents, map(from_json, self.details["shares"].values())))

    @property
    def share_bounds(self) -> dict[Any, tuple[Exact, Exact]] | None:
        """For each agent, a lower and an upper bound on her maximin share. They are equal if it is known."""
        if self.instance is None or "share_bounds" not in self.details:
            return None if self.shares is None else {agent: (share, share) for agent, share in self.shares.items()}
        pairs = ((from_json(low), from_json(high)) for low, high in self.details["share_bounds"].values())
        return dict(zip(self.instance.agents, pairs))

    @property
    def leftover(self) -> list[Any] | None:
        """The goods that nobody got, where goods may be left over."""
        return self._named(self.details["leftover"]) if "leftover" in self.details else None

    @property
    def dominated_by(self) -> Bundles | None:
        """An allocation that is better for one agent, and worse for none."""
        if self.instance is None or "dominated_by" not in self.details:
            return None
        return dict(zip(self.instance.agents, map(self._named, self.details["dominated_by"].values())))

    @property
    def count(self) -> int | None:
        """For `count` and `all`: how many feasible allocations are as asked."""
        return self.details.get("count")

    @property
    def allocations(self) -> Collection[Bundles] | None:
        """For `all`: each of those allocations. They are made as they are read."""
        listed = self.details.get("allocations")
        if isinstance(listed, AllocationList) and self.instance:
            return replace(listed, agents=self.instance.agents, goods=self.instance.goods)
        return listed

    @property
    def constant(self) -> dict[str, Exact | None] | None:
        """For a notion with `?`: the number that is `proved` to work, and the `limit` past which none does."""
        stated = self.details.get("constant")
        return stated and {key: None if number is None else from_json(number) for key, number in stated.items()}

    def _named(self, labels: list[str]) -> list[Any]:
        names = dict(zip(self.instance.good_labels, self.instance.goods)) if self.instance else {}
        return [names[label] for label in labels]

    def __bool__(self) -> bool:
        return self.status in YES

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.message}>"

    def _repr_html_(self) -> str:
        return html(self)

    def to_json(self) -> dict[str, Any]:
        """Return the certificate. It names long proofs, which only `save` writes out."""
        data = self._certificate(tabulate=True)
        data |= {"allocations": list(data["allocations"])} if "allocations" in data else {}
        return json.loads(json.dumps(data)) if files_in(self.details) else data

    def _json_text(self) -> Iterator[str]:
        """Yield the certificate in pieces, so that a list of all allocations is never held whole."""
        data = self._certificate(tabulate=True)
        if (allocations := data.pop("allocations", None)) is None:
            yield json.dumps(data) + "\n"
            return
        yield json.dumps(data)[:-1] + ', "allocations": ['
        yield from (", " * bool(place) + json.dumps(each) for place, each in enumerate(allocations))
        yield "]}\n"

    def _certificate(self, tabulate: bool, left_out: Collection[str] = ()) -> dict[str, Any]:
        data: dict[str, Any] = {"format": self._format, "status": self.status, "message": self.message}
        if not FORMAT_2_KEYS.isdisjoint(self.details) or self.notion in FORMAT_2_NOTIONS:
            data["format"] = max(2, self._format)
        if "share_bounds" in self.details:
            data["format"] = max(3, self._format)
        if self.notion:
            data["notion"] = self.notion
        for key, instance in (("instance", self.instance), ("counterexample", self.counterexample)):
            if instance and key not in left_out:
                data[key] = instance.to_json() if tabulate else instance.for_checker()
                if instance.mixed or "entitlements" in data[key]:
                    data["format"] = max(3, self._format)
        if instance := (self.allocation is not None and self.counterexample) or self.instance:
            agent_label: dict[Name, str] = dict(zip(instance.agents, instance.agent_labels))

            def labelled(bundles: Bundles) -> dict[str, list[str]]:
                return dict(zip(instance.agent_labels, map(instance.labelled, instance.numbered(bundles))))

            if instance.vertices:
                data["vertices"] = instance.vertices
            if self.allocation is not None:
                data["allocation"] = labelled(self.allocation)
            if self.witnesses or (self and self.allocation is not None and self.notion == EPISTEMIC_EF1.name):
                data["witnesses"] = {agent_label[a]: labelled(witness) for a, witness in self.witnesses.items()}
            if self.order is not None:
                data["order"] = [instance.good_labels[good] for good in instance.numbers(self.order)]
        remarks = {"method": self.method, "stats": self.stats}
        return data | self.details | {key: remark for key, remark in remarks.items() if remark}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate to `path`, and its long proofs beside it."""
        for name, data in files_in(self.details).items():
            write_atomically(Path(path).parent / name, data)
        write_atomically(path, map(str.encode, self._json_text()))

    def save_table(self, path: str | os.PathLike[str], title: str | None = None) -> None:
        """Write the allocation for those who take part, as .csv, .xlsx or .html. The last two can have a `title`."""
        from verifier.answers import handout, page, spreadsheets

        forms = dict(zip(TABLES, (spreadsheets.to_csv, spreadsheets.to_workbook, page.to_page)))
        if title and table_kind(path) == ".csv":
            timing.current().warn("A CSV file has no place for the title, so it is left out.")
        write_atomically(path, forms[table_kind(path)](handout.Handout(self, title)))


def as_a_part(result: Result, left_out: Collection[str] = ()) -> Evidence:
    """Return a certificate as evidence within a larger one, which says what is `left_out`."""
    left_out = {"stats", "method", *left_out}
    return {key: entry for key, entry in result._certificate(False, left_out).items() if key not in left_out}


def table_kind(path: str | os.PathLike[str]) -> str:
    return choose(Path(path).suffix.lower(), {kind: kind for kind in TABLES}, "The ending of --table")


def check_result(result: Result, each: Callable[..., object] | None = None) -> checker.Verdict:
    """Run the checker on a result that is still in memory."""
    files = checker.Files(result._folder, files_in(result.details))
    files.each = each or files.each
    return checker.check(result._certificate(tabulate=False), files, timing.current().tick)


def _is_plain_yes(result: Result) -> bool:
    """Tell whether the claim is about the bundles that the result shows, and about no others."""
    is_about_others = result.details.keys() & {"objective", "pareto", "partial", "question", "count"}
    is_plain = result.notion in ("feasible", "ef", "ef1", "efx", EPISTEMIC_EF1.name) and not is_about_others
    return is_plain and result.status in ("found", "fair")


def checked(result: Result, each: Callable[..., object] | None = None) -> Result:
    """Return `result` if the checker accepts it. No answer leaves the package by another way."""
    clock = timing.current()
    clock.begin("Checking the certificate")
    verdict = check_result(result, each)
    if result.instance and result.instance.has_functions():
        bundles = result.instance.numbered(result.allocation) if result.allocation and not result.counterexample else []
        result.message = result.message.replace(f" {result.assumptions}", "") if result.assumptions else result.message
        result.assumptions = promises.tested(result.instance, bundles, not (verdict and _is_plain_yes(result)))
        result.message += f" {result.assumptions}"
    if not verdict:
        raise Fault(f'The checker rejected our answer "{result.status}": {verdict.message}')
    result.stats, result._is_checked = dict(clock.counts) | result.stats, True
    return result
