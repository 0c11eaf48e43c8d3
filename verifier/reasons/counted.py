"""How a count adds up: the renamings that change nothing, and a row for each class of fair allocations."""

from __future__ import annotations

from typing import Any

from ef1_encodings.bits import mask_of
from verifier.methods.counts import judged_classes
from verifier.methods.request import Request
from verifier.model.instance_json import instance_from_json
from verifier.model.names import some_names
from verifier.notions.definitions.parsing import Text
from verifier.notions.evaluation.evaluator import Evaluator
from verifier.notions.evaluation.objections import Objections
from verifier.questions.question import Effort, ask
from verifier.reasons.case_table import MOST_ROWS
from verifier.reasons.explanation import Reasons


def how_counted(data: Any) -> Reasons:
    if "copies" in data["instance"]:
        return Reasons(["Each feasible allocation was judged by itself. The copies of a good were not told apart."])
    instance, own = instance_from_json(data["instance"]), [Text("the certificate", data.get("definitions", ""))]
    question = ask(instance, data["notion"], own, pareto="pareto" in data, partial="partial" in data, count=True)
    classes, feasible, fair, _ = judged_classes(Request("solve", Effort(), instance, question))
    words = Objections(Evaluator(classes.world), ())
    alike = [f"the goods {words.goods(mask_of(twins))}" for twins in classes.twins.classes]
    alike += [f"the agents {some_names(list(map(words.name, team)))}" for team in classes.teams if len(team) > 1]
    lines = [f"Feasible allocations: {sum(map(classes.size_of, feasible)):,}. As asked: {data['count']:,}."]
    if alike:
        lines.append(f"Renaming within each of these sets changes nothing: {'; '.join(alike)}.")
        lines.append(f"Classes of allocations that differ in no other way: {len(feasible):,}. As asked: {len(fair):,}.")
    if len(fair) > MOST_ROWS:
        return Reasons([*lines, "They do not fit on a page. ef1 solve --all lists them."])
    rows = [[*map(words.goods, classes.member_of(sets)), f"{classes.size_of(sets):,}"] for sets in sorted(fair)]
    return Reasons(lines, [[*map(words.name, classes.world.agents), "Alike"], *rows])
