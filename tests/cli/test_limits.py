"""Models past the limits are refused briefly, and a failing machine leaves no partial result."""

import signal
import subprocess

import pytest
from harness import BUILD, NEEDS_TCC, near

X = "state x = 1\n"


def chain(line, count):
    return "".join(line.format(a=i, b=i + 1) + "\n" for i in range(count))


PAST_A_LIMIT = {
    "brackets": lambda: X + "x' = " + "(" * 10**5 + "x" + ")" * 10**5,
    "signs": lambda: X + "x' = " + "-" * 10**5 + "x",
    "powers": lambda: X + "x' = " + "x^" * 10**5 + "x",
    "conditions": lambda: X + "x' = if(" + "x > 0 and " * 10**4 + "x > 0, 1, 0)",
    "name": lambda: X + "x' = " + "y" * 10**5,
    "file": lambda: X + "#" * (33 << 20),
    "bound": lambda: "state x[1..1e12] = 0",
    "matrix": lambda: "state x[1..1e5, 1..1e5] = 0",
    "arrays": lambda: "state x[1..1e6] = 0, y[1..1e6] = 0",
    "columns": lambda: X + "x' = 0\noutput y[i in 1..1e9, j in 1..1e9] = 0\n",
    "sum": lambda: X + "x' = sum(i in 1..1e9, x)",
    "sums": lambda: X + "x' = sum(i in 1..1e5, sum(j in 1..1e5, sin(i*x + j)))",
    "coupling": lambda: "state x[1..1e5] = 1\nx[i]' = sum(j in 1..1e5, x[j]/(i + j))",
    "recurrence": lambda: X + "let c[i] = c[i - 1]\nx' = c[1]",
    "lets": lambda: X + "let a0 = x\n" + chain("let a{b} = a{a} + 1", 5000) + "x' = a5000",
    "composition": lambda: (
        X + "let f0(u) = sin(u)\n" + chain("let f{b}(u) = f{a}(f{a}(u))", 60) + "x' = f60(x)"
    ),
    "branching": lambda: (
        X + "let f0(u) = u\n" + chain("let f{b}(u) = f{a}(u + 1)*f{a}(2*u)", 60) + "x' = f60(x)"
    ),
}


def in_shell(ppm, setup, *words, code):
    """Runs ppm after a line of shell, such as a ulimit."""
    return ppm.program("sh", "-c", f'{setup}; exec "$@"', "sh", BUILD / "ppm", *words, code=code)


@pytest.mark.parametrize("kind", PAST_A_LIMIT)
def test_past_a_limit(ppm, kind):
    (ppm.folder / "m.ppm").write_text(PAST_A_LIMIT[kind]())
    result = in_shell(ppm, "ulimit -v 1000000", "run", "m.ppm", code=2)
    assert "limit" in result.err
    assert len(result.err) < 1000


def test_an_endless_input_is_refused(ppm):
    assert "limit of 32 MB" in ppm("check", "/dev/zero", code=2).err


def test_depth_of_extends(ppm):
    ppm.write(X + "x' = 1", "v0.ppm")
    for i in range(64):
        ppm.write(f'extends "v{i}.ppm"\nat 0.5: x = x + 1', f"v{i + 1}.ppm")
    assert ppm("run", "v63.ppm", "--until", 1).last["x"] == near(65)
    assert "limit of 64 files" in ppm("run", "v64.ppm", code=2).err


def test_messages_are_capped(ppm):
    err = ppm("check", ppm.write(X + "x' = 0\n" + chain("output y{a} = z{a}q", 500)), code=2).err
    assert err.count(": error: ") == 50
    assert "only 50 messages" in err


WITHIN_THE_LIMITS = {
    "brackets": (X + "x' = " + "(" * 900 + "1" + ")" * 900, 2),
    "terms": (X + "x' = 0" + " + 0.5 - 0.25" * 10000, 2501),
    "doubling": (
        X + "let a0 = t\n" + chain("let a{b} = sin(a{a})^2 + cos(a{a})^2", 100) + "x' = a100",
        2,
    ),
    "lets": (X + "let a0 = 0\n" + chain("let a{b} = a{a} + 1", 1500) + "x' = a1500", 1501),
    "parameters": (
        X + "param a0 = 0\n" + chain("param a{b} = a{a} + 1", 5000) + "x' = a5000",
        5001,
    ),
    "shared-sum": (
        X + "const n = 20000\nparam w[1..n] = i, v[1..n] = w[i]/sum(j in 1..n, w[j])\n"
        "x' = sum(j in 1..n, v[j])",
        2,
    ),
}


