"""The questions that a search over bundles answers. Each returns lists of goods, or raises `Impossible`."""

from __future__ import annotations

from collections.abc import Collection, Generator, Hashable, Sequence
from dataclasses import replace
from typing import NoReturn

from ef1_encodings.bits import goods_of, mask_of
from ef1_encodings.division import Layers
from verifier.answers.evidence import Impossible, Log, TooLarge
from verifier.bundles.bundle_views import Views
from verifier.bundles.case import Case
from verifier.bundles.epistemic import search_epistemic
from verifier.bundles.searcher import END, Search, Searcher
from verifier.model.structures import Custom, Free, Structure
from verifier.model.valuations import Additive
from verifier.notions import FAST_FORMS, Allocation, Judge

__all__ = ["TooLarge", "find_allocation", "find_better_split", "find_witness"]

MOST_GOODS, MOST_AGENTS = 160, 80


def find_allocation(judges: Sequence[Judge], goods: Collection[int]) -> Generator[None, None, Layers]:
    """Return a fair allocation under the key None, and for an epistemic notion each agent's witness."""
    views, log, form = _views(judges, goods, ()), Log(), judges[0].form
    claim = f"No feasible allocation is {form.title}"
    if not form.epistemic:
        found = yield from Searcher(log).search(Case(views, views.agents))
        return {None: _lists(found or _refuted(claim, "bundles", views, log))}
    allocation, witnesses = (yield from search_epistemic(views, log)) or _refuted(claim, "bundles", views, log)
    layers: Layers = {None: _lists(allocation)}
    for agent, witness in enumerate(witnesses):
        layers[agent] = _with_own_goods(views, witness, agent, allocation[agent])
    return layers


def find_witness(
    judges: Sequence[Judge], goods: Collection[int], agent: int, bundle: Collection[int]
) -> Generator[None, None, Allocation]:
    """Return an allocation in which `agent` keeps `bundle` and is content."""
    judge, claim = judges[agent], "No allocation of the other goods is a witness"
    if judge.weights is not None and len(judges) > 1 and len(goods) <= MOST_GOODS:
        try:
            parts = yield from _packing(judge, judge.weights, len(judges), goods, bundle, claim)
        except TooLarge:
            if all(other.structure.type == "free" for other in judges):
                raise
        else:
            parts.insert(agent, list(bundle))
            if all(other.structure.is_independent(part) for other, part in zip(judges, parts)):
                return parts
    views, log = _views([replace(other, valuation=judge.valuation) for other in judges], goods, bundle), Log()
    found = yield from _beside(views, log, agent, mask_of(bundle))
    return _lists(found or _refuted(claim, "bundles", views, log))


def find_better_split(judge: Judge, size: int, parts: int, worst: int) -> Generator[None, None, Allocation]:
    """Return a feasible split whose bundles all beat the value or cost `worst`, by `judge`'s additive values.

    One more agent holds an extra item that is just better, and must not envy. Goods and chores change places.
    """
    values = Additive([*(judge.weights or ()), worst - 1 if judge.chores else worst + 1])
    mirrored = Judge(values, _WithExtraItem(judge.structure, size), FAST_FORMS["ef"], not judge.chores)
    views, log = _views([mirrored] * (parts + 1), range(size + 1), [size]), Log()
    found = (yield from _beside(views, log, 0, 1 << size)) or _refuted("No split is better", "bundles", views, log)
    return _lists(found[1:])


class _WithExtraItem(Custom):
    def __init__(self, structure: Structure, extra: int) -> None:
        super().__init__(lambda goods: structure.is_independent(goods - {extra}))
        self.structure = structure

    def profile(self, good: int) -> Hashable:
        return self.structure.profile(good)


def _packing(
    judge: Judge, values: Sequence[int], agents: int, goods: Collection[int], bundle: Collection[int], claim: str
) -> Generator[None, None, Allocation]:
    """Return the other parts of a witness, with no regard to the structure. The best goods are the ones left out."""
    rest = sorted(set(goods) - set(bundle), key=values.__getitem__, reverse=True)
    if judge.chores:
        own, best = int(judge.valuation.less_one(bundle)), []
    else:
        own, best, rest = int(judge.valuation.value(bundle)), rest[: agents - 1], rest[agents - 1 :]
    items = [own] + [min(values[good], own) if judge.chores else values[good] for good in rest]
    packer = Judge(Additive(items), Free(), FAST_FORMS["ef"], judge.chores)
    views, log = _views([packer] * agents, range(len(items)), [0]), Log()
    found = (yield from _beside(views, log, 0, 1)) or _refuted(claim, "packing", views, log)
    return [best[k : k + 1] + [rest[item - 1] for item in goods_of(part)] for k, part in enumerate(found[1:])]


def _beside(views: Views, log: Log, agent: int, goods: int) -> Search:
    """Search for an allocation in which `agent` holds `goods`, and only she must be content."""
    root, bundle = Case(views, [agent]), views.bundle(goods)
    if not bundle.allowed >> agent & 1:
        log.lines.append(END)
        return None
    return (yield from Searcher(log).search(root.child(bundle, 1 << agent)))


def _views(judges: Sequence[Judge], goods: Collection[int], fixed: Collection[int]) -> Views:
    if max(goods, default=0) >= MOST_GOODS or len(judges) > MOST_AGENTS:
        raise TooLarge
    return Views(judges, mask_of(goods), mask_of(fixed))


def _with_own_goods(views: Views, witness: list[int], agent: int, own: int) -> Allocation:
    """Swap twins in `witness`, so that `agent` holds the very goods `own`."""
    swap: dict[int, int] = {}
    for twins in views.twins.prefixes:
        gained, lost = goods_of(twins & own & ~witness[agent]), goods_of(twins & witness[agent] & ~own)
        swap |= dict(zip(gained + lost, lost + gained))
    return [[swap.get(good, good) for good in part] for part in _lists(witness)]


def _lists(masks: list[int]) -> Allocation:
    return [list(goods_of(mask)) for mask in masks]


def _refuted(claim: str, reason: str, views: Views, log: Log) -> NoReturn:
    factors = {"factors": views.factors} if views.left_out else {}
    evidence = {"reason": reason, "twins": views.twins.classes, **factors, "proof": log.store()}
    raise Impossible(f"{claim}, by a checked search over bundles.", evidence)
