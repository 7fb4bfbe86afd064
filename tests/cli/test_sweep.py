"""`ppm sweep`. Published exponents are from Sprott's table."""

import os
import pty
import signal
import subprocess
from math import cos, cosh, exp, log, pi, sin, sqrt

import pytest
from harness import BUILD, LANE_COMPILERS, near

ENGINES = pytest.mark.parametrize("engine", ["tcc", "native"])


def sweep(ppm, model, flags, engine="tcc", **options):
    name = model if model.endswith(".ppm") else ppm.write(model.replace("; ", "\n"))
    return ppm("sweep", name, *flags.split(), "--engine", engine, **options)


@ENGINES
def test_a_grid_of_parameters_and_initial_values(ppm, engine):
    model = "state x = 1, y = 0; param r = 1 in [1, 2], K = 2*r; x' = r*x*(1 - x/K); y' = x"
    result = sweep(ppm, model, "--vary r=7 --vary x=0:3:4 --until 2", engine)
    assert list(result.last) == ["r", "x(0)", "x", "y", "status"]
    assert result.column("x(0)") == 7 * [0, 1, 2, 3] and result.column("r")[::12] == [1, 1.5, 2]
    for row in result.rows[1::4] + result.rows[3::4]:
        r, start = row["r"], row["x(0)"]
        spread = 1 + start / (2 * r) * (exp(2 * r) - 1)
        assert [row["x"], row["y"]] == near([start * exp(2 * r) / spread, 2 * log(spread)])


@ENGINES
def test_range_and_orbit_come_from_between_the_steps(ppm, engine):
    model = "state x = 2 + a, v = 0 in real; param a = 1; x' = v; v' = 2 - x"
    flags = f"--vary a=0.5:1.5:9 --until {20 * pi} --measure "
    for row in sweep(ppm, model, flags + "range", engine).rows:
        a = row["a"]
        assert [row[c] for c in ("x_min", "x_max", "x_mean", "v_max")] == near([2 - a, 2 + a, 2, a])
    peaks = sweep(ppm, model, flags + "orbit --of v", engine)
    assert len(peaks.rows) == 9 and peaks.column("v") == near(peaks.column("a"))


@pytest.mark.parametrize("compiler", LANE_COMPILERS)
def test_the_functions_in_wide_and_narrow_lanes(ppm, compiler):
    model = """
        state a = 0, b = 2, c = 1, d = 0 in real, e = 1, f = 0
        param k = 1
        a' = k*exp(-a)
        b' = -k*b*log(b)
        c' = k*c^0.3
        d' = cos(k*t) + sin(k*t)
        e' = k*sqrt(e)
        f' = tanh(k*t)
    """
    result = sweep(ppm, model, "--vary k=0.5:2:21 --until 1", "native", env={"CC": compiler})
    assert not result.err
    for row in result.rows:
        k = row["k"]
        want = [
            log(1 + k),
            2 ** exp(-k),
            (1 + 0.7 * k) ** (1 / 0.7),
            (sin(k) + 1 - cos(k)) / k,
            (1 + k / 2) ** 2,
            log(cosh(k)) / k,
        ]
        assert [row[name] for name in "abcdef"] == near(want)


def test_measures_across_events_delays_and_rest(ppm):
    sawtooth = "state x = 0; param top = 1; x' = 1; when x > top: x = 0"
    row = sweep(ppm, sawtooth, "--vary top=2:2:1 --measure range --transient 0").last
    assert [row["x_min"], row["x_max"], row["x_mean"]] == near([0, 2, 1])
    assert sweep(ppm, sawtooth, "--vary top=1:2:2 --measure orbit").column("x") == near([1, 2])
    assert sweep(
        ppm, "state x = 0; param a = 1; x' = a - x", "--vary a=1:2:2 --measure orbit"
    ).column("x") == near([1, 2])
    flags = "--vary tau=0:4.2:2 --until 30000 --transient 29000 --measure range"
    first, last = sweep(ppm, "herd-delay.ppm", flags).rows
    assert first["x1_min"] == near(0.119942055) and last["x1_max"] == near(0.152711, 1e-3)


def test_a_map_doubles_its_period(ppm):
    model = "state x = 0.3; param a = 3; x(t + 1) = a*x*(1 - x)"
    result = sweep(ppm, model, "--vary a=2.9:3.5:3 --measure orbit --until 4000")
    assert result.column("a") == near([2.9] + 2 * [3.2] + 4 * [3.5])
    assert result.column("x")[1:3] == near([(4.2 + s * sqrt(0.84)) / 6.4 for s in (-1, 1)])
    exponents = sweep(ppm, model, "--vary a=2:2.5:2 --measure lyapunov --until 1000 --set x=0.5")
    assert exponents.column("lyapunov1") == near([float("-inf"), -log(2)])


def test_exponents_of_the_henon_map(ppm):
    model = (
        "state x = 0.1 in real, y = 0.1 in real; param a = 1.4; "
        "x(t + 1) = 1 + y - a*x^2; y(t + 1) = 0.3*x"
    )
    last = sweep(ppm, model, "--vary a=1.4:1.4:1 --measure lyapunov --exponents 2 --until 4e5").last
    assert last["lyapunov1"] == near(0.41922, 1e-2) and last["lyapunov1"] + last[
        "lyapunov2"
    ] == near(log(0.3))


@ENGINES
def test_exponents_of_the_lorenz_flow(ppm, engine):
    model = (
        "state x = 1 in real, y = 1 in real, z = 20 in real; param rho = 28; "
        "x' = 10*(y - x); y' = rho*x - y - x*z; z' = x*y - 8/3*z"
    )
    flags = "--vary rho=28:28:1 --measure lyapunov --exponents 3 --transient 50 --until 3000"
    last = sweep(ppm, model, flags, engine).last
    exponents = [last[f"lyapunov{k}"] for k in (1, 2, 3)]
    assert exponents == pytest.approx([0.9056, 0, -14.5723], abs=0.02) and sum(exponents) == near(
        -41 / 3
    )


