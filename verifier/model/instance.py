"""An instance: the caller's names outside, and goods and agents numbered from 0 inside."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import accumulate, cycle
from typing import Any, Unpack

from verifier.model import limits
from verifier.model.copies import copied_structure, copied_valuation, copy_names, restricted
from verifier.model.given import (
    Entitlements,
    Independence,
    SetValues,
    Structures,
    Valuations,
    ground_set,
    named_structures,
    read_entitlements,
    read_rows,
)
from verifier.model.names import Name, distinct, labels, listed, mapping, quoted, unknown
from verifier.model.numbers import Exact, all_plain, item_value, to_json
from verifier.model.rules import GivenRules, read_rules
from verifier.model.structures import Custom, Free, Graphic, Structure, Uniform
from verifier.model.valuations import Additive, Function, Listed, Sparse, Valuation
from verifier.runtime.errors import InputError, at

FORMAT = 1
# A bundle for each agent, as the numbers of its goods.
Allocation = list[list[int]]
CHANGED_BY_WRITING_OUT = ("goods", "is_per_agent", "given_names", "_number", "_structures", "_valuations", "_copies")


class Instance:
    """Goods, agents, what each may hold, and what each bundle is worth to each.

    `valuations` maps each agent to a dict of values, a list in the order of the goods, or a monotone
    function of a frozenset of goods. A list of rows, a NumPy array and a pandas frame (an agent a row)
    work too. Give one `structure` for all agents, or `structures` with one for each.

    `copies` gives a good's number of copies, of which an agent may hold one. `forbidden` gives an agent's
    forbidden goods, or `allowed` the only ones for her, and `quotas` the most goods that she may hold. One number
    stands for all alike. An assignment may also have `minimums`, `required`, `minimum_copies`, `closable`, `limits`
    and `repeats`. With one of those, or at a large size, it stays *compact*: a good stands for all its copies.

    `entitlements` are positive weights, by agent or in the agents' order. With `mixed`, values have either sign.

    >>> Instance({"Ann": {"a": 1}, "Bo": {"b": "1/3"}}).goods
    ['a', 'b']
    """

    def __init__(
        self,
        valuations: Valuations | None = None,
        structure: Independence | None = None,
        *,
        structures: Structures = None,
        goods: Iterable[Name] | None = None,
        chores: bool = False,
        order: Iterable[Name] | None = None,
        description: str = "",
        entitlements: Entitlements = None,
        mixed: bool = False,
        **rules: Unpack[GivenRules],
    ) -> None:
        self.chores, self.mixed, self.description = bool(chores), bool(mixed), description
        if chores and mixed:
            raise InputError("Give --chores or --mixed, not both. With --mixed, a chore has a negative value.")
        # For pictures: a vertex's "name", and its place "at".
        self.vertices: dict[str, dict[str, Any]] = {}
        # For `--table`: further columns of the input, each with a text for each agent.
        self.carried: dict[str, dict[str, str]] = {}
        # If the values are the scores of a ranking: the place that each agent gave to each good on her list.
        self.places: dict[str, dict[str, int]] = {}
        # Scores that come from rankings must be turned round to be costs. This makes that instance.
        self.for_chores: Callable[[], Instance] | None = None
        with at("valuations"):
            rows = read_rows(valuations)
        named = named_structures(structure, structures, rows)
        self.is_per_agent = structures is not None
        self.agents: list[Name] = list(rows or structures or ())
        self.goods: list[Name] = ground_set(goods, named, rows)
        limits.require_size(0, len(self.goods))
        self._number = {good: index for index, good in enumerate(self.goods)}
        self._noun = next(iter(named.values())).noun
        self._accept_reversed_edges(named.values())
        self._structures = self._numbered_structures(named)
        self._ranks = [structure.rank if isinstance(structure, Uniform) else None for structure in self._structures]
        self.rules = read_rules(rules, self.agents, self.goods, self.numbers)
        is_additive = bool(rows) and not any(isinstance(row, SetValues) or callable(row) for row in rows.values())
        # Whether the feasible allocations are a matter of counts alone.
        self.is_by_counts = is_additive and all(isinstance(structure, Free) for structure in self._structures)
        self.is_compact = self._must_stay_compact()
        self._valuations = self._numbered_valuations(rows)
        with at("order"):
            self._order = None if order is None else self.numbers(distinct(order))
            if self._order is not None and len(self._order) < len(self.goods):
                missing = min(set(range(len(self.goods))) - set(self._order))
                raise InputError(f"lacks {quoted(self.goods[missing])}. It must list every good.")
        if self._order is not None and (self.rules.copies or self.is_compact):
            raise InputError("copies cannot go with an order, which would have to place each copy.")
        # The numbers of the copies of each good that has several, and the name that the user gave each copy.
        self._copies: dict[Name, range] = {}
        self.given_names: dict[Name, Name] = {}
        self._as_given = {key: getattr(self, key) for key in CHANGED_BY_WRITING_OUT}
        if not self.is_compact:
            self._write_out()
        self._entitlements = read_entitlements(entitlements, self.agents)

    def _must_stay_compact(self) -> bool:
        rules, agents, size = self.rules, len(self.agents), self.rules.total(len(self.goods))
        if rules.repeats and not self.is_by_counts:
            raise InputError("repeats needs additive values, and no structure but a limit on the size of a bundle.")
        if rules.side_constraints():
            for names in rules.forbidden_copies.values():
                with at("forbidden"):
                    self.numbers(names)
        elif not self.is_assignment() or (agents * size <= limits.WRITTEN_OUT and agents <= limits.AGENTS):
            limits.require_size(agents, size)
            return False
        elif not (rules or self.has_one_each()) and agents <= limits.AGENTS and agents * size <= limits.VALUES:
            return False
        limits.require_at_most(agents, limits.COMPACT_AGENTS, "agents")
        return True

    def is_assignment(self) -> bool:
        """Tell whether the values are additive, and copies, loads, bans and the like are the only constraints."""
        is_limited = self.rules or any(rank is not None for rank in self._ranks)
        return bool(self.is_by_counts and is_limited and not self.rules.forbidden_copies)

    def quotas(self) -> list[int | None]:
        """Return the most goods that each agent may hold, by her quota and by a uniform structure."""
        stated = (self.rules.quotas.get(agent, self.rules.quota) for agent in range(len(self.agents)))
        return [a if b is None else b if a is None else min(a, b) for a, b in zip(stated, cycle(self._ranks))]

    def has_one_each(self) -> bool:
        return self.is_by_counts and set(self.quotas()) <= {0, 1}

    def compact(self) -> Instance:
        """Return the same instance with a good for all its copies, and the rules beside the structure."""
        if self.is_compact:
            return self
        twin = copy.copy(self)
        twin.__dict__.pop("good_labels", None)
        twin.__dict__.update(self._as_given, is_compact=True)
        return twin

    def written_out(self) -> Instance:
        """Return the same instance with a good for each copy. Its structures say nothing of the side constraints."""
        if not self.is_compact:
            return self
        limits.require_size(len(self.agents), self.rules.total(len(self.goods)))
        twin = copy.copy(self)
        twin.__dict__.pop("good_labels", None)
        twin.is_compact = False
        twin._write_out()
        return twin

    def copies_of(self) -> list[range]:
        """Return, for each good as it was given, the numbers of its copies when they are written out."""
        sizes = [self.rules.copies.get(good, 1) for good in range(len(self._as_given["goods"]))]
        return [range(end - size, end) for size, end in zip(sizes, accumulate(sizes))]

    def originals(self) -> list[int]:
        """Return, for each copy, the number of its good as it was given."""
        return [good for good, copies in enumerate(self.copies_of()) for _ in copies]

    def _write_out(self) -> None:
        """Replace each good by its copies, and fold the bans and the quotas into the structures."""
        rules, numbers = self.rules, self.copies_of() if self.rules else []
        if rules.copies:
            self._copies = {name: numbers[good] for name, good in self._number.items() if good in rules.copies}
            given = {name: good for good, each in zip(self.goods, numbers) for name in copy_names(good, len(each))}
            with at("copies"):
                self.goods = distinct(n for good, each in zip(self.goods, numbers) for n in copy_names(good, len(each)))
                self.given_names, self._number = given, {good: index for index, good in enumerate(self.goods)}
                self._accept_reversed_edges(self._structures)
                kinds = {s: s if rules.repeats else copied_structure(s, numbers) for s in set(self._structures)}
                valuations = {row: copied_valuation(row, numbers, self.goods) for row in set(self._valuations)}
            self._structures = [kinds[structure] for structure in self._structures]
            self._valuations = [valuations[valuation] for valuation in self._valuations]
        is_personal = bool(rules.forbidden or rules.allowed or rules.quotas)
        if not is_personal and rules.quota is None:
            return
        self.is_per_agent |= is_personal
        cases = []
        for agent, kind in zip(range(len(self.agents) if self.is_per_agent else 1), cycle(self._structures)):
            banned = [copy for good, each in enumerate(numbers) if not rules.may_hold(agent, good) for copy in each]
            if agent in rules.forbidden_copies:
                with at("forbidden", self.agents[agent]):
                    banned = sorted({*banned, *self.numbers(rules.forbidden_copies[agent])})
            cases.append((kind, tuple(banned), rules.quotas.get(agent, rules.quota)))
        made = {case: restricted(case[0], len(self.goods), *case[1:]) for case in set(cases)}
        self._structures = [made[case] for case in cases]

    def _require_written_out(self) -> None:
        if self.is_compact:
            cause = f"has {' and '.join(self.rules.side_constraints()) or 'too many agents and copies'}"
            raise InputError(f"The instance {cause}, which only solve, certify and audit take.")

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
        if not all(isinstance(valuation, Additive) for valuation in valuations):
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
        if self.is_compact and isinstance(row, Mapping):
            return Sparse(
                dict(zip(self.numbers(row, once=True), self._exact(list(row.values()), row))), len(self.goods)
            )
        if isinstance(row, Mapping) and list(row) == self.goods:
            values = list(row.values())
        elif isinstance(row, Mapping):
            values = [0] * len(self.goods)
            for index, value in zip(self.numbers(row, once=True), row.values()):
                values[index] = value
        elif len(values := listed(row)) != len(self.goods):
            raise InputError(f"has {len(values)} values, but there are {len(self.goods)} goods.")
        return Additive(values) if all_plain(values) else Additive.of(self._exact(values, self.goods))

    def _exact(self, values: list[Any], goods: Iterable[Name]) -> list[Exact]:
        index = 0
        try:
            for index, value in enumerate(values) if not all_plain(values) else ():
                values[index] = item_value(value, self.mixed)
        except InputError:
            with at(list(goods)[index]):
                raise
        return values

    def numbers(self, goods: Iterable[Any], once: bool = False) -> list[int]:
        """Return the positions of `goods` in `self.goods`."""
        try:
            numbers = list(map(self._number.__getitem__, goods))
        except KeyError as error:
            raise unknown(error.args[0], self.goods, self._noun) from None
        except TypeError:
            raise InputError(f"must be a list of goods, but is {quoted(goods)}.") from None
        if once and len(set(numbers)) < len(numbers):
            distinct(self.names(numbers))
        return numbers

    def names(self, goods: Iterable[int]) -> list[Name]:
        return list(map(self.goods.__getitem__, sorted(goods)))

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
                if self.is_compact:
                    names = [self._whole_good(name) for name in names]
                if unused:
                    names = [
                        self.goods[next(unused[g])] if isinstance(g, Hashable) and g in unused else g for g in names
                    ]
                bundles[position[agent]] = self.numbers(names)
        return bundles

    def _whole_good(self, name: Any) -> Any:
        """In a compact instance, the name of a copy stands for its good."""
        if not isinstance(name, str | tuple) or name in self._number:
            return name
        good = name.rpartition(" #")[0] if isinstance(name, str) else name[0] if name else None
        count = self.rules.copies.get(self._number.get(good, -1), 1)
        return good if name in copy_names(good, count) else name

    @cached_property
    def good_labels(self) -> list[str]:
        return labels(self.goods)

    @cached_property
    def agent_labels(self) -> list[str]:
        return labels(self.agents)

    def labelled(self, goods: Iterable[int]) -> list[str]:
        return list(map(self.good_labels.__getitem__, sorted(goods)))

    def numbered_structures(self, agents: int | None = None) -> list[Structure]:
        self._require_written_out()
        return self.stated_structures(agents)

    def stated_structures(self, agents: int | None = None) -> list[Structure]:
        """In a compact instance, the rules hold beside these."""
        count = len(self.agents) if agents is None else agents
        return self._structures if self.is_per_agent else self._structures * count

    def shared_structure(self) -> Structure | None:
        self._require_written_out()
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
        if not all(isinstance(valuation, Additive) for valuation in self._valuations):
            raise InputError("The valuations are not additive, but with --mixed they must be.")
        twin = copy.copy(self)
        twin.mixed = True
        return twin

    def numbered_order(self) -> list[int] | None:
        return self._order

    def as_chores(self) -> Instance:
        if self.mixed:
            raise InputError("The values are utilities of either sign, but --chores is for costs. Leave it out.")
        if self.for_chores and not self.chores:
            twin = self.for_chores()
            twin.carried, twin.places = self.carried, self.places
            return twin
        twin = copy.copy(self)
        twin.chores = True
        return twin

    def with_valuations(self, valuations: Sequence[Valuation]) -> Instance:
        """Return this structure with other valuations, naming new agents where it has too few."""
        self._require_written_out()
        twin = copy.copy(self)
        twin.__dict__.pop("agent_labels", None)
        twin.is_by_counts = False
        twin._valuations, twin._order, twin.description = list(valuations), None, ""
        twin.for_chores = twin._entitlements = None
        if not self.is_per_agent and len(valuations) != len(self.agents):
            twin.agents = [f"a{number + 1}" for number in range(len(valuations))]
        return twin

    def without_valuations(self) -> Instance:
        return self.with_valuations([])

    def functions(self) -> list[Custom | Function]:
        """Return the structures and the valuations that are the caller's own functions."""
        parts = dict.fromkeys([*self._structures, *self._valuations])
        return [part for part in parts if isinstance(part, Custom | Function)]

    def has_functions(self) -> bool:
        return bool(self.functions())

    def tabulated(self) -> Instance:
        """Replace each Python function by the table of its answers, so that a file can hold it."""
        if self.has_functions() and len(self.goods) > limits.TABULATED_GOODS:
            raise InputError(
                f"A Python function on more than {limits.TABULATED_GOODS} goods cannot be written to a file. "
                "Check the result in Python with verifier.check."
            )
        tables: dict[Any, Any] = {part: part.tabulated() for part in self.functions()}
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
        if self.is_compact and self.is_by_counts:
            pass  # The quotas say it all.
        elif self.is_per_agent:
            data["structures"] = {agent: specs[s] for agent, s in zip(self.agent_labels, self._structures)}
        else:
            data["structure"] = specs[self._structures[0]]
        if self._valuations:
            rows = {valuation: valuation.to_json(self.good_labels) for valuation in set(self._valuations)}
            key = "valuations" if isinstance(self._valuations[0], Additive) else "monotone_valuations"
            data[key] = {agent: rows[v] for agent, v in zip(self.agent_labels, self._valuations)}
        if self.is_compact:
            data |= self.rules.to_json(self.agent_labels, self.good_labels, self.quotas())
        if self._entitlements:
            data["entitlements"] = dict(zip(self.agent_labels, map(to_json, self._entitlements)))
        if self._order is not None:
            data["order"] = [self.good_labels[good] for good in self._order]
        return data

    def summary(self) -> str:
        """Say in one line what the instance is."""
        if self.is_compact:
            kinds = [] if self.is_by_counts else [kind.type for kind in self._structures if type(kind) is not Free]
            constraint = ", ".join(dict.fromkeys([*kinds, *self.rules.side_constraints()])) or "counts"
            constraint += f" ({self.rules.total(len(self.goods))} copies)" if self.rules.copies else ""
        else:
            constraint = shared.type if (shared := self.shared_structure()) else "one for each agent"
        weighted = " with entitlements" if self.has_entitlements() else ""
        agents = f"{len(self.agents)} agents{weighted}, " if self.agents else ""
        return f"{agents}{len(self.goods)} {'mixed items' if self.mixed else self.kind}, constraint: {constraint}"

    def __repr__(self) -> str:
        return f"<Instance: {self.summary()}>"


def _entitled(make: Callable[[], Instance], entitlements: list[Exact] | None) -> Instance:
    return make().with_entitlements(entitlements)
