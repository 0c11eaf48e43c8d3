"""An instance: the caller's names outside, and goods and agents numbered from 0 inside."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import accumulate, chain, cycle
from typing import Any

from verifier.model import limits
from verifier.model.copies import copied_structure, copied_valuation, copy_names, restricted
from verifier.model.given import SetValues, ground_set, named_structures, read_counts, read_entitlements, read_rows
from verifier.model.names import Name, distinct, labels, listed, mapping, quoted, unknown
from verifier.model.notions import Allocation, Judge, Notion
from verifier.model.numbers import Exact, all_plain, item_value, to_json
from verifier.model.structures import Custom, Graphic, Structure
from verifier.model.valuations import Additive, Function, Listed, Valuation
from verifier.runtime.errors import InputError, at

FORMAT = 1


class Instance:
    """Goods, agents, what each may hold, and what each bundle is worth to each.

    `valuations` maps each agent to a dict of values, a list in the order of the goods, or a monotone
    function of a frozenset of goods. A list of rows, a NumPy array and a pandas frame (an agent a row)
    work too. Give one `structure` for all agents, or `structures` with one for each.

    `copies` gives a good's number of copies, of which an agent may hold one. `forbidden` gives an agent's
    forbidden goods, and `quotas` the most goods that she may hold. One number stands for all alike.

    `entitlements` are positive weights, by agent or in the agents' order. With `mixed`, values have either sign.

    >>> Instance({"Ann": {"a": 1}, "Bo": {"b": "1/3"}}).goods
    ['a', 'b']
    """

    def __init__(
        self,
        valuations: Any = None,
        structure: Any = None,
        *,
        structures: Mapping[Any, Any] | None = None,
        goods: Iterable[Name] | None = None,
        chores: bool = False,
        order: Iterable[Name] | None = None,
        description: str = "",
        copies: Mapping[Name, int] | int | None = None,
        forbidden: Mapping[Name, Iterable[Name]] | None = None,
        quotas: Mapping[Name, int] | int | None = None,
        entitlements: Mapping[Name, Any] | Iterable[Any] | None = None,
        mixed: bool = False,
    ) -> None:
        self.chores, self.mixed, self.description = bool(chores), bool(mixed), description
        if chores and mixed:
            raise InputError("Give --chores or --mixed, not both. With --mixed, a chore has a negative value.")
        # For pictures: a vertex's "name", and its place "at".
        self.vertices: dict[str, dict[str, Any]] = {}
        # Scores that come from rankings must be turned round to be costs. This makes that instance.
        self.for_chores: Callable[[], Instance] | None = None
        with at("valuations"):
            rows = read_rows(valuations)
        named = named_structures(structure, structures, rows)
        self.is_per_agent = structures is not None
        self.agents: list[Name] = list(rows or structures or ())
        self.goods: list[Name] = ground_set(goods, named, rows)
        limits.require_size(len(self.agents), len(self.goods))
        self._number = {good: index for index, good in enumerate(self.goods)}
        self._noun = next(iter(named.values())).noun
        self._accept_reversed_edges(named.values())
        self._structures = self._numbered_structures(named)
        self._valuations = self._numbered_valuations(rows)
        with at("order"):
            self._order = None if order is None else self.numbers(distinct(order))
            if self._order is not None and len(self._order) < len(self.goods):
                missing = min(set(range(len(self.goods))) - set(self._order))
                raise InputError(f"lacks {quoted(self.goods[missing])}. It must list every good.")
        # The numbers of the copies of each good that has several.
        self._copies: dict[Name, range] = {}
        with at("copies"):
            self._write_out(read_counts(copies, self.goods, "one of the goods", 1))
        self._restrict(forbidden, quotas)
        self._entitlements = read_entitlements(entitlements, self.agents)

    def _write_out(self, counts: Mapping[Name, int]) -> None:
        """Replace each good by its copies."""
        sizes = [counts.get(good, 1) for good in self.goods] if counts else []
        if sum(sizes) == len(sizes):
            return
        if self._order is not None:
            raise InputError("cannot go with an order, which would have to place each copy.")
        limits.require_size(len(self.agents), sum(sizes))
        numbers = [range(end - size, end) for size, end in zip(sizes, accumulate(sizes))]
        self._copies = {name: numbers[good] for name, good in self._number.items() if sizes[good] > 1}
        self.goods = distinct(name for good, size in zip(self.goods, sizes) for name in copy_names(good, size))
        self._number = {good: index for index, good in enumerate(self.goods)}
        self._accept_reversed_edges(self._structures)
        structures = {structure: copied_structure(structure, numbers) for structure in set(self._structures)}
        valuations = {row: copied_valuation(row, numbers, self.goods) for row in set(self._valuations)}
        self._structures = [structures[structure] for structure in self._structures]
        self._valuations = [valuations[valuation] for valuation in self._valuations]

    def _restrict(self, forbidden: Any, quotas: Any) -> None:
        """Fold the forbidden goods and the quotas into the structures."""
        if forbidden is None and quotas is None:
            return
        self.is_per_agent |= bool(forbidden) or (isinstance(quotas, Mapping) and bool(quotas))
        owners = self.agents if self.is_per_agent else [None]
        banned: dict[Name, tuple[int, ...]] = {}
        with at("forbidden"):
            for agent, goods in mapping({} if forbidden is None else forbidden).items():
                if agent not in self.agents:
                    raise unknown(agent, self.agents, "an agent")
                with at(agent):
                    numbers = (self._copies.get(good) or self.numbers([good]) for good in distinct(goods))
                    banned[agent] = tuple(sorted(set(chain.from_iterable(numbers))))
        with at("quotas"):
            most = read_counts(quotas, owners, "an agent", 0)
        rules = [(kind, banned.get(owner, ()), most.get(owner)) for kind, owner in zip(cycle(self._structures), owners)]
        made = {rule: restricted(rule[0], len(self.goods), *rule[1:]) for rule in set(rules)}
        self._structures = [made[rule] for rule in rules]

    def _accept_reversed_edges(self, structures: Iterable[Structure]) -> None:
        """networkx treats (u, v) and (v, u) as one edge, so callers write either."""
        if any(isinstance(structure, Graphic) for structure in structures):
            for index, edge in enumerate(self.goods):
                if isinstance(edge, tuple) and len(edge) >= 2:
                    self._number.setdefault((edge[1], edge[0], *edge[2:]), index)

    def _numbered_structures(self, named: Mapping[tuple[Any, ...], Structure]) -> list[Structure]:
        """Number each structure's goods. Equal structures become one object, which is how we know them."""
        names = {good: index for index, good in enumerate(self.goods)}
        by_identity: dict[int, Structure] = {}
        by_content: dict[str, Structure] = {}
        for place, structure in named.items():
            if id(structure) in by_identity:
                continue
            with at(*place):
                known = set(structure.goods)
                for good in structure.goods:
                    if good not in names:
                        raise unknown(good, self.goods)
                if structure.lists_all_goods and len(known) < len(names):
                    missing = next(good for good in self.goods if good not in known)
                    raise InputError(f"lacks the good {quoted(missing)}.")
            numbered = structure.renamed(names)
            if len(named) > 1 and not isinstance(numbered, Custom):
                numbered = by_content.setdefault(repr(numbered.to_json()), numbered)
            by_identity[id(structure)] = numbered
        return [by_identity[id(structure)] for structure in named.values()]

    def _numbered_valuations(self, rows: Mapping[Name, Any]) -> list[Valuation]:
        made: dict[int, Valuation] = {}
        for agent, row in rows.items():
            if id(row) not in made:
                with at("monotone_valuations" if isinstance(row, SetValues) else "valuations", agent):
                    made[id(row)] = self._valuation(row)
        valuations = [made[id(row)] for row in rows.values()]
        if any(valuation.weights is None for valuation in valuations):
            # A certificate holds one kind of valuation, so beside a function every row is a function.
            valuations = [self._as_function(v) if isinstance(v, Additive) else v for v in valuations]
        return valuations

    def _as_function(self, valuation: Additive) -> Valuation:
        return Function(lambda goods: valuation.unscaled(valuation.value(self.numbers(goods))), self.goods)

    def _valuation(self, row: Any) -> Valuation:
        if self.mixed and (isinstance(row, SetValues) or callable(row)):
            raise InputError("is not additive, but mixed values must be.")
        if isinstance(row, SetValues):
            return Listed((self.numbers(goods), value) for goods, value in row)
        if callable(row):
            return Function(row, self.goods)
        values: list[Any] = [0] * len(self.goods)
        if isinstance(row, Mapping):
            for index, value in zip(self.numbers(row, once=True), row.values()):
                values[index] = value
        elif len(values := listed(row)) != len(self.goods):
            raise InputError(f"has {len(values)} values, but there are {len(self.goods)} goods.")
        if all_plain(values):
            return Additive(values)
        index = 0
        try:
            for index, value in enumerate(values):
                values[index] = item_value(value, self.mixed)
        except InputError:
            with at(self.goods[index]):
                raise
        return Additive.of(values)

    def numbers(self, goods: Iterable[Any], once: bool = False) -> list[int]:
        """Return the positions of `goods` in `self.goods`."""
        try:
            numbers = [self._number[good] for good in goods]
        except KeyError as error:
            raise unknown(error.args[0], self.goods, self._noun) from None
        except TypeError:
            raise InputError(f"must be a list of goods, but is {quoted(goods)}.") from None
        if once and len(set(numbers)) < len(numbers):
            distinct(self.names(numbers))
        return numbers

    def names(self, goods: Iterable[int]) -> list[Name]:
        return [self.goods[good] for good in sorted(goods)]

    def named(self, allocation: Iterable[Iterable[int]]) -> dict[Name, list[Name]]:
        return dict(zip(self.agents, map(self.names, allocation)))

    def numbered(self, allocation: Any) -> Allocation:
        """Read agent -> goods. An agent who is left out gets nothing. A good with copies stands for its next copy."""
        unused = {name: cycle(numbers) for name, numbers in self._copies.items()}
        position = {agent: index for index, agent in enumerate(self.agents)}
        bundles: Allocation = [[] for _ in self.agents]
        for agent, goods in mapping(allocation).items():
            if agent not in position:
                raise unknown(agent, self.agents, "an agent")
            with at(agent):
                names = listed(goods)
                if unused:
                    names = [
                        self.goods[next(unused[g])] if isinstance(g, Hashable) and g in unused else g for g in names
                    ]
                bundles[position[agent]] = self.numbers(names)
        return bundles

    @cached_property
    def good_labels(self) -> list[str]:
        return labels(self.goods)

    @cached_property
    def agent_labels(self) -> list[str]:
        return labels(self.agents)

    def labelled(self, goods: Iterable[int]) -> list[str]:
        return list(map(self.good_labels.__getitem__, sorted(goods)))

    def numbered_structures(self, agents: int | None = None) -> list[Structure]:
        count = len(self.agents) if agents is None else agents
        return self._structures if self.is_per_agent else self._structures * count

    def shared_structure(self) -> Structure | None:
        first = self._structures[0]
        return first if all(structure is first for structure in self._structures) else None

    def numbered_valuations(self) -> list[Valuation]:
        if not self._valuations:
            raise InputError('There are no valuations. Give "valuations" or "monotone_valuations".')
        return self._valuations

    def numbered_entitlements(self) -> list[Exact]:
        return self._entitlements or [1 for _ in self.agents]

    def has_entitlements(self) -> bool:
        """Tell whether some agents are entitled to more than others."""
        return len(set(self._entitlements or ())) > 1

    def with_entitlements(self, entitlements: Any) -> Instance:
        twin = copy.copy(self)
        twin._entitlements = read_entitlements(entitlements, self.agents)
        if original := self.for_chores:
            twin.for_chores = partial(_entitled, original, twin._entitlements)
        return twin

    @property
    def kind(self) -> str:
        return "mixed" if self.mixed else "chores" if self.chores else "goods"

    def as_mixed(self) -> Instance:
        if self.chores:
            raise InputError("The values are the costs of chores, but --mixed is for utilities. Leave it out.")
        if any(valuation.weights is None for valuation in self._valuations):
            raise InputError("The valuations are not additive, but with --mixed they must be.")
        twin = copy.copy(self)
        twin.mixed = True
        return twin

    def numbered_order(self) -> list[int] | None:
        return self._order

    def judges(self, notion: Notion, partial: bool = False) -> list[Judge]:
        """With `partial`, goods may be left over. None ever is if some agent may hold them all."""
        pairs, goods = zip(self.numbered_valuations(), self.numbered_structures()), range(len(self.goods))
        partial = partial and not any(structure.is_independent(goods) for structure in set(self._structures))
        return [Judge(valuation, structure, notion, self.chores, partial) for valuation, structure in pairs]

    def as_chores(self) -> Instance:
        if self.mixed:
            raise InputError("The values are utilities of either sign, but --chores is for costs. Leave it out.")
        if self.for_chores and not self.chores:
            return self.for_chores()
        twin = copy.copy(self)
        twin.chores = True
        return twin

    def with_valuations(self, valuations: Sequence[Valuation]) -> Instance:
        """Return this structure with other valuations, naming new agents where it has too few."""
        twin = copy.copy(self)
        twin.__dict__.pop("agent_labels", None)
        twin._valuations, twin._order, twin.description = list(valuations), None, ""
        twin.for_chores = twin._entitlements = None
        if not self.is_per_agent and len(valuations) != len(self.agents):
            twin.agents = [f"a{number + 1}" for number in range(len(valuations))]
        return twin

    def without_valuations(self) -> Instance:
        return self.with_valuations([])

    def has_functions(self) -> bool:
        return any(isinstance(part, Custom | Function) for part in [*self._structures, *self._valuations])

    def tabulated(self) -> Instance:
        """Replace each Python function by the table of its answers, so that a file can hold it."""
        if self.has_functions() and len(self.goods) > limits.TABULATED_GOODS:
            raise InputError(
                f"A Python function on more than {limits.TABULATED_GOODS} goods cannot be written to a file. "
                "Check the result in Python with verifier.check."
            )
        tables: dict[Any, Any] = {
            part: part.tabulated()
            for part in {*self._structures, *self._valuations}
            if isinstance(part, Custom | Function)
        }
        twin = copy.copy(self)
        twin._structures = [tables.get(part, part) for part in self._structures]
        twin._valuations = [tables.get(part, part) for part in self._valuations]
        return twin

    def to_json(self) -> dict[str, Any]:
        """Return the instance as the object of an instance file."""
        return self.tabulated().for_checker()

    def for_checker(self) -> dict[str, Any]:
        """Return the same as `to_json`, but with the caller's functions left as they are."""
        data: dict[str, Any] = {"format": FORMAT}
        if self.description:
            data["description"] = self.description
        data |= {"kind": self.kind, "goods": list(self.good_labels)}
        names = dict(enumerate(self.good_labels))
        specs = {structure: structure.renamed(names).to_json() for structure in set(self._structures)}
        if self.is_per_agent:
            data["structures"] = {agent: specs[s] for agent, s in zip(self.agent_labels, self._structures)}
        else:
            data["structure"] = specs[self._structures[0]]
        if self._valuations:
            rows = {valuation: valuation.to_json(self.good_labels) for valuation in set(self._valuations)}
            key = "monotone_valuations" if self._valuations[0].weights is None else "valuations"
            data[key] = {agent: rows[v] for agent, v in zip(self.agent_labels, self._valuations)}
        if self._entitlements:
            data["entitlements"] = dict(zip(self.agent_labels, map(to_json, self._entitlements)))
        if self._order is not None:
            data["order"] = [self.good_labels[good] for good in self._order]
        return data

    def summary(self) -> str:
        """Say in one line what the instance is."""
        shared = self.shared_structure()
        constraint = shared.type if shared else "one for each agent"
        weighted = " with entitlements" if self.has_entitlements() else ""
        agents = f"{len(self.agents)} agents{weighted}, " if self.agents else ""
        return f"{agents}{len(self.goods)} {'mixed items' if self.mixed else self.kind}, constraint: {constraint}"

    def __repr__(self) -> str:
        return f"<Instance: {self.summary()}>"


def _entitled(make: Callable[[], Instance], entitlements: list[Exact] | None) -> Instance:
    return make().with_entitlements(entitlements)
