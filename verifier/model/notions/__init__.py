"""The notions that have methods of their own, in the form that those methods need.

The methods are accelerators, for equal entitlements and values of one sign. A notion itself is its definition.
"""

from __future__ import annotations

from verifier.model.notions.base import Allocation, Bundle, Notion
from verifier.model.notions.fef1 import FeasibleUpToOne
from verifier.model.notions.judge import Judge, different_bundles, envious_pair, leftover, wasted_good
from verifier.model.notions.removals import EnvyFree, EpistemicUpToOne, Feasible, MaximinShare, UpToAny, UpToOne

__all__ = [
    "EF1",
    "EPISTEMIC_EF1",
    "FEASIBLE",
    "NOTIONS",
    "Allocation",
    "Bundle",
    "Judge",
    "Notion",
    "different_bundles",
    "envious_pair",
    "leftover",
    "wasted_good",
]

NOTIONS: dict[str, Notion] = {
    notion.name: notion
    for notion in (EpistemicUpToOne(), UpToOne(), UpToAny(), EnvyFree(), FeasibleUpToOne(), MaximinShare(), Feasible())
}
# The paper's algorithms are about these two.
EF1, EPISTEMIC_EF1 = NOTIONS["ef1"], NOTIONS["epistemic-ef1"]
FEASIBLE = NOTIONS["feasible"]
