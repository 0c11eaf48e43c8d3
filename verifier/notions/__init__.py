"""The notions that have methods of their own, in the form that those methods need.

The methods are accelerators, for equal entitlements and values of one sign. A notion itself is its definition.
"""

from __future__ import annotations

from verifier.model.instance import Allocation
from verifier.notions.fast_form import Bundle, FastForm
from verifier.notions.fef1 import FeasibleUpToOne
from verifier.notions.judge import Judge, different_bundles, envious_pair, judges_of, leftover, wasted_good
from verifier.notions.removals import EnvyFree, EpistemicUpToOne, Feasible, MaximinShare, UpToAny, UpToOne

__all__ = [
    "EF1",
    "EPISTEMIC_EF1",
    "FAST_FORMS",
    "FEASIBLE",
    "Allocation",
    "Bundle",
    "FastForm",
    "Judge",
    "different_bundles",
    "envious_pair",
    "judges_of",
    "leftover",
    "wasted_good",
]

FAST_FORMS: dict[str, FastForm] = {
    notion.name: notion
    for notion in (EpistemicUpToOne(), UpToOne(), UpToAny(), EnvyFree(), FeasibleUpToOne(), MaximinShare(), Feasible())
}
# The paper's algorithms are about these two.
EF1, EPISTEMIC_EF1 = FAST_FORMS["ef1"], FAST_FORMS["epistemic-ef1"]
FEASIBLE = FAST_FORMS["feasible"]
