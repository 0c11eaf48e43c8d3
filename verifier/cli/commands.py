"""What each command does. Each returns a result for `main` to print."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from verifier import api
from verifier.answers.evidence import files_in
from verifier.answers.result import Result
from verifier.claims.targets.scope import TARGETS
from verifier.cli.inputs import file_name, options_of, read, require_a_safe_output
from verifier.cli.showing import show
from verifier.cli.terminal import note
from verifier.files import Reading
from verifier.files.certificates import check_certificate, read_allocation, read_certificate
from verifier.files.options import Options, flag
from verifier.methods.choice import serves
from verifier.questions.claim import ask_for_all
from verifier.questions.question import Effort
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime, in_file

# Up to this many goods, a claim that winds is proved again by SAT for `check --export`.
MOST_EXPORTED = 10


def solve(args: Namespace, reading: Reading) -> Result:
    options = _options(args, "notion", "oracle", "method", "explain", "objective", "pareto", "partial", "count", "all")
    with in_file(reading.name):
        return api.solve(reading.instance, define=_files_of(args), **options)


def _allocation(args: Namespace, reading: Reading) -> dict[str, list[str]]:
    allocation = read_allocation(args.allocation)
    with in_file(reading.name):
        reading.instance.numbered_valuations()
    with in_file(file_name(args.allocation)):
        reading.instance.numbered(allocation)
    return allocation


def _files_of(args: Namespace) -> list[Path]:
    return [Path(name) for name in args.define or ()]


def certify(args: Namespace, reading: Reading) -> Result:
    options = _options(args, "oracle", "method", "pareto", "partial")
    options["notion"] = "epistemic-ef1" if args.notion is None else args.notion
    return api.certify(reading.instance, allocation=_allocation(args, reading), define=_files_of(args), **options)


def audit(args: Namespace, reading: Reading) -> Result:
    allocation = _allocation(args, reading)
    return api.audit(reading.instance, allocation=allocation, define=_files_of(args), partial=args.partial)


def check(args: Namespace) -> Result:
    timing.current().begin("Checking")
    certificate, folder = read_certificate(args.certificate)
    args.checked = certificate
    with in_file(file_name(args.certificate)):
        verdict = check_certificate(certificate, folder, Path(args.export) if args.export else None)
        if args.export and verdict and _reason(certificate) in ("bundles", "packing"):
            _export_anew(certificate, Path(args.export))
        elif args.export and verdict and "winding" in certificate:
            _export_without_winding(certificate, Path(args.export))
    if args.export:
        note(f"Proofs written to {args.export}: {timing.current().counts['exported proofs']}.")
    opinion = f" Second opinion: {verdict.second_opinion}." if verdict else ""
    return Result(verdict.status, verdict.message + opinion, details={"rules": list(verdict.rules)} if verdict else {})


def explain(args: Namespace, result: Result) -> None:
    """With `--explain`, print the reason for an answer or a valid certificate. With `--json` it goes to stderr."""
    if not getattr(args, "explain", False) or result.status in ("unknown", "invalid"):
        return
    from verifier.reasons import reasons_for

    # A certificate from standard input can be read only once.
    reasons = reasons_for(args.checked if args.command == "check" else result._certificate(tabulate=True))
    if args.command == "check" and "levels" in args.checked:
        reasons = reasons._replace(
            notes=[*reasons.notes, "These levels are a remark in the file, and were not checked."]
        )
    print(f"\n{reasons}", file=sys.stderr if args.json else sys.stdout)


def _reason(certificate: Any) -> object:
    evidence = certificate.get("evidence") if certificate["status"] in ("none", "unfair", "refuted") else None
    is_about_envy = certificate.get("notion", "mms") != "mms" and certificate["format"] < 3
    return evidence.get("reason") if isinstance(evidence, dict) and is_about_envy else None


def _export_anew(certificate: Any, export: Path) -> None:
    """A search over bundles has no clauses to export, so have the SAT solver prove the same claim."""
    note("The certificate is valid. Its proof is a search over bundles, so SAT is now making an LRAT proof to export.")
    instance, notion = api.load(certificate.get("counterexample") or certificate["instance"]), certificate["notion"]
    if certificate["status"] == "unfair":
        again = api.certify(instance, allocation=certificate["allocation"], notion=notion, oracle="sat")
    else:
        again = api.solve(instance, notion=notion, oracle="sat")
    _export_proofs(again, export)


def _export_proofs(again: Result, export: Path) -> None:
    if again.status == "unknown":
        raise OutOfTime(f"The certificate is valid, but no LRAT proof was made. {again.message}")
    check_certificate(again.to_json(), None, export, files_in(again.details))


def _export_without_winding(certificate: Any, export: Path) -> None:
    instance = api.load(certificate["instance"])
    if len(instance.goods) > MOST_EXPORTED:
        note("A winding has no clauses. ef1 prove --method sat or smt makes a proof that has, but may take very long.")
        return
    note("The certificate is valid. Its proof is a winding, so SAT is now making an LRAT proof to export.")
    from verifier.claims.prove import request_for

    claim = {key: certificate[key] for key in ("agents", "notion", "valuations", "partial") if key in certificate}
    method = "sat" if serves("sat", request_for(instance, ask_for_all(instance, **claim), Effort())) else "smt"
    _export_proofs(api.prove(instance, method=method, **claim), export)


def order(args: Namespace, reading: Reading) -> Result:
    with in_file(reading.name):
        return api.order(reading.instance, method=args.method)


def _options(args: Namespace, *keys: str) -> dict[str, Any]:
    return {key: getattr(args, key) for key in keys}


def _claim(args: Namespace) -> dict[str, Any]:
    """Return the options that state a claim. Entitlements by the name of a column are read with the file."""
    weights = Options.of(entitlements=args.entitlements).entitlements
    options: dict[str, Any] = {"notion": "ef1", "valuations": "additive", "define": _files_of(args)}
    options |= {key: text for key, text in _options(args, "notion", "valuations").items() if text is not None}
    options |= _options(args, "mixed", "given", "pareto", "partial", "scheduler", "seed")
    return options | {"entitlements": None if isinstance(weights, str) else weights}


def _target(args: Namespace, targets: Collection[str]) -> str | None:
    """Return the target that the command names in place of a file, if it does."""
    if args.instance not in targets:
        if args.goods is not None:
            raise InputError("--goods is for a target. An instance has its own goods.")
        return None
    if given := options_of(args).given():
        raise InputError(f"{flag(given[0])} is for reading a file, and has no meaning for {args.instance}.")
    _require_numbers(args)
    require_a_safe_output(args)
    return str(args.instance)


def _require_numbers(args: Namespace) -> None:
    if isinstance(Options.of(entitlements=args.entitlements).entitlements, str):
        raise InputError("A target has no columns. Give --entitlements as numbers, such as 2,1,1.")


def prove(args: Namespace, reading: Reading | None = None) -> Result:
    options = _claim(args) | _options(args, "state", "method", "estimate")
    options["workers"] = args.workers or 1
    # A file may be called "free", and the number of goods tells the target from it.
    if _target(args, ["free"] if args.goods is not None or not Path("free").exists() else []):
        return api.prove("free", args.agents, goods=args.goods, chores=args.chores, **options)
    reading = reading or read(args)
    with in_file(reading.name):
        return api.prove(reading.instance, args.agents, **options)


def search(args: Namespace) -> Result:
    _require_numbers(args)
    scope = _options(args, "agents", "max_goods", "chores", "structure_class", "uniform", "sample")
    effort = _options(args, "workers", "method", "estimate")
    return api.sweep(args.target, args.out, catalogue=not args.no_catalogue, **scope, **effort, **_claim(args))


def hunt(args: Namespace) -> Result:
    options = _claim(args) | _options(args, "goods", "chores", "structure_class", "out", "workers")
    return api.hunt(_target(args, TARGETS) or read(args).instance, args.agents, **options)


def draw(args: Namespace) -> None:
    with in_file(file_name(args.certificate)):
        api.draw(args.certificate, args.output, view=args.view, agent=args.agent)
    note(f"Wrote {args.output}.")


def export(args: Namespace) -> None:
    with in_file(file_name(args.certificate)):
        api.export(args.certificate, args.output)
    command = "lean" if args.output.lower().endswith(".lean") else "python -I"
    note(f"Wrote {args.output}. Check it with: {command} {args.output}")


ON_AN_INSTANCE: dict[str, Callable[[Namespace, Reading], Result | None]] = {
    command.__name__: command for command in (solve, certify, audit, order, prove, show)
}
OTHERS: dict[str, Callable[[Namespace], Result | None]] = {
    command.__name__: command for command in (check, prove, search, hunt, draw, export)
}


def run(args: Namespace) -> Result | None:
    return OTHERS[args.command](args) if args.command in OTHERS else ON_AN_INSTANCE[args.command](args, read(args))


def in_time(args: Namespace, work: Callable[[], Result | None]) -> Result | None:
    """Do `work` under `--time-limit`. Running out of time or memory is the answer `unknown`."""
    with timing.limited(getattr(args, "time_limit", None)) as clock:
        clock.warn = note
        try:
            return work()
        except (OutOfTime, MemoryError) as error:
            return Result("unknown", f"{str(error) or 'Memory ran out.'} {clock.belief}".strip())
