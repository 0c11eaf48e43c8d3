"""The options of each command."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn

import verifier
from verifier.claims.targets.scope import HUNT_CLASSES, STRUCTURE_CLASSES, TARGETS
from verifier.files import FORMATS
from verifier.files.options import CHOICES
from verifier.methods.table import METHODS
from verifier.notions.definitions.syntax import OBJECTIVES
from verifier.pictures import VIEWS
from verifier.questions.question import ORACLES
from verifier.questions.valuation_classes import WORDS
from verifier.runtime.errors import InputError

EXIT_CODES = "exit codes: 0 yes, 1 no, 2 bad input, 3 out of time or memory, 4 a fault of ours, 130 interrupted"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See: {self.prog} --help")


class _NotAsked(_Parser):
    """A command that was not given needs no options."""

    def add_argument(self, *names: str, **settings: Any) -> Any:
        return None

    def add_argument_group(self, *names: Any, **settings: Any) -> Any:
        return self


class _Joined(argparse.Action):
    """An option that is given twice adds to its list."""

    def __call__(self, parser: object, namespace: argparse.Namespace, values: object, flag: object = None) -> None:
        setattr(namespace, self.dest, ",".join(filter(None, [getattr(namespace, self.dest), str(values)])))


def _from(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isascii() or not text.isdigit() or len(text) > 30 or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text[:30]!r} is not a whole number, {least} or more")
        return int(text)

    return whole_number


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < 10**9:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text[:30]!r} is not a number of seconds")


def _count_or_name(least: int) -> Callable[[str], int | str]:
    return lambda text: _from(least)(text) if re.fullmatch(r"[-+.\d]*", text) else text


def _instance(command: argparse.ArgumentParser, agents: str | None, each: bool = True) -> None:
    name = command.prog.split()[-1]
    targets = {"hunt": f"; or a target: free, {', '.join(HUNT_CLASSES)}", "prove": "; or free"}.get(name, "")
    command.add_argument("instance", help=f"instance JSON, graph, table or ranking; - for standard input{targets}")
    if name != "show":
        command.add_argument("-o", "--output", metavar="FILE", help="write the certificate; long proofs go beside it")
    if agents:
        command.add_argument("--agents", type=_from(1), metavar="N", help=agents)
    if each:
        command.add_argument("--each", action="store_true", help="answer every graph or instance in the file")
    add = command.add_argument_group("reading any file").add_argument
    add("--format", choices=FORMATS, metavar="NAME", help=f"the reader, whatever the ending: {', '.join(FORMATS)}")
    add("--encoding", metavar="NAME", help="the code page of a file that is not Unicode, such as cp1250")
    add("--mixed", action="store_true", help="the values are utilities of either sign")
    add("--entitlements", metavar="A,B|NAME", help="a positive weight for each agent, or their column")
    add = command.add_argument_group("reading graphs").add_argument
    add("--weight", metavar="ATTR", help="the edge attribute, or A,B,C with one for each agent")
    add("--repeated", choices=CHOICES["repeated"], help="whether an edge that is listed twice is one good or two")
    add = command.add_argument_group("reading tables and rankings").add_argument
    add("--matroid-rank", type=_from(1), metavar="R", help="the rank of a line of * and 0, where several fit")
    add("--transpose", action="store_true", help="an agent a column, a good a row")
    add("--names", metavar="A,B", help="the column that names the rows, or several that make one name")
    add("--carry", metavar="A,B", action=_Joined, help="these columns go unchanged into --table, beside their agent")
    add("--columns", metavar="A,B", help="only these columns, or rows, hold values")
    add("--ignore", metavar="A,B", action=_Joined, help='leave out these columns or rows; a row can be "row 7" too')
    add("--keep", metavar="A,B", action=_Joined, help="these columns or rows hold values, whatever they look like")
    add("--no-header", action="store_true", help="the first row has values already")
    add("--long", metavar="AGENT,GOOD,VALUE", help="one value a row, in these columns")
    add("--ranks", action="store_true", help="the cells are places, 1 the best")
    add("--choices", action="store_true", help="the cells are goods, the best first")
    add("--as-values", action="store_true", help="the cells are values, though they look like ranks or a long table")
    add("--scores", metavar="LIST", help="2,1,0 for places (default: Borda); Like=2,No=forbidden,Must=required")
    add("--capacity", type=_count_or_name(0), metavar="K|NAME", help="the most goods for an agent, or their column")
    add("--copies", type=_count_or_name(1), metavar="K|NAME", help="the copies of each good, or their row")
    add("--minimum", type=_count_or_name(0), metavar="K|NAME", help="the fewest goods for an agent, or their column")
    add("--min-copies", type=_count_or_name(0), metavar="K|NAME", help="with --partial, the fewest copies that go out")
    add("--closable", action="store_true", help="a good may instead go to nobody")
    add("--repeats", action="store_true", help="an agent may hold several copies of a good")
    add("--group", metavar="NAME", help="the column or row that puts each good in a group, such as its supervisor")
    add("--group-limit", type=_count_or_name(0), metavar="K|NAME", help="the most copies of a group that go out")
    add("--goods-table", metavar="FILE", help="a table with a row for each good, for the columns of these options")
    add("--structure", metavar="FILE", help="take the structure from this file")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where 1,234 is ambiguous")
    add("--sheet", metavar="NAME", help="workbook: the sheet to read")
    add("--hidden", choices=CHOICES["hidden"], help="workbook: what to do with hidden rows and columns")
    add(
        "--merged", choices=CHOICES["merged"], help="workbook: whether a merged cell counts in each place, or the first"
    )


def _define(command: argparse.ArgumentParser) -> None:
    command.add_argument("--define", action="append", metavar="FILE", help="more notions; the file is never executed")


def _method(command: argparse.ArgumentParser, of: str) -> None:
    names = ", ".join(method.name for method in METHODS if method.command == of)
    command.add_argument("--method", default="auto", metavar="NAME", help=f"try this one alone: {names}")


def _fairness(command: argparse.ArgumentParser, default: str | None) -> None:
    if default:
        examples = 'ef1, efx, prop1, pmms, mms(3/4), epistemic(efx), "ef1 and balanced"'
        command.add_argument("--notion", metavar="EXPRESSION", help=f"such as {examples}; default: {default}")
        _define(command)
        command.add_argument("--pareto", action="store_true", help="also demand Pareto optimality")
        command.add_argument("--partial", action="store_true", help="leave over the goods that no bundle can take")
    command.add_argument("--chores", action="store_true", help="the items are chores, whatever the file says")


def _all_valuations(command: argparse.ArgumentParser, proves: bool = True) -> None:
    add = command.add_argument
    add("--given", metavar="EXPRESSION", help="claim that every allocation that meets this also meets --notion")
    add("--valuations", metavar="A,B", action=_Joined, help=f"some of {', '.join(WORDS)} (default: additive)")
    add("--workers", type=_from(1), metavar="N", help="local processes")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    if proves:
        _method(command, "prove")
        add("--estimate", action="store_true", help="predict the core-hours and proof size from a sample of cubes")
    add("--seed", type=_from(0), default=0, metavar="S", help="for random choices (default: 0)")


def parser(asked: str | None = None) -> argparse.ArgumentParser:
    main = _Parser(prog="ef1", description="Fair division into independent bundles, with evidence.", epilog=EXIT_CODES)
    main.add_argument("--version", action="version", version=f"ef1-verifier {verifier.__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, question: str) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=question, description=question, epilog=EXIT_CODES, allow_abbrev=False)
        if asked is not None and asked != name and asked.isalpha():
            return _NotAsked(made.prog)
        if name not in ("draw", "export"):
            made.add_argument("--json", action="store_true", help="print the result as one JSON object")
            made.add_argument("--time-limit", type=_seconds, metavar="SECONDS", help="then the answer is unknown")
        return made

    solve = command("solve", "Find a fair allocation, or prove that there is none")
    certify = command("certify", "Decide whether an allocation is feasible and fair")
    for each in (solve, certify):
        _instance(each, "graph: this many agents share one value (default: as few as possible)", each is solve)
        _fairness(each, "epistemic-ef1")
        each.add_argument("--oracle", choices=ORACLES, default="auto", help="auto: shortcuts, then solvers")
    _method(solve, "solve")
    _method(certify, "certify")
    solve.add_argument("--objective", choices=OBJECTIVES, help="the best of the fair allocations, with a proof")
    solve.add_argument("--count", action="store_true", help="count the allocations that meet the notion")
    solve.add_argument("--all", action="store_true", help="count them, and list them too")
    solve.add_argument("--table", metavar="FILE", help="write who got what, as .csv, .xlsx or .html")
    solve.add_argument("--title", metavar="TEXT", help="the heading of the page or workbook of --table")
    certify.add_argument("allocation", help="JSON that maps each agent to a list of goods, or a certificate")

    audit = command("audit", "Judge an allocation by every notion")
    _instance(audit, "graph: this many agents share one value (default: as few as possible)", each=False)
    audit.add_argument("allocation", help="JSON that maps each agent to a list of goods, or a certificate")
    audit.add_argument("--partial", action="store_true", help="goods that no bundle can take may be left over")
    _fairness(audit, None)
    _define(audit)

    show = command("show", "Show how a file is understood")
    _instance(show, "graph: this many agents share one value")
    _fairness(show, None)

    check = command("check", "Check a certificate or a search folder, with no solver")
    check.add_argument("certificate", help="a file, a search folder, or - for standard input")
    check.add_argument("--export", metavar="DIR", help="write each proof there as DIMACS and LRAT")

    order = command("order", "Find a Hamiltonian cyclic ordering of a matroid, or prove that there is none")
    _instance(order, None)
    _method(order, "order")

    prove = command("prove", "Decide a claim for all valuations, on one structure")
    _instance(prove, "default: those that the file names")
    prove.add_argument("--goods", type=_from(1), metavar="M", help="for free: the number of goods")
    _fairness(prove, "ef1")
    _all_valuations(prove)
    prove.add_argument("--state", metavar="DIR", help="keep finished cubes there, so that a long proof resumes")

    search = command("search", "Decide a claim on every structure up to a size")
    add = search.add_argument
    add("target", choices=TARGETS, help="numbered as in the paper; the last three take any claim")
    add("--out", required=True, metavar="DIR", help="the folder for state and evidence; run again to resume")
    add("--agents", type=_from(1), metavar="N", help="default: 3 for conjecture-2, else 2")
    add("--max-goods", type=_from(1), default=6, metavar="M", help="default: 6")
    add(
        "--class",
        dest="structure_class",
        choices=[*STRUCTURE_CLASSES, "minimal"],
        help="problem-1 (default: conflicts); minimal is for samples of conjecture-1 and -2",
    )
    add("--uniform", type=_from(2), metavar="K", help="problem-4: the size of a hyperedge (default: 2)")
    add("--no-catalogue", action="store_true", help="conjecture-1 to -3: find the matroids by SAT, with a proof")
    add("--sample", type=_from(1), metavar="N", help="hunt on N generated structures; never ends in holds")
    add("--mixed", action="store_true", help="the values are utilities of either sign")
    add("--entitlements", metavar="A,B", help="a positive weight for each agent")
    _fairness(search, "ef1")
    _all_valuations(search)

    hunt = command("hunt", "Look for a counterexample to a claim, at a size past proof")
    _instance(hunt, "default: those that the file names, or the target's usual number", each=False)
    add = hunt.add_argument
    add("--goods", type=_from(1), metavar="M", help="for a target: the number of goods")
    add(
        "--class",
        dest="structure_class",
        choices=dict.fromkeys(kind for kinds in HUNT_CLASSES.values() for kind in kinds),
        help="for a target",
    )
    add("--out", metavar="DIR", help="keep the state and the list of families there; run again to resume")
    _fairness(hunt, "ef1")
    _all_valuations(hunt, proves=False)

    for each in (solve, certify, check, prove, search, hunt):
        each.add_argument(
            "--explain", action="store_true", help="give the reason, or show the paper's algorithm at work"
        )

    draw = command("draw", "Draw a certificate")
    draw.add_argument("certificate", help="a file or a search folder")
    draw.add_argument("-o", "--output", required=True, metavar="FILE", help=".svg, .png, .pdf, or .tex for TikZ")
    draw.add_argument("--view", choices=VIEWS, default="auto", help="default: the one that suits the certificate")
    draw.add_argument("--agent", metavar="NAME", help="whose witness to show")

    export = command("export", "Write a certificate's claim as a file that needs none of this program")
    export.add_argument("certificate", help="a file, or a search folder with a counterexample")
    export.add_argument("-o", "--output", required=True, metavar="FILE", help=".py for a script, or .lean")
    return main
