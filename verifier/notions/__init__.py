"""What fairness means. Start reading at `notion.py`.

`definitions/` turns the text of a notion into a typed tree, and `evaluation/` finds its value on an allocation.
"""

from verifier.model.instance import Allocation
from verifier.notions.fast_forms import EF1, EPISTEMIC_EF1, FAST_FORMS, FEASIBLE, Bundle, FastForm
from verifier.notions.judge import Judge, different_bundles, envious_pair, judges_of, leftover, wasted_good
from verifier.notions.notion import Notion
