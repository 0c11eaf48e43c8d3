"""A result as a table for people, shared by the terminal and the notebook."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from verifier.model.assignment import Assignment
from verifier.model.names import printable, some_names
from verifier.model.numbers import from_json, shown
from verifier.notions import FEASIBLE, different_bundles, judges_of
from verifier.notions.assignment_envy import PLAIN
from verifier.notions.notion import fast_form

if TYPE_CHECKING:
    from verifier.answers.result import Result


def shares_in_words(keys: Mapping[str, Any]) -> dict[str, str]:
    """Return each agent's maximin share from the keys of a certificate, or the range in which it lies."""
    bounds = keys.get("share_bounds") or {agent: [share] for agent, share in keys.get("shares", {}).items()}
    return {agent: " to ".join(shown(from_json(end)) for end in dict.fromkeys(ends)) for agent, ends in bounds.items()}


def allocation_table(result: Result) -> list[list[str]]:
    """Return a header and a row for each agent: her bundle, its value, and how near she is to envy or to her share."""
    instance = result.counterexample or result.instance
    if instance is None or result.allocation is None or result.notion is None:
        return []
    notion = fast_form(instance, result.notion) or FEASIBLE
    bundles, table = instance.numbered(result.allocation), []
    notion = FEASIBLE if result.counterexample else notion
    noun, worth = ("Chores", "Cost") if instance.chores else ("Items" if instance.mixed else "Goods", "Value")
    # With one good each, there is no envy to be near. Her choice says more.
    one_each = Assignment(instance, False) if instance.has_one_each() and not result.counterexample else None
    chosen = one_each.instance.numbered(result.allocation) if one_each else []
    has_margins = notion.has_envy and not instance.is_compact and not (one_each and notion.name in PLAIN)
    judges, shares = judges_of(instance, notion) if has_margins else [], shares_in_words(result.details)
    others, theirs = different_bundles(bundles)
    for agent, (label, valuation) in enumerate(zip(instance.agent_labels, instance.numbered_valuations())):
        own = bundles[agent]
        row = {"Agent": printable(label), noun: some_names(instance.labelled(own))}
        row[worth] = shown(valuation.unscaled(valuation.value(own)))
        if instance.has_entitlements():
            row["Entitlement"] = shown(instance.numbered_entitlements()[agent])
        if one_each:
            row["Choice"] = ", ".join(str(one_each.choice(agent, good) or "") for good in chosen[agent])
        if has_margins:
            margins = [(m, other) for other, m in zip(others, judges[agent].margins(own, theirs)) if other != agent]
            row["Margin"] = shown(valuation.unscaled(min(margins)[0])) if margins else ""
            row["Nearest envy"] = printable(instance.agent_labels[min(margins)[1]]) if margins else ""
        if result and ((notion.epistemic and has_margins) or result.witnesses):
            row["Witness"] = "her own" if instance.agents[agent] in result.witnesses else "this allocation"
        if shares:
            row["Maximin share"] = shares[label]
        if "dominated_by" in result.details:
            better = result.details["dominated_by"][label]
            position = {name: good for good, name in enumerate(instance.good_labels)}
            value = valuation.unscaled(valuation.value([position[name] for name in better]))
            row["In the better allocation"] = f"{some_names(better)}: {shown(value)}"
        table.append(row)
    if result.details.get("leftover"):
        table.append(
            dict.fromkeys(table[0], "") | {"Agent": "(left over)", noun: some_names(result.details["leftover"])}
        )
    return [list(table[0]), *(list(row.values()) for row in table)]


def valuation_table(result: Result) -> list[list[str]]:
    """Return the values of a counterexample."""
    instance = result.counterexample
    if instance is None:
        return []
    data = instance.to_json()
    if "monotone_valuations" in data:
        return [["Agent", "A bundle is worth the most of the sets that it holds"]] + [
            [printable(agent), printable("; ".join(f"{{{', '.join(e['goods'])}}}: {e['value']}" for e in row))]
            for agent, row in data["monotone_valuations"].items()
        ]
    return [["Agent", *map(printable, instance.good_labels)]] + [
        [printable(agent), *(shown(valuation.unscaled(weight)) for weight in valuation.weights or ())]
        for agent, valuation in zip(instance.agent_labels, instance.numbered_valuations())
    ]


def html(result: Result) -> str:
    from html import escape

    def cells(row: list[str], tag: str) -> str:
        # MathJax would read a name between dollar signs as a formula.
        texts = (escape(cell).replace("$", "<span>$</span>") for cell in row)
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{text}</{tag}>' for text in texts) + "</tr>"

    parts = [f"<p><b>{escape(result.status)}</b>: {escape(printable(result.message))}</p>"]
    if result.order is not None:
        parts.append(f"<p>{escape(some_names(list(map(str, result.order))))}</p>")
    audited = result.details["table"] if "notions" in result.details else None
    for rows in [audited] if audited else filter(None, [valuation_table(result), allocation_table(result)]):
        parts.append(f"<table>{cells(rows[0], 'th')}{''.join(cells(row, 'td') for row in rows[1:])}</table>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
