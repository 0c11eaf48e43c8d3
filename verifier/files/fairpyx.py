"""The arguments of fairpyx's `Instance`, saved as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from verifier.files.source import Source
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import fields, json_names, listed, mapping, quoted, some, unknown
from verifier.model.numbers import item_value, non_negative, whole
from verifier.model.structures import Capacities
from verifier.runtime.errors import InputError, at

UNDERSTOOD = (
    "agents",
    "items",
    "agent_capacities",
    "agent_entitlements",
    "item_capacities",
    "agent_conflicts",
    "item_conflicts",
    "item_categories",
    "category_capacities",
    "agent_category_capacities",
)
MEANINGLESS = ("agent_target_weights", "item_weights", "initial_agent_order")
Rows = dict[str, Mapping[str, Any]]


def is_fairpyx(data: Any) -> bool:
    if not isinstance(data, dict):
        return False
    return any(key in data for key in UNDERSTOOD + MEANINGLESS) or (set(data) == {"valuations"} and _is_list(data))


def _is_list(data: Mapping[str, Any]) -> bool:
    return isinstance(data["valuations"], list)


def read_fairpyx(data: Mapping[str, Any], source: Source) -> Instance:
    """An item with k seats becomes k goods, of which an agent may hold one."""
    for key in MEANINGLESS:
        if data.get(key) is not None:
            raise InputError(f"has {quoted(key)}, which has no meaning here.")
    data = fields({key: value for key, value in data.items() if value is not None}, ["valuations"], UNDERSTOOD)
    with at("valuations"):
        rows = {agent: _keyed(row) for agent, row in _keyed(data["valuations"]).items()}
    rows, items = _agents(data, rows, source), _items(data, rows, source)
    seats = _counts(data, "item_capacities", items, "an item")
    demand = _counts(data, "agent_capacities", list(rows), "an agent")
    limits.require_size(len(rows), sum(seats.get(item, 1) for item in items))
    copies = {
        item: [item] if seats.get(item, 1) == 1 else [f"{item} #{seat + 1}" for seat in range(seats[item])]
        for item in items
    }
    goods = [good for item in items for good in copies[item]]
    if len(goods) > len(items):
        source.note("Each seat of an item is a good, and an agent may hold one seat of an item.")
    if len(demand) == len(rows) and sum(demand.values()) < len(goods):
        total = sum(demand.values())
        source.note(f"There are {len(goods)} seats but demand for {total}, so it needs --partial.")

    def seats_of(names: Any) -> list[str]:
        for item in json_names(names):
            if item not in copies:
                raise unknown(item, copies, "an item")
        return [good for item in dict.fromkeys(json_names(names)) for good in copies[item]]

    common = [(group, 1) for group in copies.values() if len(group) > 1]
    with at("item_conflicts"):
        conflicts = _keyed(data.get("item_conflicts", {}))
        pairs = {tuple(sorted((a, b))) for a, others in conflicts.items() for b in json_names(others) if a != b}
        common += [(seats_of(pair), 1) for pair in sorted(pairs)]
    with at("agent_conflicts"):
        forbidden = {a: seats_of(v) for a, v in _about(data.get("agent_conflicts", {}), rows, "an agent").items()}
    with at("item_categories"):
        categories = {name: seats_of(group) for name, group in _categories(data.get("item_categories", {})).items()}
    with at("agent_category_capacities"):
        own_quotas = _about(data.get("agent_category_capacities", {}), rows, "an agent")
    valuations: dict[str, dict[str, Any]] = {}
    structures = {}
    for agent, row in rows.items():
        quotas = _counts(data, "category_capacities", list(categories), "a category")
        with at("agent_category_capacities"):
            quotas |= _counts(own_quotas, agent, list(categories), "a category")
        groups = common + [(categories[name], quota) for name, quota in quotas.items()]
        groups += [(forbidden[agent], 0)] if forbidden.get(agent) else []
        structures[agent] = Capacities(groups + ([(goods, demand[agent])] if agent in demand else []))
        valuations[agent] = {}
        for item in row.keys() & copies.keys():
            with at("valuations", agent, item):
                valuations[agent] |= dict.fromkeys(copies[item], item_value(row[item], source.options.mixed))
    weights = data.get("agent_entitlements")
    with at("agent_entitlements"):
        # One number for all agents says nothing. As in fairpyx, an agent who is not listed has 1.
        stated = (
            dict.fromkeys(rows, 1) | dict(_about(weights, rows, "an agent"))
            if isinstance(weights, dict | list)
            else None
        )
        if stated is None and weights is not None:
            non_negative(weights)
    instance = Instance(valuations, structures=structures, goods=goods, entitlements=stated, mixed=source.options.mixed)
    instance.given_names = {good: item for item, each in copies.items() for good in each}
    return instance


def _agents(data: Mapping[str, Any], rows: Rows, source: Source) -> Rows:
    with at("agents"):
        wanted = set(json_names(data.get("agents") or list(rows)))
        for agent in wanted - rows.keys():
            raise unknown(agent, rows, "an agent of the valuations")
    if dropped := [agent for agent in rows if agent not in wanted]:
        source.leave_out(f'the values of {some(dropped)}, whom "agents" does not list')
    return {agent: row for agent, row in rows.items() if agent in wanted}


def _items(data: Mapping[str, Any], rows: Rows, source: Source) -> list[str]:
    """As in fairpyx, the items are those of "items", else of "item_capacities", else of the valuations."""
    valued = dict.fromkeys(item for row in rows.values() for item in row)
    key = next(
        (key for key in ("items", "item_capacities") if data.get(key) and isinstance(data[key], dict | list)), ""
    )
    with at(key):
        stated = dict.fromkeys(json_names(data[key]) if key == "items" else _keyed(data[key]) if key else valued)
    dropped = [item for item in valued if item not in stated]
    rules = {
        word for rule in ("agent_conflicts", "item_conflicts", "item_categories") for word in _words(data.get(rule))
    }
    if key == "item_capacities" and not rules.isdisjoint(dropped):
        source.warn(f'fairpyx would leave out {some(dropped)}, with no capacity. Here they have one seat. See "items".')
        stated |= valued
    elif dropped:
        source.leave_out(f"the values for {some(dropped)}, which {quoted(key)} does not list, as in fairpyx")
    return [item for item in valued | stated if item in stated]


def _words(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for part in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _words(part)
    else:
        yield str(value)


def _keyed(value: Any) -> Mapping[str, Any]:
    """fairpyx takes a list wherever it takes a dict, with positions as names."""
    return {str(index): entry for index, entry in enumerate(value)} if isinstance(value, list) else mapping(value)


def _about(value: Any, known: Any, noun: str) -> Mapping[str, Any]:
    for name in _keyed(value):
        if name not in known:
            raise unknown(name, known, noun)
    return _keyed(value)


def _counts(data: Mapping[str, Any], key: str, known: list[str], noun: str) -> dict[str, int]:
    """Read whole numbers by name, or one number for all."""
    value, counts = data.get(key, {}), {}
    with at(key):
        table = _about(value, set(known), noun) if isinstance(value, dict | list) else dict.fromkeys(known, value)
        for name, count in table.items():
            with at(name):
                counts[name] = whole(count)
    return counts


def _categories(value: Any) -> dict[str, list[Any]]:
    """Read category -> items, or item -> category."""
    categories: dict[str, list[Any]] = {}
    for key, entry in _keyed(value).items():
        if isinstance(entry, list):
            categories[key] = listed(entry)
        else:
            categories.setdefault(json_names([entry])[0], []).append(key)
    return categories