@pytest.mark.parametrize(
    ("model", "want"),
    [
        ("state x = 0.5; x' = a*x*(1 - x); every 1: x = 0.6*x", [-1 - log(0.6)]),
        ("state x = 0, y = 1; x' = 2*a - x; y' = -y; when x > 1: x = 0", [0, -1]),
        ("state x = 0.5 in real; x' = if(mod(x, 2) < 1, a, 3)", [0]),
        ("state x = 1, y = 0; x' = -a*x; y' = 1e6*(x - y)", [-1, -1e6]),
        ("state x = 0.5, y = 0; x' = x*(1 - x); y' = y*(3*a*x - 1)", [2, -1]),
    ],
)
def test_exponents_across_events_thresholds_and_stiffness(ppm, model, want):
    flags = f"--vary a=1:1:1 --measure lyapunov --exponents {len(want)} --until 2000"
    last = sweep(ppm, "param a = 1; " + model, flags).last
    assert list(last.values())[1:-1] == pytest.approx(want, rel=1e-5, abs=2e-3)


def test_troubled_lanes_leave_their_neighbours_alone(ppm):
    model = """
        state x = 1, y = 0, z = 1, w = 1
        param blow = -1, fast = 1, quota = 0, death = 0
        x' = blow*x^2
        y' = fast*(1 - y)
        z' = -quota
        w' = death*(t - 1)*w
    """
    grid = "--vary blow=-1:1:2 --vary fast=1:1e8:2 --vary quota=0:2:2 --vary death=0:5000:2"
    result = sweep(ppm, model, grid + " --until 2", "native")
    assert "8 of 16 runs failed" in result.err and "4 of 16 runs" in result.err
    for row in result.rows[:8]:
        want = [1 / 3, 1 - exp(-2 * row["fast"]), 0 if row["quota"] else 1, 1]
        assert [row[name] for name in "xyzw"] == near(want) and row["status"] == "ok"
    assert all("without bound" in row["status"] and row["x"] == "" for row in result.rows[8:])


@pytest.mark.parametrize("measure", ["final", "orbit", "lyapunov"])
def test_threads_and_shards_change_nothing(ppm, measure):
    def rows(more):
        flags = f"--vary b1=2:3.2:150 --until 600 --digits 17 --measure {measure} {more}"
        return sweep(ppm, "food-chain.ppm", flags, "native").out.splitlines()[1:]

    alone = rows("--threads 1")
    assert len(alone) >= 150 and rows("--threads 5") == alone
    assert rows("--shard 1/3") + rows("--shard 2/3") + rows("--shard 3/3") == alone


def test_a_stiff_sweep_does_not_depend_on_the_runs_before(ppm):
    model = (
        "state u[1..30] = i; param D = 1; u[i]' = D*(u[mod(i, 30) + 1] - u[i]) + u[i]*(1 - u[i])"
    )
    flags = "--vary D=1e4:1e5:6 --until 3 --digits 17"
    assert (
        sweep(ppm, model, flags + " --threads 1").out
        == sweep(ppm, model, flags + " --threads 6").out
    )


def test_two_real_ranks(ppm):
    ppm.write("state x = 1\nparam a = 1\nx' = x^2*a*cos(t)\nuntil 20")
    ppm("build", "m.ppm", "--mpi", "-o", "sim")
    flags = ["sweep", "--vary", "a=0:1.05:3001", "--measure", "range"]
    alone = ppm.program("./sim", *flags)
    ranks = ppm.program(
        "mpirun", "--allow-run-as-root", "--oversubscribe", "-n", 2, "./sim", *flags, "-o", "out"
    )
    assert (ppm.folder / "out").read_text() == alone.out and ranks.err.count("runs failed") == 1
    assert alone.rows[1000]["x_max"] == near(1 / (1 - 0.35)) and alone.last["status"] != "ok"


def test_progress_on_a_terminal_and_whole_rows_after_an_interrupt(ppm):
    screen, terminal = pty.openpty()
    command = [BUILD / "ppm", "sweep", "food-chain.ppm", "--vary", "b1=2:3:1e8", "--engine", "tcc"]
    with open(ppm.folder / "rows.csv", "w") as rows:
        child = subprocess.Popen(
            command,
            cwd=ppm.folder,
            stdout=rows,
            stderr=terminal,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    os.close(terminal)
    shown = b""
    while b"left" not in shown:
        shown += os.read(screen, 200)
    child.send_signal(signal.SIGINT)
    assert child.wait(timeout=60) == -signal.SIGINT
    os.close(screen)
    assert (ppm.folder / "rows.csv").read_text().endswith(",ok\n")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("", "--vary"),
        ("--vary tua=0:1:3", "`tau`"),
        ("--vary s", "range"),
        ("--vary s=0:1:0", "whole number"),
        ("--vary s=0:1:3 --vary s=0:1:3", "twice"),
        ("--vary s=0:1:1e6 --vary c=0:1:1e6", "limit"),
        ("--vary tau --shard 0/2", "from 1"),
        ("--vary tau --measure lyapunov", "delays"),
        ("--vary tau --measure range --transient 500", "includes"),
        ("--vary tau --measure orbit --of s", "parameter"),
    ],
)
def test_bad_flags(ppm, flags, said):
    result = sweep(ppm, "herd-delay.ppm", flags, code=2)
    assert said in result.err and not result.out
