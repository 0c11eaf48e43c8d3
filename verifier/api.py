"""The public functions. Everything goes in and comes back in the caller's own names."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from verifier import files
from verifier.answers.result import Result, check_result
from verifier.checker import Verdict
from verifier.files.certificates import check_certificate, read_certificate
from verifier.files.definitions import read_texts
from verifier.methods.feasibility import fewest_parts
from verifier.model import limits, promises
from verifier.model.given import Bundles, Entitlements, Goods, Independence, OwnName, Structures, Valuations, Values
from verifier.model.instance import Instance
from verifier.model.instance_json import instance_from_json
from verifier.model.names import choose, distinct, good_names
from verifier.model.numbers import whole
from verifier.model.rules import GivenRules, require_known
from verifier.notions.definitions.syntax import has_a_blank
from verifier.questions.claim import PAST_THE_LIMIT, Claim, ask_for_all
from verifier.questions.question import Effort, ask, form_for
from verifier.questions.valuation_classes import class_named
from verifier.runtime import timing
from verifier.runtime.errors import InputError, at
from verifier.runtime.storage import write_atomically
from verifier.solving.solve import solve as solve_instance

if TYPE_CHECKING:
    from verifier.notions.definitions.parsing import Text
    from verifier.questions.blank import Blank

PathLike = str | os.PathLike[str]
Definitions = PathLike | Iterable[PathLike] | None


def _instance(
    valuations: Any, structure: Any, chores: bool = False, mixed: bool = False, entitlements: Any = None, **parts: Any
) -> Instance:
    given = valuations if valuations is not None else structure
    if not isinstance(given, Instance):
        return Instance(valuations, structure, chores=chores, mixed=mixed, entitlements=entitlements, **parts)
    require_known(parts.keys() - {"structures", "goods", "order"})
    if any(part is not None and part is not False for part in parts.values()) or (
        given is valuations and structure is not None
    ):
        raise InputError("An Instance already has its goods, structures, copies and order. Leave them out.")
    given = given.as_chores() if chores else given
    given = given.as_mixed() if mixed else given
    return given if entitlements is None else given.with_entitlements(entitlements)


def _without_blank(notion: str, texts: Sequence[Text], kind: str) -> tuple[str, Blank | None]:
    """If the notion has a `?`, return it with some number in that place, and the means to put in any other."""
    if not has_a_blank(notion):
        return notion, None
    from verifier.questions.blank import read_blank, with_number

    blank = read_blank(notion, texts, kind)
    return with_number(blank.text, 1), blank


def _kind_in_a_claim(instance: Instance, valuations: str, mixed: bool) -> str:
    return "mixed" if mixed or "mixed" in class_named(valuations).words else instance.kind


def _path(given: PathLike | None) -> Path | None:
    return None if given is None else Path(given)


def _alike(values: Any, structure: Any, parts: int, goods: Goods, chores: bool = False) -> Instance:
    with at("parts"):
        limits.require_size(whole(parts, 1), 0)
    return Instance(dict.fromkeys(range(parts), values), structure, goods=goods, chores=chores)


def load(source: PathLike | Mapping[str, Any], **options: Any) -> Instance:
    """Read an instance from any file that `ef1 solve` reads, or from the object of an instance file.

    The options are those of the command line, such as `weight`, `no_header` and `scores`. `needs_values=False`
    reads a graph for its structure alone. What is left out, and any warning, goes to the logger "verifier".
    """
    if isinstance(source, Mapping):
        given = files.Options.of(**{key: options[key] for key in ("chores", "mixed", "entitlements") if key in options})
        return _instance(instance_from_json(source, given.mixed), None, given.chores, given.mixed, given.entitlements)
    return _logged(files.read(source, files.Options.of(**options)))


def load_each(path: PathLike, **options: Any) -> Iterator[Instance]:
    """Yield every graph or instance in a file, as `--each` does. A graph has values only if the options give it any."""
    return map(_logged, files.read_each(path, files.Options.of(**{"needs_values": None} | options)))


def show(path: PathLike, **options: Any) -> files.Reading:
    """Run `ef1 show`: return the instance in a file, with how it was understood and all that was left out."""
    return files.read(path, files.Options.of(**{"needs_values": None} | options))


def _logged(reading: files.Reading) -> Instance:
    for line in reading.cautions():
        timing.current().warn(f"{reading.name}: {line}")
    return reading.instance


def solve(
    valuations: Instance | Valuations,
    structure: Independence | None = None,
    *,
    structures: Structures = None,
    goods: Goods = None,
    chores: bool = False,
    notion: str | None = None,
    oracle: str = "auto",
    method: str = "auto",
    order: Goods = None,
    explain: bool = False,
    objective: str | None = None,
    pareto: bool = False,
    partial: bool = False,
    define: Definitions = None,
    entitlements: Entitlements = None,
    mixed: bool = False,
    count: bool = False,
    all: bool = False,
    time_limit: float | None = None,
    **rules: Unpack[GivenRules],
) -> Result:
    """Find a fair allocation (`found`), or prove that there is none (`none`).

    The first arguments are those of `Instance`, or an `Instance`. `notion` is an expression such as "mms(3/4)", over
    the built-in notions and those of `define`, which is a file or a text. It is "epistemic-ef1" unless `method` is
    "cyclic". A `method` that is named is tried alone. `objective` is "nash", "leximin" or "utilitarian". `pareto`
    also demands Pareto optimality. With `partial`, the goods that no bundle can take are left over. `count` counts the
    allocations that are as asked, and `all` lists them too.

    >>> result = solve({"Ann": {"a": 3, "b": 1}, "Bo": {"a": 1, "b": 3}}, notion="ef")
    >>> result.allocation
    {'Ann': ['a'], 'Bo': ['b']}
    """
    instance = _instance(
        valuations, structure, chores, mixed, entitlements, structures=structures, goods=goods, order=order, **rules
    )
    effort = Effort(time_limit, oracle, method, explain)
    if notion is None:
        notion = "ef1" if method == "cyclic" else "epistemic-ef1"
    instance = form_for(instance, notion, partial, effort, count or all)
    asked: dict[str, Any] = {
        "objective": objective,
        "pareto": pareto,
        "partial": partial,
        "count": count,
        "lists_all": all,
    }
    notion, blank = _without_blank(notion, texts := read_texts(define), instance.kind)
    question = ask(instance, notion, texts, **asked)
    if blank:
        from verifier.solving.best_constant import solve_for_constant

        return solve_for_constant(instance, question, blank, effort)
    return solve_instance(instance, question, effort)


def certify(
    valuations: Instance | Valuations,
    structure: Independence | None = None,
    *,
    allocation: Bundles,
    structures: Structures = None,
    goods: Goods = None,
    chores: bool = False,
    notion: str = "epistemic-ef1",
    oracle: str = "auto",
    method: str = "auto",
    pareto: bool = False,
    partial: bool = False,
    define: Definitions = None,
    entitlements: Entitlements = None,
    mixed: bool = False,
    time_limit: float | None = None,
    **rules: Unpack[GivenRules],
) -> Result:
    """Decide whether `allocation` is feasible and fair (`fair`) or not (`unfair`).

    >>> certify({"Ann": [1, 1], "Bo": [1, 1]}, allocation={"Ann": [0, 1]}).status
    'unfair'
    """
    from verifier.solving.certify import certify as certify_instance

    instance = _instance(
        valuations, structure, chores, mixed, entitlements, structures=structures, goods=goods, **rules
    )
    effort = Effort(time_limit, oracle, method)
    instance = form_for(instance, notion, partial, effort)
    notion, blank = _without_blank(notion, texts := read_texts(define), instance.kind)
    question = ask(instance, notion, texts, pareto=pareto, partial=partial)
    if blank:
        from verifier.solving.best_constant import certify_for_constant

        return certify_for_constant(instance, allocation, question, blank, effort)
    return certify_instance(instance, allocation, question, effort)


def audit(
    valuations: Instance | Valuations,
    structure: Independence | None = None,
    *,
    allocation: Bundles,
    structures: Structures = None,
    goods: Goods = None,
    chores: bool = False,
    partial: bool = False,
    define: Definitions = None,
    entitlements: Entitlements = None,
    mixed: bool = False,
    time_limit: float | None = None,
    **rules: Unpack[GivenRules],
) -> Result:
    """Judge `allocation` by each built-in notion, and by those of `define`. The result is true if it is feasible.

    So its status `fair` means feasible, even if no notion is met. The verdicts are in `notions`.

    >>> notions = audit({"Ann": [3, 1], "Bo": [3, 1]}, allocation={"Ann": [0], "Bo": [1]}).notions
    >>> notions["ef"], notions["efx"], notions["mms"]
    ('unfair', 'fair', 'fair')
    """
    from verifier.solving.audit import audit as audit_instance

    instance = _instance(
        valuations, structure, chores, mixed, entitlements, structures=structures, goods=goods, **rules
    )
    instance = form_for(instance, None, partial, Effort())
    return audit_instance(instance, allocation, read_texts(define), partial, Effort(time_limit))


def check(certificate: Result | Mapping[str, Any] | PathLike) -> Verdict:
    """Run the independent checker on a result, a certificate, its file or a search folder."""
    if isinstance(certificate, Result):
        return check_result(certificate)
    if isinstance(certificate, Mapping):
        return check_certificate(certificate, Path())
    return check_certificate(*read_certificate(certificate))


def order(
    structure: Instance | Independence, *, goods: Goods = None, method: str = "auto", time_limit: float | None = None
) -> Result:
    """Find a Hamiltonian cyclic ordering of a matroid (`found`), or prove that there is none (`none`)."""
    from verifier.solving.order import order as order_instance

    return order_instance(_instance(None, structure, goods=goods), Effort(time_limit, method=method))


def denser_set(structure: Instance | Independence, *, goods: Goods = None) -> list[OwnName] | None:
    """Return a set with more goods for each unit of rank than the matroid, or None if it is uniformly dense."""
    from verifier.matroids import density
    from verifier.solving.order import require_matroid

    instance = _instance(None, structure, goods=goods)
    matroid = require_matroid(instance)
    promises.tested(instance)
    dense = density.denser_set(matroid, len(instance.goods))
    return None if dense is None else instance.names(dense)


def chromatic_number(
    structure: Instance | Independence, *, goods: Goods = None, time_limit: float | None = None
) -> int:
    """Return the least number of independent sets that the goods fit into."""
    with timing.limited(time_limit):
        promises.tested(instance := _instance(None, structure, goods=goods))
        return fewest_parts(instance)


def ef1_color(
    values: Values,
    structure: Independence | None,
    parts: int,
    *,
    goods: Goods = None,
    chores: bool = False,
    oracle: str = "auto",
    time_limit: float | None = None,
) -> list[list[OwnName]] | None:
    """EF1Color: split the goods into `parts` independent sets that are EF1 for one valuation, or return None."""
    from verifier.solving import routines

    return routines.ef1_color(_alike(values, structure, parts, goods, chores), Effort(time_limit, oracle))


def is_epi_bundle(
    values: Values,
    structure: Independence | None,
    bundle: Iterable[OwnName],
    parts: int,
    *,
    goods: Goods = None,
    chores: bool = False,
    oracle: str = "auto",
    time_limit: float | None = None,
) -> list[list[OwnName]] | None:
    """IsEpiBundle: return the `parts` - 1 other bundles of a witness for `bundle`, or None if it has none."""
    from verifier.solving import routines

    return routines.is_epi_bundle(_alike(values, structure, parts, goods, chores), bundle, Effort(time_limit, oracle))


def build_epi_ef1_partition(
    valuations: Instance | Valuations,
    structure: Independence | None = None,
    *,
    goods: Goods = None,
    chores: bool = False,
    split: Iterable[Iterable[OwnName]] | None = None,
    oracle: str = "auto",
    time_limit: float | None = None,
) -> Result:
    """BuildEpiEF1Partition, with its levels in `result.details["levels"]`.

    `split` stands in for the first answer of EF1Color, for which the first agent is the divider.
    """
    from verifier.solving import routines

    instance = _instance(valuations, structure, chores, goods=goods)
    return routines.build_epi_ef1_partition(instance, split, Effort(time_limit, oracle))


def cyclic_ef1_cut(order: Sequence[OwnName], values: Values) -> tuple[list[OwnName], list[OwnName]]:
    """CyclicEF1Cut: two arcs of the cycle `order` that are EF1 for a monotone valuation, in O(log m) calls.

    >>> cyclic_ef1_cut(["a", "b", "c"], len)
    (['a'], ['b', 'c'])
    """
    from verifier.paper.cyclic_cut import cyclic_cut

    with at("order"):
        goods = distinct(order)
    valuation = Instance({"values": values}, goods=goods).numbered_valuations()[0]
    first, second = cyclic_cut(range(len(goods)), valuation.value)
    # The good that the proof removes is an end of the heavier arc, so the check needs few calls too.
    light, heavy = sorted((first, second), key=valuation.value)
    if min(map(valuation.value, (heavy, heavy[1:], heavy[:-1]))) > valuation.value(light):
        raise InputError("The valuation is not monotone: the cut that must be EF1 for a monotone one is not.")
    return [goods[good] for good in first], [goods[good] for good in second]


def prove(
    structure: Instance | Independence | str | None = None,
    agents: int | None = None,
    *,
    structures: Structures = None,
    goods: Goods | int = None,
    chores: bool = False,
    notion: str = "ef1",
    given: str | None = None,
    define: Definitions = None,
    valuations: str = "additive",
    entitlements: Entitlements = None,
    mixed: bool = False,
    pareto: bool = False,
    partial: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    state: PathLike | None = None,
    method: str = "auto",
    estimate: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
) -> Result:
    """Decide whether, for all valuations of a class, some allocation meets `notion`; or each that meets `given`.

    `structure` may be "free", with a number of `goods`. `valuations` is a list of words such as "identical,positive".
    The answer is `holds`, or `refuted` with a `counterexample` and for an implication its `allocation`. The folder
    `state` lets a long proof resume, and `estimate` only predicts its cost.

    >>> prove("free", 2, goods=3, given="ef1", notion="mms", valuations="identical,positive").status
    'refuted'
    """
    from verifier.claims.prove import prove as prove_instance

    instance = _subject(structure, structures, goods, chores, ["free"])
    texts, kind = read_texts(define), _kind_in_a_claim(instance, valuations, mixed)
    notion, blank = (notion, None) if estimate else _without_blank(notion, texts, kind)
    claim = _claim(instance, None, agents, valuations, mixed, entitlements, notion, given, texts, pareto, partial)
    _require_sat_for(estimate, method)
    effort = Effort(time_limit, method=method, workers=workers, scheduler=scheduler, seed=seed, folder=_path(state))
    if estimate:
        from verifier.claims.estimate import estimate_proof

        return estimate_proof(instance, claim, effort)
    if blank:
        from verifier.claims.claim_constant import prove_for_constant

        return prove_for_constant(instance, claim, blank, effort)
    return prove_instance(instance, claim, effort)


def _claim(
    instance: Instance,
    target: str | None,
    agents: int | None,
    valuations: str,
    mixed: bool,
    entitlements: Entitlements,
    notion: str,
    given: str | None,
    texts: Sequence[Text],
    pareto: bool,
    partial: bool,
) -> Claim:
    from verifier.claims.targets.scope import defaults_of

    valuations = f"{valuations},mixed" if mixed else valuations
    if target is not None:
        agents, valuations = defaults_of(target, agents, valuations, entitlements)
    return ask_for_all(instance, notion, texts, given, agents, valuations, entitlements, pareto, partial)


def _require_sat_for(estimate: bool, method: str) -> None:
    if estimate and method not in ("auto", "sat"):
        raise InputError(f"--estimate prices a proof by SAT, so it cannot go with --method {method}.")


def _subject(subject: Any, structures: Any, goods: Goods | int, chores: bool, targets: Sequence[str]) -> Instance:
    """Return the structure of a claim; or for a target, its goods with no structure."""
    if not isinstance(subject, str):
        return _instance(
            None, subject, chores, structures=structures, goods=range(goods) if isinstance(goods, int) else goods
        )
    choose(subject, dict.fromkeys(targets), "The target")
    if structures is not None:
        raise InputError(f"The target {subject} takes no structures. Leave them out.")
    with at("--goods"):
        if goods is None or (size := whole(goods, 1)) > limits.CLAIM_SIZE:
            raise InputError(f"must give the number of goods for {subject}, up to {limits.CLAIM_SIZE}.")
    return Instance(goods=good_names(size), chores=chores)


def hunt(
    subject: Instance | Independence | str | None = None,
    agents: int | None = None,
    *,
    structures: Structures = None,
    goods: Goods | int = None,
    chores: bool = False,
    notion: str = "ef1",
    given: str | None = None,
    define: Definitions = None,
    valuations: str = "additive",
    entitlements: Entitlements = None,
    mixed: bool = False,
    pareto: bool = False,
    partial: bool = False,
    structure_class: str | None = None,
    out: PathLike | None = None,
    seed: int = 0,
    workers: int | None = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
) -> Result:
    """Look for a counterexample among symmetric and nearly tied valuations. The answer is `refuted` or `unknown`.

    `subject` is a structure, as for `prove`. Or it is a target such as "conjecture-2" or "free", and `goods` a number.
    """
    from verifier.claims.hunting.hunt import hunt_for, hunt_on
    from verifier.claims.targets.scope import TARGETS

    target = subject if isinstance(subject, str) else None
    if target is None and structure_class:
        raise InputError("--class is for a target. An instance has its own structure.")
    instance = _subject(subject, structures, goods, chores, list(TARGETS))
    texts = read_texts(define)
    claim = _claim(instance, target, agents, valuations, mixed, entitlements, notion, given, texts, pareto, partial)
    if len(instance.goods) > limits.CLAIM_SIZE:
        raise InputError(PAST_THE_LIMIT)
    effort = Effort(time_limit, workers=workers, scheduler=scheduler, seed=seed, folder=_path(out))
    if target is None:
        return hunt_on(instance, claim, effort)
    return hunt_for(target, structure_class, instance, claim, effort)


def sweep(
    target: str,
    out: PathLike,
    *,
    agents: int | None = None,
    max_goods: int = 6,
    chores: bool = False,
    notion: str = "ef1",
    given: str | None = None,
    define: Definitions = None,
    valuations: str = "additive",
    entitlements: Entitlements = None,
    mixed: bool = False,
    pareto: bool = False,
    partial: bool = False,
    structure_class: str | None = None,
    uniform: int | None = None,
    catalogue: bool = True,
    sample: int | None = None,
    method: str = "auto",
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    estimate: bool = False,
) -> Result:
    """Run `ef1 search`: decide a claim on every structure up to a size, keeping the state in `out`."""
    from verifier.claims.estimate import estimate_range
    from verifier.claims.search import run_sweep
    from verifier.claims.targets.scope import GENERAL_TARGETS, scope_of

    _require_sat_for(estimate, method)
    agents = 2 if agents is None and entitlements is None and target in GENERAL_TARGETS else agents
    one, valuations = Instance(goods=[0], chores=chores), valuations or "additive"
    texts, kind = read_texts(define), _kind_in_a_claim(one, valuations, mixed)
    notion, blank = (notion, None) if estimate else _without_blank(notion, texts, kind)
    claim = _claim(one, target, agents, valuations, mixed, entitlements, notion, given, texts, pareto, partial)
    scope = scope_of(target, claim, max_goods, structure_class, uniform, catalogue, sample, seed, method)
    effort = Effort(time_limit, workers=workers, scheduler=scheduler, seed=seed, folder=Path(out))
    if blank:
        from verifier.claims.claim_constant import sweep_for_constant

        return sweep_for_constant(scope, blank, effort)
    return estimate_range(scope, effort) if estimate else run_sweep(scope, effort)


def draw(certificate: Result | PathLike, path: PathLike, *, view: str = "auto", agent: OwnName = None) -> None:
    """Write a picture of a result as .svg, .png, .pdf, or TikZ as .tex."""
    from verifier.pictures import draw_certificate

    if isinstance(certificate, Result) and certificate.instance and agent in certificate.instance.agents:
        agent = certificate.instance.agent_labels[certificate.instance.agents.index(agent)]
    data, verdict = _valid(certificate, "drawn")
    draw_certificate(data, verdict.message, Path(path), view, agent)


def export(certificate: Result | PathLike, path: PathLike) -> None:
    """Write the claim of a result as a file that needs none of this package: a script as .py, or a theorem as .lean."""
    from verifier.exports.lean.lean_file import to_lean
    from verifier.exports.script.script_file import to_script
    from verifier.exports.statement import read_statement

    write = choose(Path(path).suffix.lower(), {".py": to_script, ".lean": to_lean}, "The ending of -o")
    write_atomically(path, write(read_statement(_valid(certificate, "exported")[0])).encode())


def explain(certificate: Result | PathLike) -> str:
    """Return what `--explain` prints: why an allocation is unfair, why none is fair, or how the paper found one.

    >>> print(explain(certify({"Ann": [1, 2], "Bo": [1, 2]}, allocation={"Ann": [0], "Bo": [1]}, notion="ef")))
    Ann objects: beside Bo, v({0}) = 1 < 2 = v({1}).
    ef: Envy-free.
    v is the value to the agent who objects.
    """
    from verifier.reasons import reasons_for

    return str(reasons_for(_valid(certificate, "explained")[0]))


def _valid(certificate: Result | PathLike, done: str) -> tuple[Any, Verdict]:
    if isinstance(certificate, Result):
        data, verdict = certificate.to_json(), check_result(certificate)
    else:
        data, folder = read_certificate(certificate)
        verdict = check_certificate(data, folder)
    if not verdict:
        raise InputError(f"Only a valid certificate is {done}. {verdict.message}")
    return data, verdict
