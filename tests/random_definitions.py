"""Random definitions, ill-typed ones too, on which the engine, the checker's readers and plain Python must agree.

For a long run: PYTHONPATH=tests python -m random_definitions MINUTES [SEED]
"""

import ast
import itertools
import json
import random
import sys
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path

import verifier
from assignment_truth import Assignments, random_assignment
from claim_truth import RandomClaim
from truth import Literature, random_setting, subsets
from verifier.checker.errors import Invalid
from verifier.checker.language import Definitions
from verifier.notions.definitions.library import Library
from verifier.notions.definitions.parsing import Text

LIBRARY = (Path(verifier.__file__).parent / "checker" / "library.txt").read_text()
# For each sort, its forms. A capital in brackets is a part of that sort: Truth, Number, Utility, Agent, item (G),
# Set of items, Crowd of agents, allocation (X), notion (F). `<name:sort>` binds a variable for the whole form.
FORMS = {
    "T": [
        *("[U] >= [U]", "[U] < [U]", "[U] == [U]", "[N] <= [N]", "[N] < [U] <= [U]", "[N] != [N]", "[A] < [A]"),
        *("[A] != [A]", "[G] == [G]", "[S] <= [S]", "[S] == [S]", "[C] > [C]", "[G] in [S]", "[A] not in [C]"),
        *("[A] in [X]", "not [T]", "not [S]", "[T] and [T]", "[T] or [S]", "[T] if [T] else [T]", "[T] == [T]"),
        *("independent([A], [S])", "[F]([A], [X])", "epistemic([A], [X], [F])", "least([A], [X], [F])"),
        *("pairwise([A], [X], F=[F])", "mms([A], [X], alpha=[N])", "efk([A], [X], [N])", "min([T], [T])"),
        *("all([T] for <A> in {X})", "any([T] for <A> in {C} if [T])", "any([T] for <G> in {S})"),
        *("all([T] for <S> in subsets({S}))", "any([T] for <C> in subsets({C}, 1))", "all([T] for <G> in {S})"),
        *("any([T] for <X> in splits({X}))", "all([T] for <X> in rivals({X}))", "any([T] for <X> in rivals({X}))"),
        *("any([T] for <A> in {X} for <G> in {S})", "any([T] for <X> in (rivals({X}) if {T} else splits({X})))"),
    ],
    "N": [
        *("len([S])", "len([X])", "w([A])", "[N] + [T]", "[N] * [N]", "[N] / [N]", "-[N]", "[N] if [T] else [N]"),
        *("sum([T] for <A> in {X})", "max([N] for <G> in {S})", "min([N], [N])", "sum([T] for <X> in rivals({X}))"),
        *("min(([N] for <A> in {C} if [T]), default={N})", "-[T]"),
    ],
    "U": [
        *("v([A], [S])", "v([A], [S])", "v([A], [S])", "[U] + [U]", "[U] - [N]", "[N] * [U]", "[U] / [N]"),
        *("max([U], [U])", "due([A], [X])", "sum([U] for <G> in {S} if [T])", "[U] if [T] else [N]"),
        *("max(([U] for <A> in {X}), default={N})", "min([U] for <X> in rivals({X}))", "rate([A], [S], [A])"),
    ],
    "A": ["min([A], [A])", "max([A] for <A> in {X})", "[A] if [T] else [A]", "min(([A] for <A> in {C}), default={A})"],
    "G": ["[G] if [T] else [G]"],
    "S": [
        "[X][[A]]",
        "[X][[A]]",
        "items([X])",
        "[S] - [S]",
        "[S] | [S]",
        "[S] & [S]",
        "[S] ^ {[G]}",
        "[S] if [T] else [S]",
    ],
    "C": ["agents([X])", "{[A]}", "{[A], [A]}", "[C] - [C]", "[C] | [C]"],
    "X": ["among([X], [C])", "among([X], [C] | {[A]})", "[X] if [T] else [X]"],
    "F": [],
}
LEAVES = {
    "T": ["True", "False", "chores", "v(i, X[i]) >= 2", "ef1(i, X)"],
    "N": ["0", "1", "2", "3 / 4"],
    "U": ["v(i, X[i])"],
    "S": ["X[i]", "items(X)"],
    "C": ["agents(X)", "{i}"],
    "F": ["ef", "ef1", "prop", "balanced", "pareto", "eq1"],
}
ODDITIES = ["len", "rivals", "None", "1.5", "'a'", "X.agents", "(1, 2)", "2 ** 2", "i is i", "+1", "all", "v(i)"]
ODDITIES += ["ef(i, X, 1, 2)", "ef(i, i=i)", "min(1)", "sum(1, 2)", "subsets(X[i])", "splits(X)", "X[0:1]", "{*X}"]
HEADS = ["def f(i: int, X):", "def f(i, X, X):", "def f(i, X) -> bool:", "def f[T](i, X):", "def f(i, X, *more):"]
HEADS += [
    "def f(i, X, k=X):",
    "def f(i, X, k=2):",
    "def f(i):",
    "def f(X, i):",
    "async def f(i, X):",
    "def f(i, X, k=v):",
]


