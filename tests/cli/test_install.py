"""What `make install` and `make deb` deliver. tests/fresh_install.sh also deletes the checkout."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest
from harness import BUILD, ROOT, near

X1_AT_10 = 0.180156432085


def make(*words):
    """Takes the programs as they are, so that no test rebuilds them under another."""
    command = ["make", "-s", "--assume-old=all", f"BUILD={os.path.relpath(BUILD, ROOT)}"]
    subprocess.run([*command, *words], cwd=ROOT, env=os.environ | {"MAKEFLAGS": ""}, check=True)


def files_under(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "Ü b's"
    make("install", f"PREFIX={folder}")
    return folder


def check_installation(ppm, prefix):
    program, model = prefix / "bin/ppm", prefix / "share/ppm/models/herd.ppm"
    for engine in ("tcc", "native"):
        result = ppm.program(program, "run", model, "--until", 10, "--engine", engine)
        assert result.last["x1"] == near(X1_AT_10)
        assert not result.err
    ppm.program(program, "build", model, "-o", "sim")
    assert ppm.program("./sim", "run", "--until", 10).last["x1"] == near(X1_AT_10)
    assert len(ppm.program(program, "equilibria", model, "--json").json["equilibria"]) == 3


def test_installed_program_works(ppm, prefix):
    check_installation(ppm, prefix)


def test_installed_library_works(ppm, prefix):
    env = {"PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}
    done = subprocess.run(
        ["pkg-config", "--cflags", "--libs", "ppm"], env=os.environ | env, capture_output=True
    )
    flags = [
        os.fsdecode(word.encode("latin-1")) for word in shlex.split(done.stdout.decode("latin-1"))
    ]
    ppm("emit", "herd.ppm", "-o", "herd.c")
    source = """
        #include <ppm.h>
        #include <stdio.h>
        extern const PpmModel ppm_model;
        int main(void) {
            PpmError error;
            double row[4];
            PpmRun *run = ppm_run_new(&ppm_model, NULL, &error);
            if (!run || ppm_run_start(run, &error) || ppm_run_sample(run, 10, row, &error))
                return 1;
            printf("%.12g", row[0]);
        }
    """
    ppm.program("cc", ppm.write(source, "main.c"), "herd.c", *flags, "-o", "main")
    assert float(ppm.program("./main").out) == near(X1_AT_10)


def test_installed_man_page_has_every_flag(ppm, prefix):
    page = (prefix / "share/man/man1/ppm.1").read_text(encoding="utf-8").replace("\\-", "-")
    for command in re.findall(r"(?m)^  ([a-z]+) ", ppm("--help").out):
        section = page.split(f".SS ppm {command} ")[1].split("\n.S")[0]
        flags = re.findall(r"(?m)^  (-\S+)", ppm(command, "--help").out)
        assert re.findall(r"(?m)^\.B (-\S+)", section) == flags


@pytest.mark.parametrize(
    ("line", "want"),
    [
        ("jac", ["jacobian"]),
        ("run herd-d", ["herd-delay.ppm"]),
        ("run herd.ppm --unt", ["--until"]),
        ("run herd.ppm --engine n", ["native"]),
        ("run herd.ppm --stats --no-h", ["--no-harvest"]),
        ("run herd.ppm --until h", []),
    ],
)
def test_installed_completion(ppm, prefix, line, want):
    script = """
        source "$1"; shift
        COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _ppm; echo "${COMPREPLY[@]}"
    """
    completion = prefix / "share/bash-completion/completions/ppm"
    result = ppm.program("bash", "-c", script, "-", completion, prefix / "bin/ppm", *line.split())
    assert result.out.split() == want


def test_installed_highlighting_knows_every_keyword(prefix):
    keywords = re.findall(r'(?m)^ +"([a-z]+)" +\{', (ROOT / "compiler/syntax/lexer.re").read_text())
    grammar = json.loads((prefix / "share/ppm/vscode/ppm.tmLanguage.json").read_text())
    vim = (prefix / "share/ppm/vim/syntax/ppm.vim").read_text()
    assert len(keywords) == 20
    for word in keywords:
        assert any(re.fullmatch(rule["match"], word) for rule in grammar["patterns"])
        assert re.search(rf"(?m)^syntax keyword .* {word}\b", vim)
    assert "(exp|log|" in vim and "|sign|sqrt|" in vim
    assert any(re.match(rule["match"], "tanh(") for rule in grammar["patterns"])


def test_uninstall_removes_only_what_was_installed(tmp_path):
    own = tmp_path / "opt/share/ppm/models/own.ppm"
    make("install", "PREFIX=/opt", f"DESTDIR={tmp_path}")
    assert (tmp_path / "opt/lib/pkgconfig/ppm.pc").read_text().startswith("prefix=/opt\n")
    own.write_text("")
    make("uninstall", "PREFIX=/opt", f"DESTDIR={tmp_path}")
    assert files_under(tmp_path) == [own]


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs dpkg-dev")
def test_install_from_the_package(ppm):
    make("deb")
    package = max(BUILD.glob("ppm_*.deb"), key=os.path.getmtime)
    assert "libgmp" in ppm.program("dpkg-deb", "--field", package, "Depends").out
    ppm.program("dpkg-deb", "--extract", package, "root")
    check_installation(ppm, ppm.folder / "root/usr")
