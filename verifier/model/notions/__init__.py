"""The notions of fairness, one file for each."""

from __future__ import annotations

from verifier.model.notions.base import Allocation, Bundle, Notion
from verifier.model.notions.ef import EnvyFree
from verifier.model.notions.ef1 import UpToOne
from verifier.model.notions.efx import UpToAny
from verifier.model.notions.epistemic_ef1 import EpistemicUpToOne
from verifier.model.notions.feasible import Feasible
from verifier.model.notions.fef1 import FeasibleUpToOne
from verifier.model.notions.judge import Judge, envious_pair, leftover, wasted_good
from verifier.model.notions.mms import MaximinShare

__all__ = [
    "EF1",
    "EPISTEMIC_EF1",
    "FEASIBLE",
    "NOTIONS",
    "Allocation",
    "Bundle",
    "Judge",
    "Notion",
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
