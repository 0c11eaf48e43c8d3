"""Random verdicts of every kind, and ways to run their exports.

For a long run, with Lean: PYTHONPATH=tests python -m exporting FIRST_SEED COUNT
"""

import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import verifier
from random_definitions import is_well_typed, random_definition
from truth import BUILT_IN, EXPRESSIONS, applies, random_setting, written
from verifier.exports.lean.lean_file import to_lean
from verifier.exports.statement import read_statement

LEAN = shutil.which("lean") or shutil.which("lean", path=Path(__file__).parents[1] / "build" / "lean" / "bin")
OF_FORMAT_5 = ["count", "constant", "constant-of-a-claim", "refuted-nash", "found-leximin"]
INSTANCE = "/-! ## The instance -/"


def random_verdict(seed):
    """Return a found, none, fair or unfair, for a built-in notion or a random definition."""
    rng = random.Random(seed)
    while True:
        data, partial = random_setting(rng, rng.randint(1, 4), rng.choice([1, 2, 2, 3])), rng.random() < 0.25
        if seed % 2:
            options = {"notion": "f", "define": random_definition(rng)}
            if not is_well_typed(options["define"]):
                continue
        elif applies(notion := rng.choice(BUILT_IN + EXPRESSIONS), data, partial):
            options = {"notion": written(notion)}
        else:
            continue
        instance, options = verifier.load(data), options | {"partial": partial, "pareto": rng.random() < 0.2}
        owners = {good: rng.choice(instance.agents) for good in instance.goods if rng.random() < 0.95}
        allocation = {agent: [good for good in owners if owners[good] == agent] for agent in instance.agents}
        try:
            if rng.random() < 0.5:
                result = verifier.solve(instance, time_limit=5, **options)
            else:
                result = verifier.certify(instance, allocation=allocation, time_limit=5, **options)
        except verifier.InputError:
            continue
        if result.status != "unknown" and "aps" not in options["notion"] + options.get("define", ""):
            return result


def opposite(statement):
    """Return a false statement: one that the certificate of this one refutes."""
    if statement.met:
        return replace(statement, met=None, failed=statement.met)
    if statement.failed:
        return replace(statement, met=statement.failed, failed=None)
    nothing = [[] for _ in statement.instance.agents]
    return replace(
        statement,
        impossible=None,
        met=statement.impossible,
        allocation=[list(range(len(statement.instance.goods))), *nothing[1:]],
    )


def true_and_false(name):
    """Return the statement of a stored certificate, and that of one with another number or allocation."""
    true = read_statement(json.loads((Path(__file__).parent / "stored" / "format-5" / f"{name}.json").read_text()))
    if true.count:
        return true, replace(true, count=true.count + 1)
    return true, replace(true, allocation=true.allocation[::-1] if name != "constant-of-a-claim" else [[0, 2], [1, 3]])


def run_script(path):
    return subprocess.run([sys.executable, "-I", path], capture_output=True, text=True, check=False)


def verdict_of_script(text):
    """Run a script in this process, which is quicker."""
    names = {"__name__": "script"}
    exec(text, names)
    return bool(names["claim"]())


def run_lean(path):
    return subprocess.run([LEAN, path], capture_output=True, text=True, check=False, timeout=900)


def verdicts_of_lean(texts, folder):
    """Check many exports in one run, each in a namespace after their common start. Tell which Lean accepts."""
    start = texts[0][: texts[0].index(INSTANCE)]
    parts = [f"namespace Case{k}\n{text.removeprefix(start)}end Case{k}\n" for k, text in enumerate(texts)]
    (path := Path(folder) / "many.lean").write_text(start + "".join(parts), "utf-8")
    printed = run_lean(path).stdout
    axioms = dict(re.findall(r"^'Case(\d+)\.claim' (.*?(?:\]|any axioms))$", printed, re.MULTILINE | re.DOTALL))
    # A false claim must fail where the kernel decides it, and not because the file is malformed.
    errors = re.findall(r"^\S+:\d+:\d+: error.*(?:\n(?!\S+:\d+:\d+: |').*)*", printed, re.MULTILINE)
    assert all("decide" in error for error in errors), [error[:1500] for error in errors if "decide" not in error][:2]
    return ["sorryAx" not in axioms[str(k)] for k in range(len(texts))]


def statements(seeds):
    """Return the statement of each seed, and then the opposite of each."""
    true = [read_statement(random_verdict(seed).to_json()) for seed in seeds]
    return [*true, *map(opposite, true)]


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count, 5):
        with tempfile.TemporaryDirectory() as folder:
            found = verdicts_of_lean(list(map(to_lean, statements(range(seed, seed + 5)))), folder)
        assert found == [True] * 5 + [False] * 5, (seed, found)
        print(f"Seeds {seed} to {seed + 4} agree.", flush=True)
