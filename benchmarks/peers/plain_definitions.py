"""Plain enumeration of a definition: the checker's interpreter, with no shortcut and no pruning.

Arguments: seconds, an instance, a notion, a file of definitions, and for `certify` an allocation.
"""

from __future__ import annotations

import json
import signal
import sys
from pathlib import Path

from verifier.checker import loads
from verifier.checker.definitions.judge import Judge
from verifier.checker.definitions.splitting import Splits
from verifier.checker.instance import Instance
from verifier.checker.language import Definitions


def main(seconds: str, path: str, notion: str, definitions: str, allocation: str | None = None) -> str:
    signal.alarm(int(seconds))
    instance = Instance(loads(Path(path).read_text()), "feasible")
    judge = Judge(instance, Definitions(Path(definitions).read_text()), {"reason": "definition"}, tuple, plain=True)
    is_fair = judge.is_fair_to_all(judge.definitions.notion(notion))
    if allocation:
        bundles = instance.bundles(json.loads(Path(allocation).read_text()))
        return "fair" if is_fair(judge.allocation(bundles)) else "unfair"
    return "found" if any(map(is_fair, Splits(instance, judge.everyone, judge.all_items, tuple))) else "none"


if __name__ == "__main__":
    print(f"{main(*sys.argv[1:])}:")
