"""A user's own definitions: what they mean, and how a mistake in one is reported."""

import json
import random
from fractions import Fraction
from pathlib import Path

import pytest

import verifier
from mutations import mutated_text
from truth import Literature, frozen, random_setting, subsets
from verifier.methods import when
from verifier.methods.by_definition import enumeration

EXAMPLES = Path(__file__).parents[2] / "examples"
ESTATE = EXAMPLES / "estate.csv"


def best_split(t, i, x):
    return max(min(t.utility(i, part) for part in y.values()) for y in t.feasible())


# Each body, and the same in plain Python on the truth `t`.
BODIES = {
    "all(v(i, X[i]) >= v(i, X[j]) for j in X if i < j)": lambda t, i, x: all(
        t.utility(i, x[i]) >= t.utility(i, x[j]) for j in x if i < j
    ),
    "v(i, X[i]) >= max(min(v(i, Y[j]) for j in Y) for Y in splits(X))": lambda t, i, x: (
        t.utility(i, x[i]) >= best_split(t, i, x)
    ),
    "not any(all(v(i, Y[j]) > v(i, X[i]) for j in X) for Y in splits(X))": lambda t, i, x: (
        t.utility(i, x[i]) >= best_split(t, i, x)
    ),
    "any(Y[i] < X[i] or len(Y[i]) == 0 for Y in splits(X) if not Y[i] - X[i])": lambda t, i, x: any(
        y[i] < x[i] or not y[i] for y in t.feasible()
    ),
    "sum(v(i, X[j]) > v(i, X[i]) for j in agents(X) - {i}) <= len(X) / 3": lambda t, i, x: (
        3 * sum(t.utility(i, x[j]) > t.utility(i, x[i]) for j in x) <= len(x)
    ),
    "not X[i] or v(i, X[i]) / len(X[i]) >= v(i, items(X)) / len(items(X))": lambda t, i, x: (
        not x[i] or Fraction(t.utility(i, x[i]), len(x[i])) >= Fraction(t.utility(i, frozenset(t.goods)), len(t.goods))
    ),
    "-1 <= len(X[i]) - max(len(X[j]) for j in X) < 1 and all(g in items(X) and g not in X[i] ^ {g} for g in X[i])": (
        lambda t, i, x: len(x[i]) + 1 >= max(map(len, x.values()))
    ),
    "v(i, X[i]) + max((v(i, {g}) for j in X if j != i for g in X[j]), default=0) >= min(due(i, X), 2 * w(i))": (
        lambda t, i, x: (
            t.utility(i, x[i]) + max((t.utility(i, frozenset([g])) for g in t.goods if g not in x[i]), default=0)
            >= min(t.utility(i, frozenset(t.goods)) * t.w[i] / sum(t.w.values()), 2 * t.w[i])
        )
    ),
    "all(len(S) <= len(X[i]) + (1 if chores else 0) for j in X for S in subsets(X[j]) if independent(i, S))": (
        lambda t, i, x: all(len(s) <= len(x[i]) + t.chores for j in x for s in subsets(x[j]) if t.fits(i, s))
    ),
    "sum(v(j, X[j] & X[i]) - v(j, {g}) for j in X for g in X[j]) <= 1 + v(i, X[i])": lambda t, i, x: (
        sum(t.utility(j, x[j] & x[i]) - t.utility(j, frozenset([g])) for j in x for g in x[j]) <= 1 + t.utility(i, x[i])
    ),
    "efk(i, X, k=2, alpha=3 / 4) and all(j == i or i not in G for j in X for G in subsets({j}))": lambda t, i, x: (
        t.meets(("efk", 2, "3/4"), i, x)
    ),
}


