"""The search for libraries, with stand-in headers that come before the machine's own."""

import os
import subprocess

import pytest
from harness import ROOT


@pytest.fixture
def configure(tmp_path):
    def run(headers):
        for name, text in headers.items():
            (tmp_path / "include" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "include" / name).write_text(text + "\n")
        words = [f"BUILD={tmp_path}", f"CPPFLAGS=-I{tmp_path}/include", tmp_path / "config"]
        environment = os.environ | {"MAKEFLAGS": ""}
        return subprocess.run(
            ["make", "-s", *words], cwd=ROOT, env=environment, capture_output=True, text=True
        )

    return run


def test_each_library_that_will_not_do_gets_one_line(configure, tmp_path):
    done = configure(
        {
            "sundials/sundials_config.h": '#define SUNDIALS_VERSION "4.1.0"',
            "flint/flint.h": '#define FLINT_VERSION "2.6.3"',
            "lapacke.h": "#error",
        }
    )
    assert done.returncode and not (tmp_path / "config").exists()
    assert done.stderr.splitlines()[:-1] == [
        "ppm needs SUNDIALS 5.8 or later (Debian's libsundials-dev), and found 4.1.0",
        "ppm needs FLINT 2.8 or later (Debian's libflint-dev), and found 2.6.3",
        "ppm needs LAPACKE (Debian's liblapacke-dev), and found none that links",
    ]


def test_the_search_is_redone_only_when_a_library_changes(configure, tmp_path):
    assert configure({"mpfi.h": "#include_next <mpfi.h>"}).returncode == 0
    written = (tmp_path / "config").stat().st_mtime_ns
    assert configure({}).returncode == 0
    assert (tmp_path / "config").stat().st_mtime_ns == written
    assert "ppm needs MPFI" in configure({"mpfi.h": "#error"}).stderr


def test_cleaning_needs_no_compiler(tmp_path):
    subprocess.run(["make", "-s", "clean", f"BUILD={tmp_path}", "CC=false"], cwd=ROOT, check=True)
