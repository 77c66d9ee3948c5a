"""`fpx` runs the command in this process, in an empty folder that holds a link to the example specs."""

import io
import json
import os
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

# The tests run in parallel already, and BLAS threads would only fight them for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
import yaml
from hypothesis import settings

from fpx_cli.main import run

pytest_plugins = ["gaussian_records"]

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not strict JSON"))

    @property
    def rows(self):
        return self.json["results"]

    @property
    def codes(self):
        return [warning["code"] for warning in self.json["warnings"]]

    def __getitem__(self, key):
        return [row[key] for row in self.rows]


class Command:
    def __init__(self, folder, capsys, monkeypatch):
        self.folder = folder
        self.capsys = capsys
        self.monkeypatch = monkeypatch

    def write(self, name, content):
        """Save text, bytes, or anything else as YAML."""
        if not isinstance(content, str | bytes):
            content = yaml.safe_dump(content)
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def __call__(self, line, spec=None, stdin=""):
        """Run a command line. `spec` is first saved as m.yaml."""
        if spec is not None:
            self.write("m.yaml", spec)
        self.monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        self.capsys.readouterr()
        status = run(shlex.split(line))
        return Outcome(status, *self.capsys.readouterr())

    def ask(self, line, spec=None, status=0):
        """Run with --json and expect an answer."""
        outcome = self(f"{line} --json --debug", spec)
        assert outcome.status == status, outcome.err
        return outcome

    def refuses(self, line, spec=None):
        """Expect exit status 2 with nothing on standard output, and return the message."""
        outcome = self(line, spec)
        assert (outcome.status, outcome.out) == (2, ""), outcome.err
        assert "Traceback" not in outcome.err
        return outcome.err


@pytest.fixture
def fpx(tmp_path, capsys, monkeypatch):
    (tmp_path / "specs").symlink_to(ROOT / "specs")
    monkeypatch.chdir(tmp_path)
    return Command(tmp_path, capsys, monkeypatch)
