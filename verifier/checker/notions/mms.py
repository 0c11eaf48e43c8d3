"""Maximin shares: nobody compares bundles, but each agent must get her share. `optima/best.py` checks those."""

from __future__ import annotations

from .feasible import Feasible


class MaximinShare(Feasible):
    name = "mms"
    follows_from_ef1 = False
    by_shares = True
