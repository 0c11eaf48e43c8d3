"""Maximin shares: nobody compares bundles, but each agent must get her share. `maximin.py` finds those."""

from __future__ import annotations

from verifier.model.notions.feasible import Feasible


class MaximinShare(Feasible):
    name, title = "mms", "maximin-share fair"
    follows_from_ef1 = False
    by_shares = True
