"""The examples in the README and the manual run, and print what they show."""

import ast
import csv
import doctest
import json
import re
import shlex
import shutil
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

import verifier
from truth import Literature, Truth
from verifier.cli.arguments import parser

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "results").rglob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = ROOT / "results" / "counterexamples"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_examples_and_links(ef1, page, tmp_path, monkeypatch):
    """`console` blocks are run, `pycon` blocks are doctests, and `json` blocks are instances."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(ROOT / "results", tmp_path / "results")
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ ef1 (.*)\n((?:[^$].*\n|\n)*)", block, re.MULTILINE):
            run = ef1(*shlex.split(command))
            assert run.code in {"error": [2], "unknown": [3]}.get(shown.partition(":")[0], [0, 1]), (command, run.err)
            printed = " ".join((run.err + run.out).split())
            for part in re.split(r"\n|\.\.\.", shown):
                assert " ".join(part.split()) in printed, (command, run.out)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed
    for block in blocks(page, "json"):
        (tmp_path / "shown.json").write_text(block)
        assert verifier.solve(verifier.load("shown.json")).status == "found"
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^-\w ]", "", h).lower().replace(" ", "-") for h in headings], anchor


def test_each_file_that_the_manual_names_is_there():
    folders = [ROOT, ROOT / "verifier", ROOT / "encodings"]
    for page in ("architecture", "paper"):
        for name in re.findall(r"`(\w+/[\w/.]*)`", (ROOT / "docs" / f"{page}.md").read_text()):
            assert any((folder / name).exists() for folder in folders), name


@pytest.mark.parametrize("in_the_checker", [False, True])
def test_each_file_and_each_class_has_a_name_of_its_own(in_the_checker):
    paths = [*(ROOT / "verifier").rglob("*.py"), *(ROOT / "encodings").rglob("*.py")]
    paths = [path for path in paths if ("checker" in path.relative_to(ROOT).parts) == in_the_checker]
    names = Counter(path.name for path in paths if path.stem != "__init__")
    names.update(name for path in paths for name in re.findall(r"^class _?(\w+)", path.read_text(), re.MULTILINE))
    assert not [name for name, count in names.items() if count > 1]


def test_every_option_and_public_name_is_documented():
    commands = parser()._subparsers._group_actions[0].choices.values()
    options = {option for command in commands for action in command._actions for option in action.option_strings}
    assert not [option for option in options - {"-h"} if option not in (ROOT / "docs" / "command-line.md").read_text()]
    assert not [name for name in verifier.__all__ if f"`{name}" not in (ROOT / "docs" / "python.md").read_text()]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*-*.json")), ids=lambda path: path.name)
def test_each_published_counterexample_has_no_ef1_allocation(path):
    instance = verifier.load(path)
    truth = Truth(instance.to_json())
    assert truth.feasible() and not truth.fair("ef1") and verifier.solve(instance, notion="ef1").status == "none"


def test_each_published_failure_of_an_implication_is_one():
    examples = json.loads((EXAMPLES / "implications.json").read_text())
    assert len(examples) == len(re.findall(r"holds to \d+,fails", (ROOT / "results" / "implications.csv").read_text()))
    for name, found in examples.items():
        given, notion = name.split(", ")[1].split(" to ")
        truth = Literature(found["counterexample"])
        bundles = {agent: frozenset(goods) for agent, goods in found["allocation"].items()}
        assert bundles in truth.fair(given) and not truth.is_fair(notion, bundles), name


def test_each_published_constant_has_its_tight_instance():
    examples = json.loads((EXAMPLES / "constants.json").read_text())
    rows = csv.DictReader((ROOT / "results" / "constants.csv").read_text().splitlines())
    for row in (row for row in rows if row["limit"]):
        found = examples[f"{row['agents']} agents, {row['given']} to {row['notion'].replace('?', row['limit'])}"]
        truth, name, limit = Literature(found["counterexample"]), row["notion"][:3], Fraction(row["limit"])
        bundles = {agent: frozenset(goods) for agent, goods in found["allocation"].items()}
        assert bundles in truth.fair(row["given"]) and len(truth.goods) <= int(row["goods"])
        assert truth.is_fair((name, limit), bundles) and not truth.is_fair((name, limit + Fraction(1, 10**9)), bundles)


def test_each_published_failure_of_a_stronger_claim_is_one():
    examples = json.loads((EXAMPLES / "stronger.json").read_text())
    assert len(examples) == len(re.findall(r",\d+,\d+\n", (ROOT / "results" / "stronger.csv").read_text()))
    for name, data in examples.items():
        truth, extra = Literature(data), name.split(" and ")[1]

        def has_more(x, truth=truth, extra=extra):
            if extra != "unenvied":
                return truth.is_fair(extra, x)
            return any(all(truth.utility(k, x[k]) >= truth.utility(k, x[j]) for k in x) for j in x)

        assert truth.fair("ef1") and not any(map(has_more, truth.fair("ef1"))), name


def test_the_soundness_page_names_real_rules_and_real_tests():
    page = (ROOT / "docs" / "soundness.md").read_text()
    tests = "".join(path.read_text() for path in (ROOT / "tests" / "checker").glob("*.py"))
    assert not [name for name in re.findall(r"`(test_\w+)`", page) if f"def {name}(" not in tests]
    source = "".join(path.read_text() for path in (ROOT / "verifier" / "checker").rglob("*.py"))
    steps = set(re.findall(r'^ +case \[?"(\w+)"[],]', source, re.MULTILINE)) - {
        "audit",
        "less",
        "bad",
        "atoms",
        "highest",
        "lowest",
    }
    assert len(steps) > 15 and not [step for step in steps if f"`{step}`" not in page]


def test_the_manual_shows_the_library_as_it_is():
    shown = "\n".join(blocks(ROOT / "docs" / "notions.md", "python")[1:])
    library = (Path(verifier.__file__).parent / "checker" / "library.txt").read_text()
    assert sorted(map(ast.dump, ast.parse(shown).body)) == sorted(map(ast.dump, ast.parse(library).body))
