import json
from dataclasses import dataclass

import pytest

from verifier.cli.main import main
from verifier.methods import choice


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def ef1(capsys):
    """Run the command in this process."""

    def run(*args):
        code = main([str(arg) for arg in args])
        return Run(code, *capsys.readouterr())

    return run


@pytest.fixture
def without(monkeypatch):
    """Take some rows out of the table of methods."""
    return lambda *names: monkeypatch.setattr(choice, "METHODS", [m for m in choice.METHODS if m.name not in names])


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        content = content if isinstance(content, str | bytes) else json.dumps(content)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write_file
