"""`ppm control`: each variant is saved in another folder, then run and checked."""

from math import exp

import numpy as np
import pytest
from harness import near
from scipy.linalg import solve_continuous_are


def design(ppm, *words):
    (ppm.folder / "elsewhere").mkdir(exist_ok=True)
    name = ppm.write(ppm("control", *words).out, "elsewhere/c.ppm")
    result = ppm("check", name, "--json")
    assert [claim["verdict"] for claim in result.json["claims"]] == ["holds"]
    return name


def eigenvalues(ppm, name, at):
    return np.linalg.eigvals(ppm("jacobian", name, "--at", at, "--json").json["jacobian"])


def test_control_cancels_the_dynamics(ppm):
    name = design(ppm, "reserve.ppm", "--target", "x=20,y=30,z=1", "--rate", 2)
    last = ppm("run", name, "--until", 1).last
    assert [last[x] for x in "xyz"] == near([20 - 10 * exp(-2), 30 - 20 * exp(-2), 1 + exp(-2)])


@pytest.mark.parametrize(
    "words",
    [
        ["herd.ppm", "--no-harvest"],
        ["herd.ppm", "--set", "g1=2*g2", "--set", "s=3"],
        ["herd-control.ppm"],
        ["herd-control.ppm", "--no-control"],
        ["herd-delay.ppm", "--on", "x1,x2"],
    ],
    ids=" ".join,
)
def test_control_carries_flags_controls_and_delays(ppm, words):
    last = ppm("run", design(ppm, *words, "--target", "x1=0.3,x2=0"), "--until", 5).last
    assert [last["x1"], last["x2"]] == near([0.3 - 0.28 * exp(-5), 0.01 * exp(-5)])
    assert (last["catch1"] == 0) == ("--no-harvest" in words)


def test_control_of_arrays(ppm):
    name = design(ppm, "patches.ppm", "--set", "n=3,x=2", "--target", "x=i/4")
    last = ppm("run", name, "--until", 1).last
    assert [last[f"x[{i}]"] for i in (1, 2, 3)] == near(
        [i / 4 + (2 - i / 4) / exp(1) for i in (1, 2, 3)]
    )
    assert "x[4]" not in last


def test_control_switches_off_an_array_of_harvests(ppm):
    model = ppm.write("state x[1..2] = 1\nx[i]' = x[i]\nharvest H[i] from x[i] = 3*x[i]\n")
    last = ppm("run", design(ppm, model, "--no-harvest", "--target", "x=2"), "--until", 1).last
    assert (last["x[2]"], last["H[2]"]) == (near(2 - exp(-1)), 0)


def test_control_avoids_the_models_names(ppm):
    model = ppm.write(
        "state x = 1\nparam rate = 3, x_target = 4\nx' = rate*x*sin(t)\n"
        "control u_x on x = -x_target*x^2\n"
    )
    name = design(ppm, model, "--target", "x=x_target/2")
    assert ppm("run", name, "--until", 1).last["x"] == near(2 - exp(-1))


def test_control_of_a_map(ppm):
    name = design(ppm, "holling4-map.ppm", "--set", "a=3.9", "--target", "x=10", "--rate", 0.5)
    assert ppm("run", name, "--until", 4).last["x"] == near(10 - 9 * exp(-2))


def test_control_on_one_state(ppm):
    target = "x1=0.225,x2=0.3875,x3=0.3875"
    name = design(ppm, "infected.ppm", "--set", "c=0.4,k=2", "--target", target, "--on", "x3")
    last = ppm("run", name, "--set", "x1=0.23,x2=0.39,x3=0.39", "--until", 300).last
    assert [last["x1"], last["x2"], last["x3"]] == near([0.225, 0.3875, 0.3875])
    assert "local" in (ppm.folder / name).read_text()


def test_control_gains_are_those_of_the_regulator(ppm):
    model = ppm.write("state x = 1, y = 1\nx' = x*(1 - y)\ny' = y*(x - 1)\n")
    name = design(ppm, model, "--target", "x=1,y=1", "--on", "y")
    a, b = np.array([[0, -1], [1, 0]]), np.array([[0], [1]])
    closed = a - b @ b.T @ solve_continuous_are(a, b, np.eye(2), np.eye(1))
    got = ppm("jacobian", name, "--at", "x=1,y=1", "--json").json["jacobian"]
    assert np.allclose(got, closed)


