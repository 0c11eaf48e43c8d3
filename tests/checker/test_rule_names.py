"""`ef1 check` names the rules that it used, and the manual leads from each name to its proof and its file."""

import re
from pathlib import Path

import verifier

ROOT = Path(__file__).parents[2]
CHECKER = ROOT / "verifier" / "checker"
ROWS = re.findall(r"^\| (`.*`) \| .* \| \[`(.*)`\]", (ROOT / "docs" / "rules.md").read_text(), re.MULTILINE)
FILE_OF = {name: file for names, file in ROWS for name in re.findall(r"`(.*?)`", names)}
# These open a case of a `match` too, but are atoms, or ways to split a proof.
NO_RULES = {"atom", "and", "less", "bad", "atoms", "highest", "lowest"}


def test_each_rule_of_the_checker_is_listed_with_its_file():
    for path in CHECKER.rglob("*.py"):
        text, file = path.read_text(), path.relative_to(CHECKER).as_posix()
        for name in re.findall(r'(?:@rule|uses)\("([\w.]+)"\)', text):
            assert FILE_OF.get(name) == file, name
        steps = re.findall(r'case (?:\["(\w+)"|"(\w+)", \[)', text)
        listed = {name.rpartition(".")[2] for name in FILE_OF if FILE_OF[name] == file}
        assert {a or b for a, b in steps} <= listed | NO_RULES, file


def test_each_listed_rule_is_in_its_file():
    for name, file in FILE_OF.items():
        assert re.search(rf'["\.]{name.rpartition(".")[2]}"', (CHECKER / file).read_text()), name


def test_the_stored_certificates_use_only_listed_rules():
    paths = [path for path in (ROOT / "tests" / "stored").glob("format-*/*") if path.is_dir() or path.suffix == ".json"]
    verdicts = [verdict for verdict in map(verifier.check, paths) if verdict]
    used = {name for verdict in verdicts for name in verdict.rules}
    assert all(verdict.rules for verdict in verdicts) and len(used) > 40 and used <= FILE_OF.keys()


def test_a_verdict_names_its_own_rules_alone(ef1, tmp_path):
    verifier.solve([[1, 1, 1]] * 2, verifier.Uniform(1)).save(tmp_path / "dense.json")
    assert ef1("check", tmp_path / "dense.json", "--json").json["rules"] == ["dense"]
    assert verifier.check(verifier.prove("free", 3, goods=4, method="winding")).rules == ("check_winding",)
    assert verifier.check({"format": 1, "status": "none"}).rules == ()