@pytest.mark.parametrize("kind", WITHIN_THE_LIMITS)
def test_within_the_limits(ppm, kind):
    text, want = WITHIN_THE_LIMITS[kind]
    result = ppm("run", ppm.write(text), "--until", 1, "--step", 1, "--engine", "tcc")
    assert result.last["x"] == near(want)


def leftovers(ppm):
    return sorted(path.name for path in ppm.folder.iterdir() if path.suffix != ".ppm")


@pytest.mark.parametrize("command", ["run", "check", "jacobian", "emit"])
def test_a_full_device(ppm, command):
    result = in_shell(ppm, "exec >/dev/full", command, "herd.ppm", code=3)
    assert "No space" in result.err


def test_a_full_disk_keeps_the_old_file(ppm):
    ppm.write("old", "out.csv")
    result = in_shell(ppm, "ulimit -f 8", "run", "herd.ppm", "-o", "out.csv", code=3)
    assert "out.csv" in result.err
    assert leftovers(ppm) == ["out.csv"]
    assert (ppm.folder / "out.csv").read_text() == "old"


def start_endless_run(ppm, *flags):
    """Its one warning shows that the run has begun."""
    model = ppm.write("state x = 0, y = 1 in real\nx' = -1\ny' = cos(t)")
    return subprocess.Popen(
        [BUILD / "ppm", "run", model, "--until", "1e11", "--step", "10", "--engine", "tcc", *flags],
        cwd=ppm.folder,
        env=ppm.environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_a_closed_pipe_ends_the_run_quietly(ppm):
    with start_endless_run(ppm) as child:
        assert child.stdout.readline() == b"t,x,y\n"
        child.stdout.close()
        assert child.wait(timeout=60) == -signal.SIGPIPE
        assert len(child.stderr.readlines()) == 1


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupt_leaves_no_file(ppm, interrupt):
    with start_endless_run(ppm, "-o", "out.csv") as child:
        assert b"in real" in child.stderr.readline()
        child.send_signal(interrupt)
        assert child.wait(timeout=60) == -interrupt
    assert leftovers(ppm) == []


@pytest.mark.parametrize("script", ["echo broken >&2; exit 1", "kill -9 $$", "exit 0"])
@NEEDS_TCC
def test_a_failing_compiler(ppm, tmp_path_factory, script):
    tools = tmp_path_factory.mktemp("tools")
    scratch = tmp_path_factory.mktemp("scratch")
    (tools / "cc").write_text(f"#!/bin/sh\n{script}\n")
    (tools / "cc").chmod(0o755)
    env = {"CC": str(tools / "cc"), "XDG_CACHE_HOME": str(scratch), "TMPDIR": str(scratch)}
    assert ppm("build", "herd.ppm", "-o", "sim", env=env, code=3).err
    assert leftovers(ppm) == []
    fallback = ppm("run", "herd.ppm", "--until", 10, "--engine", "native", env=env)
    assert "using the tcc engine" in fallback.err
    assert fallback.last["x1"] == near(0.180156432085)
    assert [path for path in scratch.rglob("*") if path.is_file()] == []


@pytest.mark.parametrize("script", ["printf '<svg'; exit 1", "printf '<svg'; kill -9 $$"])
def test_a_failing_gnuplot(ppm, tmp_path_factory, script):
    tools = tmp_path_factory.mktemp("tools")
    (tools / "gnuplot").write_text(f"#!/bin/sh\n{script}\n")
    (tools / "gnuplot").chmod(0o755)
    result = ppm(
        "run", "herd.ppm", "--plot", "a.svg", "-o", "a.csv", env={"PATH": str(tools)}, code=3
    )
    assert "gnuplot" in result.err
    assert leftovers(ppm) == []


def test_a_grid_past_the_limit(ppm):
    grid = ["--vary", "g1=0:1:1e7", "--vary", "g2=0:1:1e7"]
    assert "limit" in ppm("sweep", "herd.ppm", *grid, code=2).err


def test_running_out_of_memory(ppm):
    model = ppm.write("state x[1..1e6] = i\nx[i]' = -x[i]")
    result = in_shell(ppm, "ulimit -v 150000", "run", model, "-o", "out.csv", code=3)
    assert "out of memory" in result.err
    assert leftovers(ppm) == []
