"""What the tests of the readers share."""

import shlex
from fractions import Fraction
from pathlib import Path

FILES = Path(__file__).parent / "cases" / "files"


def rows_in(data):
    """Return each agent's values as a list."""
    rows = data.get("valuations", {}).items()
    lists = {agent: [row.get(g, 0) for g in data["goods"]] if isinstance(row, dict) else row for agent, row in rows}
    return {agent: list(map(Fraction, row)) for agent, row in lists.items()}


def shown(ef1, path, options=""):
    run = ef1("show", path, "--json", *shlex.split(options))
    assert run.code == 0, run.err
    return run


def assert_reads(ef1, path, options, goods, rows, said=""):
    """`goods` are separated by commas. `said` must be on stderr; without it, no warning may be."""
    run = shown(ef1, path, options)
    assert run.json["goods"] == goods.split(",")
    assert rows is None or rows_in(run.json) == {agent: list(map(Fraction, row)) for agent, row in rows.items()}
    assert said in run.err and (said or "Warning" not in run.err), run.err


def assert_asks(ef1, path, options, cause):
    run = ef1("solve", path, *shlex.split(options))
    assert (run.code, run.out) == (2, "") and cause in run.err and path.name in run.err, run.err
