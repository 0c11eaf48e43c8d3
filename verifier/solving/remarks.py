"""What the answer of `solve` adds for its reader: how the choices fared, or what to try after a "no"."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from verifier.answers.evidence import Impossible
from verifier.answers.result import Result
from verifier.bundles import tasks
from verifier.matroids.partition import Stuck, partition
from verifier.methods.request import Request
from verifier.model.assignment import Assignment
from verifier.model.instance import Instance
from verifier.model.numbers import shown
from verifier.notions import EPISTEMIC_EF1, FEASIBLE
from verifier.notions.assignment_envy import PLAIN
from verifier.questions.question import Question
from verifier.runtime import turns

# These reasons show that nothing is feasible, so no other notion would help.
INFEASIBLE = ("dense", "budget", "flow")
CLOSING = "A witness may close goods, so an epistemic notion can be empty here: it holds once the others get nothing."


def with_remarks(result: Result, question: Question) -> Result:
    instance = result.instance
    if instance and result and instance.has_one_each():
        result.message += _choices(instance, result, question)
    elif instance and not result and result.details.get("evidence", {}).get("reason") not in INFEASIBLE:
        result.message += "" if result.message.startswith("No allocation is feasible") else way_on(instance, question)
    is_epistemic = question.notion.fast is EPISTEMIC_EF1 or "epistemic" in question.uses
    if instance and result and instance.rules.closable and is_epistemic and not result.details.get("ef1"):
        result.message += f" {CLOSING}"
    return result


def hint_at_leftovers(request: Request, impossible: Impossible) -> str:
    """Return a sentence for a `none`, if its cause is that the goods cannot all be given out."""
    hint, notion = " With --partial, what no bundle can take is left over.", request.question.notion
    if request.question.partial or notion.by_shares or "splits" in notion.uses or request.method == "cyclic":
        return ""
    if request.instance.is_compact:
        from verifier.methods.assignments.shortage import ALL_COPIES

        return hint if ALL_COPIES in impossible.message else ""
    if impossible.evidence["reason"] in ("dense", "budget", "tree", "definition"):
        return hint if impossible.evidence["reason"] in INFEASIBLE else ""
    with suppress(Stuck):
        partition([judge.structure for judge in request.judges], range(request.size))
        return ""
    try:
        anyone = [replace(judge, form=FEASIBLE) for judge in request.judges]
        fits = turns.run(tasks.fair_allocation(anyone, range(request.size)), tasks.HEAD_START)
    except Impossible:
        return " The goods cannot all be given out." + hint
    return "" if fits else " Perhaps the goods cannot all be given out." + hint


def way_on(instance: Instance, question: Question) -> str:
    """Where loads or bans differ, plain EF1 may ask for what no allocation can give."""
    rules = instance.rules
    bans = {(rules.allowed.get(a), rules.forbidden.get(a) or None) for a in range(len(instance.agents))}
    loads = set(zip(instance.quotas(), map(rules.minimums.get, range(len(instance.agents)))))
    if question.notion.name == "feasible" or instance.mixed or len(bans) == len(loads) == 1 or not instance.agents:
        return ""
    words = f" The agents' {'loads' if len(bans) == 1 else 'bans' if len(loads) == 1 else 'loads and bans'} differ."
    if instance.chores and len(bans) > 1:
        words += (
            " A chore that is forbidden to an agent still counts in her envy, and costs her 0 unless it has a cost."
        )
    if question.notion.name == "fef1":
        return f"{words} Beside fef1, --entitlements can weigh the agents by their loads."
    return f"{words} With --notion fef1 each counts only what she could hold herself, and --entitlements weighs them."


def _choices(instance: Instance, result: Result, question: Question) -> str:
    assignment, noun = Assignment(instance, question.partial), "chore" if instance.chores else "good"
    bundles = assignment.instance.numbered(result.allocation)
    held = [(agent, good) for agent, bundle in enumerate(bundles) for good in bundle]
    words = ""
    if question.notion.name in PLAIN and question.notion.name != "feasible" and not instance.mixed:
        words = f" With one {noun} each, EF1 is empty: every allocation meets it."
    words += f" {len(held)} of {len(bundles)} agents have one"
    if not question.objective:
        total = assignment.sign * sum(map(assignment.utility, assignment.agents, bundles))
        words += f", and the total {'cost' if instance.chores else 'value'} is {shown(total)}"
    fixed = [pair for pair in held if assignment.pair(*pair).least]
    places = Counter(min(assignment.choice(*pair) or 0, 3) for pair in set(held).difference(fixed))
    counts = [f"{places[1]} got their first choice", f"{places[2]} their second", f"{places[3]} a later one"]
    counts += [f"{places[0]} one that is worth 0 to them"] * bool(places[0])
    counts += [f"{len(fixed)} the required one"] * bool(fixed)
    return f"{words}. {', '.join(counts)}."