class Writer:
    """With the chance `wrong`, a part is of any sort."""

    def __init__(self, rng, wrong):
        self.rng, self.wrong, self.helpers, self.count = rng, wrong, [], itertools.count()

    def part(self, sort, scope, depth):
        rng = self.rng
        if rng.random() < self.wrong:
            if rng.random() < 0.2:
                return rng.choice(ODDITIES)
            sort = rng.choice(list(FORMS))
        leaves = [name for name, of in scope.items() if of == sort] * 3 + LEAVES.get(sort, [])
        if not leaves:
            raise LookupError
        if depth <= 0 or not FORMS[sort] or rng.random() < (0.75 if sort in "AGX" else 0.15):
            return f"({rng.choice(leaves)})"
        if rng.random() < 0.06:
            return self.helper(sort, scope, depth)
        while True:
            try:
                return f"({self.filled(rng.choice(FORMS[sort]), scope, depth)})"
            except LookupError:
                continue

    def filled(self, form, outer, depth):
        names = {k: f"{form[k + 1].lower()}{next(self.count)}" for k in range(len(form)) if form[k : k + 3 : 2] == "<>"}
        inner, text, k = outer | {name: form[k + 1] for k, name in names.items()}, "", 0
        while k < len(form):
            brackets, sort = form[k : k + 3 : 2], form[k + 1 : k + 2]
            if brackets in ("[]", "{}", "<>") and sort in FORMS:
                text += names.get(k) or self.part(sort, inner if brackets == "[]" else outer, depth - 1)
                k += 3
            else:
                text, k = text + form[k], k + 1
        return text

    def helper(self, sort, scope, depth):
        name, of = f"h{next(self.count)}", self.rng.choice("TNUSCF")
        given = self.part(of, scope, depth - 1)
        self.helpers.append(
            f"def {name}(i, X, p):\n    return {self.part(sort, {'i': 'A', 'X': 'X', 'p': of}, depth - 1)}\n"
        )
        return f"{name}(i, X, {self.rng.choice(['', 'p='])}{given})"


def random_definition(rng):
    writer = Writer(rng, rng.choice([0, 0, 0.03, 0.1]))
    while True:
        try:
            body = writer.part("T", {"i": "A", "X": "X"}, rng.randint(2, 4))
            break
        except LookupError:
            continue
    text = f"{rng.choice(HEADS) if rng.random() < writer.wrong else 'def f(i, X):'}\n    return {body}\n"
    for helper in reversed(writer.helpers):
        text += helper if helper[4 : helper.index("(") + 1] in text else ""
    return text


class _Exact(ast.NodeTransformer):
    """The two ways in which the language differs from Python: `/` is exact, and `and` and `or` give a truth."""

    def visit_BinOp(self, node):
        self.generic_visit(node)
        return _call("Fraction", node.left, node.right) if isinstance(node.op, ast.Div) else node

    def visit_BoolOp(self, node):
        return _call("bool", self.generic_visit(node))


def _call(name, *arguments):
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


