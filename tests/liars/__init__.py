"""Lying provers: one for each system of proof.

Each takes a small case whose truth is known by enumeration, and offers the checker every rule with random arguments,
degenerate ones too. Whatever the checker accepts must leave the truth standing. The tests run a few seeds of each;
`PYTHONPATH=tests python -m liars --minutes 30` runs fresh ones.
"""

import random

from liars import (
    assignments,
    bundles,
    claims,
    clauses,
    constants,
    counts,
    definitions,
    folders,
    owners,
    products,
    valuations,
    windings,
)
from liars.lying import Hole, Tally

MODULES = (clauses, bundles, owners, definitions, assignments, valuations, claims, folders, windings)
MODULES += (products, counts, constants)
LIARS = {module.__name__.rpartition(".")[2]: module.lie for module in MODULES}


def run(name, seeds, tally=None):
    """Let one liar play a round for each seed, and return what it offered and what was accepted."""
    tally = tally or Tally()
    for seed in seeds:
        try:
            LIARS[name](random.Random(f"{name} {seed}"), tally)
        except Hole as hole:
            raise Hole(f"{name}, seed {seed}: {hole}") from None
        tally.rounds += 1
    return tally
