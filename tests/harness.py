"""Runs the built program as a user would, in a fresh folder that holds the shipped models."""

import csv
import json
import os
import shutil
import subprocess
import textwrap
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("PPM_BUILD", "build")
CONFIG = (BUILD / "config").read_text() if (BUILD / "config").exists() else ""
FOUND = dict(line.split("=", 1) for line in CONFIG.splitlines())  # by packaging/configure.sh
NEEDS_TCC = pytest.mark.skipif("NOTE" in FOUND, reason="built without libtcc")
# One for each width of vector that the processor may have.
IS_X86 = FOUND.get("MACHINE", "").startswith("x86_64")
LANE_COMPILERS = ["cc", "cc -mno-avx512f", "cc -mno-avx2"] if IS_X86 else ["cc"]


def near(want, rel=1e-6):
    """Relative agreement, however small the value."""
    return pytest.approx(want, rel=rel, abs=0)


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text


@dataclass
class Result:
    code: int
    out: str
    err: str

    @cached_property
    def json(self):
        return json.loads(self.out)

    @cached_property
    def rows(self):
        return [{k: cell(v) for k, v in r.items()} for r in csv.DictReader(self.out.splitlines())]

    @property
    def last(self):
        return self.rows[-1]

    def column(self, name):
        return [row[name] for row in self.rows]

    def at(self, time):
        (row,) = [row for row in self.rows if row["t"] == pytest.approx(time, rel=1e-9)]
        return row


class Ppm:
    """`ppm("run", "herd.ppm")` runs a command, and asserts its exit status."""

    def __init__(self, folder, cache):
        self.folder = folder
        self.environment = dict(os.environ, XDG_CACHE_HOME=str(cache))
        for model in (ROOT / "models").glob("*.ppm"):
            shutil.copy(model, folder)

    def write(self, text, name="m.ppm"):
        (self.folder / name).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return name

    def program(self, *words, code=0, stdin=None, env=None):
        done = subprocess.run(
            [str(word) for word in words],
            cwd=self.folder,
            env=self.environment | (env or {}),
            input=stdin or "",
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=int(os.environ.get("PPM_TEST_SECONDS", 120)),
        )
        assert code is None or done.returncode == code, done.stderr
        return Result(done.returncode, done.stdout, done.stderr)

    def run(self, model, *flags, **options):
        """Writes the model, whose lines may be parted by semicolons, and runs it."""
        return self("run", self.write(model.replace("; ", "\n")), *flags, **options)

    def __call__(self, *words, **options):
        return self.program(BUILD / "ppm", *words, **options)
