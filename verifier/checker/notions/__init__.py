"""The notions that have rules of their own, in the form that those rules need. `library.txt` defines them.

The rules are proved for equal entitlements and values of one sign. No notion need be added here.
"""

from __future__ import annotations

from .fef1 import FeasibleEF1
from .notion import LeftOut, Notion
from .removals import EF1, EFX, EnvyFree, EpistemicEF1, Feasible, MaximinShare

__all__ = ["NOTIONS", "LeftOut", "Notion"]

NOTIONS: dict[str, Notion] = {
    notion.name: notion
    for notion in (EpistemicEF1(), EF1(), EFX(), EnvyFree(), FeasibleEF1(), MaximinShare(), Feasible())
}