@pytest.mark.parametrize("body", BODIES, ids=range(len(BODIES)))
def test_a_definition_means_what_it_says(body, monkeypatch):
    rng, asked = random.Random(body), {"notion": "mine", "define": f"def mine(i, X):\n    return {body}\n"}
    monkeypatch.setattr(when, "GUIDED_STEPS", 0)
    for _ in range(10):
        monkeypatch.setattr(enumeration, "SIEVED_FROM", rng.choice([0, 10**9]))
        truth = Literature(random_setting(rng, 4, rng.randint(2, 3)))
        instance = verifier.load(truth.data)
        fair = [x for x in truth.feasible() if all(BODIES[body](truth, i, x) for i in x)]
        result = verifier.solve(instance, **asked)
        assert frozen(result.allocation) in fair if fair else result.status == "none"
        for bundles in rng.sample(truth.feasible(), min(4, len(truth.feasible()))):
            assert bool(verifier.certify(instance, allocation=bundles, **asked)) == (bundles in fair)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("def f(i, X):\n    return porp(i, X)", 'line 2: the name "porp" is not defined. Did you mean "prop"?'),
        (
            "def f(i, X): return g(i, X)\n\ndef g(i, X): return f(i, X)",
            "line 3: the definitions call each other in a circle",
        ),
        ("def g(i, X, F): return F(i, X, F)\ndef f(i, X): return g(i, X, g)", "line 1: g is given itself"),
        (
            "def f(i, X):\n  return (1 <\n   v(i, X[i]) * v(i, X[i]))",
            'line 3: "v(i, X[i]) * v(i, X[i])" multiplies two',
        ),
        ("def f(i, X): return rate(i, X[i], i) * due(i, X) > 1", "multiplies two utilities"),
        ("def f(i, X): return 1 / v(i, X[i]) > 1", "divides by a utility"),
        ("def f(i, X): return ef(i, X, v(i, X[i]))", "line 1: in this call of ef"),
        ("def f(i, X): return ef1(X, i)", "line 1: in this call of ef1, i is an allocation"),
        ("def f(i, X): return efk(i, X)", "the arguments do not fit efk(i, X, k, alpha=1)"),
        ("def f(i, X): return v(X[i]) > 0", "v takes an agent and a set of items"),
        ("def f(i, X): return all(v(i, g) > 0 for g in X[i])", '"g" is an item, where a set of items is needed'),
        ("def f(i, X): return v(i, X[i]) > 0.5", "Write a fraction"),
        ("def f(i, X): return v(i, X[i])", "gives a utility, not true or false"),
        ("def f(i, X): return v(i, X[i]) / (len(X) - 3) > 0", "divides by zero"),
        ("def f(i, X): return min(v(i, {g}) for g in X[i] - X[i]) > 0", "the min of nothing"),
        ("def f(i, X): return X.__class__", "outside the language"),
        ("def f(i, X): return __import__('os')", '"__import__" is not defined'),
        ("def f(i, X): return any([True])", "any takes one generator"),
        ("def f(i, X): return 2 ** 3 > 1", "outside the language"),
        ("import os\nos.mkdir('ran')", "line 1: only a def may stand here"),
        ("def f(i, X):\n    y = 1\n    return True", "line 2: a definition is an optional docstring and one return"),
        ("def f(i, X) return", "line 1: cannot be parsed"),
        ("\n\ndef ef1(i, X): return True", 'line 3: "ef1" is built in'),
        ("def f(i, X): return True\ndef f(i, X): return True", "already defined"),
        ("def f(i, X): return True\ndef unused(i, X): return nothing", 'line 2: the name "nothing"'),
        ("def f(i, X): return " + "not " * 100 + "True", "limit of 80 levels"),
        ("def f(i, X): return 0 < " + "1 + " * 9000 + "1", "limit of 80 levels"),
        ("def f(i, X): return " + "(" * 500 + ")" * 500, "cannot be parsed"),
        (
            "def f(i, X): return f1(i, X)\n"
            + "".join(f"def f{k}(i, X): return f{k + 1}(i, X)\n" for k in range(1, 500)),
            "limit",
        ),
        ("#" * 50_000, "limit of 40,000 characters"),
        ("def g(i, X): return True", 'names "f", which is not defined'),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_gets_its_line_and_cause(ef1, write, text, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = ef1("solve", ESTATE, "--define", write("mine.py", text), "--notion", "f")
    assert run.code == 2 and said in run.err and not (tmp_path / "ran").exists()
    assert "line " not in said or "mine.py: line" in run.err


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--notion", "pmm"], 'Did you mean "pmms"?'),
        (["--notion", "ef1 and"], "cannot be parsed"),
        (["--notion", "not ef1"], "is no notion"),
        (["--notion", "mms(0.75)"], "3/4"),
        (["--notion", "mms(1/0)"], "divides by zero"),
        (["--notion", "mms(ef1)"], "alpha is a notion"),
        (["--notion", "epistemic"], "epistemic(F)"),
        (["--notion", "epistemic(3)"], "F is a number"),
        (["--notion", "epistemic(efk)"], "efk"),
        (["--notion", "due"], "not true or false"),
        (["--notion", "eefx", "--mixed"], '"efx" is for goods or for chores'),
        (["--notion", "prop1", "--mixed", "--objective", "nash"], "goods only"),
        (["--notion", "pmms", "--partial"], "--partial"),
        (["--notion", "aps", "--capacity", 2], "every bundle is allowed"),
        (["--notion", "prop1", "--oracle", "sat"], "--oracle"),
        (["--define", "missing.py"], "missing.py: cannot be read"),
    ],
)
def test_a_notion_with_no_meaning_is_refused(ef1, options, said):
    run = ef1("solve", ESTATE, *options)
    assert run.code == 2 and said in run.err


