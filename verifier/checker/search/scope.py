"""Which cases a search is about, and the evidence that its folder holds."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from pathlib import Path
from typing import Any

from ..errors import need
from ..for_all import ForAll
from ..reading import Entries, index, only
from ..rules import uses
from ..sets import members, read_mask
from ..valuations import CLASSES
from ..winding import Winding, read_winding

MATROID_TARGETS = ("conjecture-1", "conjecture-2", "conjecture-4")
HYPERGRAPH_TARGETS = ("problem-1", "problem-4")
TARGETS = (*MATROID_TARGETS, "conjecture-3", *HYPERGRAPH_TARGETS)
# The size of every hyperedge in each class of Problem 1, or 0 for any sizes.
STRUCTURE_CLASSES = {"conflicts": 2, "hypergraphs": 0, "budgets": 0}


class Scope:
    """The key `search` of a folder's certificate. An entry that the target would ignore must say nothing."""

    def __init__(self, data: Any) -> None:
        entries = Entries(data, "a search")
        self.target = entries.take("target")
        self.agents = index(entries.take("agents"))
        self.max_goods = index(entries.take("max_goods"))
        self.chores = entries.flag("chores")
        self.class_name = entries.take("valuations")
        self.valuations = CLASSES[self.class_name]
        self.structure_class = entries.take("class")
        self.uniform = index(entries.take("uniform"))
        self.budgets = self.structure_class == "budgets"
        # How the search was run. A sample claims nothing of other sizes, and so needs no more of its seed.
        self.may_use_catalogue = "catalogue" not in entries or entries.flag("catalogue")
        self.is_sample = index(entries.take("sample")) > 0
        need(type(entries.optional("seed", 0)) is int, "the seed is no whole number")
        entries.finish()
        need(self.target in TARGETS and self.agents > 0, "the search is malformed")
        need(self._fits_its_target(), f"the search has an entry with no meaning for {self.target}")

    def _fits_its_target(self) -> bool:
        if self.target == "problem-1":
            return STRUCTURE_CLASSES.get(self.structure_class) == self.uniform
        if self.target == "problem-4":
            return self.agents == 2 and self.structure_class is None and self.uniform >= 2
        if self.uniform or self.structure_class not in ((None, "minimal") if self.is_sample else (None,)):
            return False
        if self.target == "conjecture-3":
            # It is about no agents at all, and these entries are always written so.
            return (self.agents, self.class_name, self.chores) == (2, "additive", False)
        return self.valuations.identical or self.target != "conjecture-1"

    def existence_of_ef1(self) -> ForAll:
        """Return what the scope claims of each of its structures."""
        asked = Entries({"agents": self.agents, "valuations": self.class_name, "notion": "ef1"}, "the search")
        return ForAll(asked, self.chores)

    def __str__(self) -> str:
        text = str(self.target)
        if self.target != "conjecture-3":
            chores = ", chores" if self.chores else ""
            text += f" ({self.agents} agents, {self.class_name} valuations{chores})"
        if self.uniform:
            text += f" on {self.uniform}-uniform hypergraphs"
        if self.budgets:
            text += " on budgets"
        return text


def winding_in(proof: Any, size: int) -> Winding:
    """In a folder the goods have no names, and a bundle is a mask."""
    only(proof, "winding")
    return read_winding(proof["winding"], lambda bundle: members(read_mask(bundle, size)))


class Rows:
    """The table `evidence` of a folder. Each row has a name, and a JSON list as its value."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database
        self.trusts_catalogue = False

    def items(self, prefix: str) -> list[Any]:
        """Join the lists of the rows whose names start with `prefix`."""
        query = "SELECT value FROM evidence WHERE name GLOB ? ORDER BY name"
        return [item for (value,) in self.database.execute(query, [f"{prefix}/*"]) for item in json.loads(value)]

    def catalogue(self, size: int, rank: int) -> list[Any]:
        """Return a case for each matroid of this rank and size, up to isomorphism.

        The cases must be the catalogue's own list, which is known by its SHA-256. That the catalogue lacks
        no matroid is trusted, and the verdict says so.
        """
        cases = self.items(f"cases/{size}/{rank}")
        digests = json.loads(Path(__file__).with_name("catalogue.json").read_text())
        digest = hashlib.sha256("\n".join(case["bits"] for case in cases).encode()).hexdigest()
        need(digest == digests.get(f"{size}/{rank}"), f"the matroids of rank {rank} on {size} goods are not all there")
        self.trusts_catalogue = True
        uses("catalogue")
        return cases