@pytest.mark.parametrize("rate", [0.5, 4])
def test_control_meets_the_rate(ppm, rate):
    flags = ["--target", "x=2/3,y=14/15", "--on", "x", "--rate", rate]
    flow = ppm.write("state x = 1, y = 1\nx' = x*(2 - y)\ny' = y*(1.5*x - 1)\n")
    assert max(eigenvalues(ppm, design(ppm, flow, *flags), flags[1]).real) <= -rate
    step = ppm.write("state x = 1, y = 1\nx(t + 1) = x*exp(3 - x - y)\ny(t + 1) = 1.5*x*y\n")
    assert max(abs(eigenvalues(ppm, design(ppm, step, *flags), flags[1]))) <= exp(-rate)


@pytest.mark.parametrize("target", ["x=3,y=14.203,z=1", "x=3,z=1"])
def test_control_completes_a_rounded_or_partial_target(ppm, target):
    name = design(ppm, "reserve.ppm", "--target", target, "--on", "x")
    last = ppm("run", name, "--set", "x=3.1,y=14,z=1", "--until", 40).last
    assert [last[x] for x in "xyz"] == near([3, 14.2034905791, 1])


def test_control_steadies_a_delayed_oscillation(ppm):
    flags = ["--set", "tau=5", "--target", "x1=0.119942055,x2=0.0729729541", "--on", "x2"]
    name = design(ppm, "herd-delay.ppm", *flags)
    last = ppm("run", name, "--set", "x1=0.125,x2=0.07").last
    assert [last["x1"], last["x2"]] == near([0.119942055, 0.0729729541])


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("reserve.ppm --target x=20,y=30,z=1 --on x", "unreachable"),
        ("reserve.ppm --target x=3,y=14.1,z=1 --on x", "y has none"),
        (
            "disease.ppm --target x=0,y=0,z=0 --on x",
            "cannot reach a mode of y, with eigenvalue 0.5",
        ),
        ("disease.ppm --target x=0,y=0,z=0 --on y --rate 0.5", "more slowly than --rate"),
        ("herd.ppm --target x1=0,x2=0 --on x1", "no derivative"),
        ("reserve.ppm --target x=-3,y=1,z=1", "outside the domain"),
        ("reserve.ppm --target x=3", "leaves out y"),
        ("reserve.ppm --target r=3", "r is a parameter"),
        ("reserve.ppm --target w=3", "`w`"),
        ("reserve.ppm --target x=3 --on xx", "did you mean `x`"),
        ("reserve.ppm --target x=1,y=1,z=1 --rate 0", "--rate"),
        ("reserve.ppm", "needs a target"),
        ("pulse-fishing.ppm --target x=1", "events"),
        ("seasonal-epidemic.ppm --target S=0.1 --on S", "depends on time"),
    ],
)
def test_control_explains_a_refusal(ppm, command, words):
    result = ppm("control", *command.split(), code=2)
    assert words in result.err
    assert not result.out


def test_control_refuses_what_a_variant_cannot_say(ppm):
    assert (
        "save the model"
        in ppm("control", "-", "--target", "x=1", stdin="state x = 1\nx' = x\n", code=2).err
    )
    model = ppm.write("state x = 1\nparam log = 2\nx' = log*ln(1 + x)\n")
    assert "cannot be written" in ppm("control", model, "--target", "x=1", code=2).err


@pytest.mark.parametrize(
    "words",
    [
        "reserve.ppm --target x=3,z=1 --on x",
        "herd-delay.ppm --target x1=0.119942055,x2=0.0729729541 --on x2",
        "infected.ppm --set c=0.4,k=2 --target x1=0.225,x2=0.3875,x3=0.3875 --on x3",
    ],
)
def test_control_does_not_blame_the_model_for_a_spent_budget(ppm, words):
    ppm("control", *words.split())
    result = ppm("control", *words.split(), "--budget", 1e-6, code=3)
    assert "the budget ran out" in result.err
    assert not result.out


def test_control_with_delays_ends_well_at_any_budget(ppm):
    words = "herd-delay.ppm --set tau=5 --target x1=0.119942055,x2=0.0729729541 --on x2".split()
    budgets = np.geomspace(1e-4, 0.1, 30)
    assert {ppm("control", *words, "--budget", b, code=None).code for b in budgets} == {0, 3}