def test_a_mangled_file_is_refused_or_answered(ef1, write):
    text, rng, codes = (EXAMPLES / "my-notions.txt").read_text(), random.Random(0), set()
    words = [
        "i",
        "X",
        "j",
        "S",
        "{i}",
        "X[i]",
        "2",
        "ef",
        "chores",
        "splits(X)",
        "subsets",
        "len",
        "sum",
        "w(i)",
        "aps",
    ]
    rows = write("rows.json", {"goods": list("abc"), "valuations": {"A": [1, 2, 4], "B": [2, 0, 1]}})
    for _ in range(300):
        old = rng.choice([word for word in words if word in text])
        parts = text.split(old)
        cut = rng.randrange(1, len(parts))
        swapped = old.join(parts[:cut]) + rng.choice(words) + old.join(parts[cut:])
        path = write("mine.py", mutated_text(rng, text) if rng.random() < 0.2 else swapped)
        codes.add(code := ef1("solve", rows, "--define", path, "--notion", "ef2 and unenvied_first").code)
        assert code in (0, 1, 2), path.read_text()
    assert codes >= {0, 2}


def test_a_certificate_holds_just_the_definitions_that_it_uses(ef1, write, tmp_path):
    helper = write("helper.py", '"Helpers."\r\ndef half(i, X):\r\n\t"\\mu/2"\r\n\treturn due(i, X) / 2  # here\r\n')
    main = write(
        "main.py", "def idle(i, X): return True\ndef f(i, X, F=ef1): return v(i, X[i]) >= half(i, X) and F(i, X)"
    )
    run = ef1("solve", ESTATE, "--define", main, "--define", helper, "--notion", "f", "-o", tmp_path / "c.json")
    text = json.loads((tmp_path / "c.json").read_text())["definitions"]
    assert run.code == 0 and "def half" in text and "def f" in text and "idle" not in text
    assert "f, as the certificate defines it," in ef1("check", tmp_path / "c.json").out


ENDLESS = [
    "all(len(S) + len(T) + len(U) >= 0 for S in subsets(items(X)) for T in subsets(items(X)) for U in subsets(S | T))",
    "all(" + "len(X) > 0 " + " ".join(f"for g{k} in items(X)" for k in range(30)) + ")",
    "all(any(Z[i] == Y[i] for Z in splits(Y)) for Y in splits(X))",
    "s0(3) > 0\n" + "".join(f"def s{k}(x): return s{k + 1}(x * x)\n" for k in range(24)) + "def s24(x): return x",
]


@pytest.mark.parametrize("body", ENDLESS, ids=["subsets", "loops", "splits", "squares"])
def test_an_endless_definition_is_unknown_even_in_a_certificate(ef1, write, body):
    goods, text = list(map(str, range(28))), f"def f(i, X): return {body}"
    instance, allocation = {"goods": goods, "valuations": {"A": {}, "B": {}}}, {"A": goods}
    files = write("i.json", instance), write("a.json", allocation)
    assert ef1("certify", *files, "--define", write("f.py", text), "--notion", "f", "--time-limit", 0.3).code == 3
    claim = {"format": 3, "status": "fair", "notion": "f", "definitions": text, "instance": instance}
    assert ef1("check", write("c.json", claim | {"allocation": allocation}), "--time-limit", 0.3).code == 3