def in_python(text, truth):
    """Return the test that an allocation of `truth` meets `f`. It gives None where Python raises an error."""
    agents = truth.agents

    def numbered(x):
        return {agents.index(agent): bundle for agent, bundle in x.items()}

    def splits(X):
        items = tuple(sorted(frozenset().union(*X.values())))
        return map(numbered, truth.splits(tuple(agents[j] for j in X), items))

    names = {
        "Fraction": Fraction,
        "v": lambda i, S: truth.utility(agents[i], frozenset(S)),
        "w": lambda i: truth.w[agents[i]],
        "chores": truth.chores,
        "agents": frozenset,
        "items": lambda X: frozenset().union(*X.values()),
        "among": lambda X, G: {j: X[j] for j in sorted(G)},
        "splits": splits,
        "rivals": lambda X: map(numbered, truth.rivals()) if len(X) == len(agents) else splits(X),
        "subsets": lambda S, most=99: [part for part in subsets(S) if len(part) <= most],
        "independent": lambda i, S: truth.fits(agents[i], frozenset(S)),
    }
    exec(compile(ast.fix_missing_locations(_Exact().visit(ast.parse(LIBRARY + text))), "", "exec"), names)

    def is_fair(x):
        try:
            return all(names["f"](i, numbered(x)) for i in range(len(agents)))
        except (ZeroDivisionError, ValueError, KeyError):
            return None

    return is_fair


def is_well_typed(text):
    try:
        Library([Text("f.py", text)]).expression("f")
        by_engine = True
    except verifier.InputError:
        by_engine = False
    try:
        Definitions(text).notion("f")
        by_checker = True
    except Invalid:
        by_checker = False
    assert by_engine == by_checker, text
    return by_engine


def _stored(result):
    return json.loads(json.dumps(result.to_json()))


def on_an_instance(rng, text):
    """Every answer has passed the checker. The opposite answer must not."""
    if rng.random() < 0.4:
        data, partial = random_assignment(rng)
        truth = Assignments(data, partial)
    else:
        data, partial = random_setting(rng, rng.randint(1, 4), rng.choice([1, 2, 2, 3])), rng.random() < 0.3
        truth = Literature(data, partial)
    partial_has_meaning = not partial or "splits" not in Definitions(text).reached_from(ast.Name("f"))
    if len(truth.goods) > 4 or not partial_has_meaning:
        return "passed over"
    is_fair, options = in_python(text, truth), {"notion": "f", "define": text, "partial": partial, "time_limit": 5}
    instance, case = verifier.load(data), (text, data, partial)
    try:
        result = verifier.solve(instance, **options)
    except verifier.InputError as error:
        assert "has no value" in str(error) and None in map(is_fair, truth.feasible()), case
        return "no value"
    if result.status == "none":
        assert not any(map(is_fair, truth.feasible())), case
    elif result:
        assert is_fair(truth.items(result.allocation)) is not False, case
        lie = {key: entry for key, entry in _stored(result).items() if key not in ("allocation", "leftover")}
        reason = "enumeration" if result.instance.is_compact else "definition"
        assert not verifier.check(lie | {"status": "none", "evidence": {"reason": reason}}), case
    return result.status


def for_all_valuations(rng, text):
    """A `holds` has passed the checker's symbolic reader, and a `refuted` its interpreter."""
    claim = RandomClaim(rng, most_goods=3)
    is_implication = rng.random() < 0.5
    options = claim.options() | {"notion": "f", "given": "feasible" if is_implication else None, "pareto": False}
    try:
        result = verifier.prove(verifier.load(claim.bare), define=text, time_limit=5, **options)
    except verifier.InputError:
        return "no formula"

    def verdicts(data):
        truth = Literature(data, claim.partial)
        return set(map(in_python(text, truth), truth.feasible()))

    case = text, claim.bare, options
    if result.status == "refuted":
        found = verdicts(_stored(result)["counterexample"])
        assert found - {True} if is_implication else True not in found, case
    for _ in range(3 if result else 0):
        found = verdicts(claim.sample(rng))
        assert False not in found if is_implication else found - {False}, case
    return result.status


def one_round(seed):
    rng = random.Random(seed)
    text = random_definition(rng)
    return [on_an_instance(rng, text), for_all_valuations(rng, text)] if is_well_typed(text) else ["ill-typed"]


if __name__ == "__main__":
    end, seen = time.monotonic() + 60 * float(sys.argv[1]), Counter()
    for seed in itertools.count(int(sys.argv[2]) if sys.argv[2:] else random.randrange(10**9)):
        if time.monotonic() > end:
            break
        try:
            seen.update(one_round(seed))
        except Exception as error:
            seen["FAILED"] += 1
            print(f"Seed {seed}: {error!r}", flush=True)
    print(dict(seen))
    sys.exit("FAILED" in seen)
