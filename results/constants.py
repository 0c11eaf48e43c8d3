"""How much fairness is left under a matroid? Run: python results/constants.py FOLDER [SECONDS]

Each best constant goes up in size until a size takes more than SECONDS. It uses the public API, and needs the extra
`catalogue`. FOLDER keeps what is done, so a run resumes. The results are written beside this file.
"""

import csv
import json
import sys
from fractions import Fraction
from itertools import count, product
from pathlib import Path

import verifier

CLAIMS = [("nash", "ef1(?)"), ("ef1", "mms(?)"), ("efx", "mms(?)"), ("eef1", "mms(?)")]
HERE = Path(__file__).parent


def up_to(folder, seconds, agents, given, notion, size):
    """Return the certificate's keys for all matroids with up to `size` goods, or None if nothing was proved."""
    kept = folder / f"{agents}-{given}-{size}.json"
    if not kept.exists():
        claim = {"agents": agents, "given": given, "notion": notion, "max_goods": size}
        result = verifier.sweep("matroids", kept.with_suffix(""), workers=1, time_limit=seconds, **claim)
        print(agents, given, size, result.status, result.message, flush=True)
        keys = (
            {key: result.to_json().get(key) for key in ("constant", "counterexample", "allocation")} if result else None
        )
        kept.write_text(json.dumps(keys))
    return json.loads(kept.read_text())


def main(folder, seconds):
    folder.mkdir(parents=True, exist_ok=True)
    rows, tight = [["agents", "given", "notion", "goods", "proved", "limit"]], {}
    for agents, (given, notion) in product((2, 3), CLAIMS):
        for size in count(agents):
            if not (found := up_to(folder, seconds, agents, given, notion, size)):
                break
            proved, limit = found["constant"]["proved"], found["constant"]["limit"]
            if (limit or size > agents) and Fraction(limit or 10**9) - Fraction(proved) > Fraction(1, 1000):
                break
            rows.append([agents, given, notion, size, proved, limit])
            if limit:
                example = {key: found[key] for key in ("counterexample", "allocation")}
                tight.setdefault(f"{agents} agents, {given} to {notion.replace('?', limit)}", example)
    with (HERE / "constants.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    lines = (f'"{name}": {json.dumps(example)}' for name, example in tight.items())
    (HERE / "counterexamples" / "constants.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 240)
