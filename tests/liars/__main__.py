"""Run the lying provers in turn, on fresh seeds, and print their counts. The exit code is 1 if one finds a hole."""

import argparse
import itertools
import random
import sys
import time

from liars import LIARS, run
from liars.lying import Hole, Tally
from verifier.checker import enumeration

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--minutes", type=float, default=1, help="for all liars together")
parser.add_argument("--seed", type=int, default=random.randrange(10**9), help="the first seed")
parser.add_argument("--only", nargs="+", choices=LIARS, default=list(LIARS))
options = parser.parse_args()

enumeration.MOST_WORK, holes = 0, 0
print(f"Seeds from {options.seed}.")
for name in options.only:
    tally, end, found = Tally(), time.monotonic() + 60 * options.minutes / len(options.only), []
    for seed in itertools.takewhile(lambda _, end=end: time.monotonic() < end, itertools.count(options.seed)):
        try:
            run(name, [seed], tally)
        except Hole as hole:
            found.append(hole)
    print(f"{name}: {tally}, {len(found)} holes", *found[:3], sep="\n  ", flush=True)
    holes += len(found)
sys.exit(holes > 0)
