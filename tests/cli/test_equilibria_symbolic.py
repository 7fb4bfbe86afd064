"""Closed forms and their conditions, checked by substituting them at random parameter values."""

import math
import random

import numpy as np
import pytest
from equilibria import evaluate, find, holds, solve
from harness import near

SEIR = """
    state S = 0.9, E = 0, I = 0.1
    param beta = 0.5, sigma = 0.2, gamma = 0.1, mu = 0.02
    S' = mu - beta*S*I - mu*S
    E' = beta*S*I - (sigma + mu)*E
    I' = sigma*E - (gamma + mu)*I
"""

# name: (is it a map, domain, parameters, right sides)
MODELS = {
    "epidemic": (
        False,
        "[0, inf]",
        {"b": 0.5, "g": 0.1, "m": 0.2},
        {"S": "m - b*S*I - m*S", "I": "b*S*I - (g + m)*I"},
    ),
    "rosenzweig-macarthur": (
        False,
        "[0, inf]",
        {"K": 3, "a": 1, "h": 1, "d": 0.4},
        {"x": "x*(1 - x/K) - a*x*y/(h + x)", "y": "a*x*y/(h + x) - d*y"},
    ),
    "quota": (False, "[0, inf]", {"r": 1, "K": 2, "H": 0.4}, {"x": "r*x*(1 - x/K) - H"}),
    "holling-tanner": (
        False,
        "[0, inf]",
        {"K": 7, "m": 0.8, "s": 0.2},
        {"x": "x*(1 - x/K) - m*x*y/(1 + x)", "y": "s*y*(1 - y/(2*x))"},
    ),
    "herd": (
        False,
        "[0, inf]",
        {"s": 0.6, "c": 1},
        {"x": "x*(1 - x) - sqrt(x)*y", "y": "c*sqrt(x)*y - s*y"},
    ),
    "lorenz": (
        False,
        "real",
        {"s": 10, "r": 20, "b": 2.5},
        {"x": "s*(y - x)", "y": "x*(r - z) - y", "z": "x*y - b*z"},
    ),
    "four in a loop": (
        False,
        "[0, inf]",
        {"k": 4, "d": 1},
        {"u": "1 + k - k*z - d*u", "v": "u - d*v", "w": "v - w", "z": "w - z"},
    ),
    "henon": (True, "real", {"a": 0.4, "b": 0.3}, {"x": "1 - a*x^2 + y", "y": "b*x"}),
    "ricker competition": (
        True,
        "[0, inf]",
        {"r": 1.2, "s": 1.9, "a": 0.3, "b": 0.4},
        {"x": "x*exp(r - x - a*y)", "y": "y*exp(s - y - b*x)"},
    ),
    "three stages": (
        True,
        "[0, inf]",
        {"f": 9, "p": 0.5, "q": 0.3},
        {"x": "f*z*(1 - z)", "y": "p*x", "z": "y*(1 - q) + q*z"},
    ),
}


def growth(sides, is_map, values):
    """The largest real part, or modulus less 1, by central differences."""
    columns = [
        [
            evaluate(side, **values | {x: values[x] + 1e-6})
            - evaluate(side, **values | {x: values[x] - 1e-6})
            for side in sides.values()
        ]
        for x in sides
    ]
    spectrum = np.linalg.eigvals(np.array(columns) / 2e-6)
    return max(abs(spectrum)) - 1 if is_map else max(spectrum.real)


def state_at(form, parameters):
    try:
        return {x: evaluate(formula, **parameters) for x, formula in form["formula"].items()}
    except ValueError:
        return None


@pytest.mark.parametrize("name", MODELS)
def test_forms_and_conditions_hold_at_other_parameter_values(ppm, name):
    is_map, domain, parameters, sides = MODELS[name]
    left = "(t + 1)" if is_map else "'"
    model = "".join(f"state {x} = 1 in {domain}\n{x}{left} = {f}\n" for x, f in sides.items())
    model += "".join(f"param {p} = {value}\n" for p, value in parameters.items())
    found = solve(ppm, ppm.write(model), "--symbolic")
    smooth = [point for point in found["equilibria"] if point["eigenvalues"]]
    for point in smooth:
        assert state_at(point, parameters) == pytest.approx(point["state"])
    rng = random.Random(1)
    verdicts = set()
    for form in (smooth + found["absent"]) * 40:
        values = {p: value * math.exp(rng.gauss(0, 0.7)) for p, value in parameters.items()}
        state = state_at(form, values)
        exists = state is not None and (domain == "real" or min(state.values()) >= 0)
        assert holds(form["exists_if"], **values) == exists
        if exists:
            images = {x: evaluate(side, **values, **state) for x, side in sides.items()}
            assert images == pytest.approx({x: is_map * state[x] for x in sides}, abs=1e-8)
            stable = growth(sides, is_map, values | state) < 0
            assert holds(form["stable_if"], **values) == stable
            verdicts.add(stable)
    assert verdicts == {True, False}


def test_the_reproduction_number_can_be_read_off(ppm):
    found = solve(ppm, ppm.write(SEIR), "--symbolic")
    free, endemic = found["equilibria"]
    assert free["stable_if"] == ["(sigma + mu)*(gamma + mu) - beta*sigma > 0"]
    assert endemic["exists_if"] == ["beta*sigma - (sigma + mu)*(gamma + mu) > 0"]


def test_a_form_that_is_absent_is_still_given(ppm):
    found = solve(ppm, ppm.write(SEIR), "--symbolic", "--set", "beta=0.1")
    (endemic,) = found["absent"]
    values = {"beta": 0.5, "sigma": 0.2, "gamma": 0.1, "mu": 0.02}
    assert evaluate(endemic["formula"]["S"], **values) == near(0.22 * 0.12 / 0.1)


def test_reserve_has_a_root_and_a_cubic(ppm):
    found = solve(ppm, "reserve.ppm", "--symbolic")
    formula = find(found, x=3)["formula"]
    assert formula["x"] == "beta0/beta2"
    values = {"s": 2, "L": 10, "sigma1": 1, "sigma2": 1, "beta0": 2, "beta2": 2}
    assert evaluate(formula["y"], **values) == near(2.5 + math.sqrt(11.25))

    saddle = find(found, x=30.5149957719)
    assert saddle["implicit"]["formula"]["z"] == "0" and "formula" not in saddle
    (cubic,) = saddle["implicit"]["equations"]
    values = {"r": 3.3, "s": 2.002, "K": 29, "L": 48, "A": 0.001, "sigma1": 2.8, "sigma2": 2.001}
    sides = [
        evaluate(cubic, **values, **{x: value * k for x, value in saddle["state"].items()})
        for k in (1 - 1e-9, 1 + 1e-9)
    ]
    assert sides[0] * sides[1] < 0


def test_a_conserved_level_is_in_the_parameters(ppm):
    model = """
        param N = 100, b = 0.5, g = 0.1
        state S = N - 1, I = 1
        S' = g*I - b*S*I/N
        I' = b*S*I/N - g*I
    """
    endemic = find(solve(ppm, ppm.write(model), "--symbolic"), S=20)
    assert evaluate(endemic["formula"]["I"], N=10, b=2, g=1) == near(5)


@pytest.mark.parametrize(
    ("equation", "stable", "unstable"),
    [
        ("x' = r*x*(1 - x(t - 2))", 0.785, 0.786),  # r*tau = pi/2
        ("x' = 1 - x - r*x(t - 1)", 2.261, 2.262),  # sqrt(r^2 - 1) = acos(-1/r)
        ("x(t + 1) = r*x*(1 - x(t - 1))", 1.999, 2.001),
    ],
)
def test_one_state_with_a_delay(ppm, equation, stable, unstable):
    found = solve(ppm, ppm.write(f"state x = 0.5\nparam r = 1.5\n{equation}"), "--symbolic")
    conditions = found["equilibria"][-1]["stable_if"]
    assert holds(conditions, r=stable) and not holds(conditions, r=unstable)


def test_a_weak_delayed_feedback_is_stable_for_every_delay(ppm):
    model = "state x = 0.5\nparam r = 1, tau = 2\nx' = r*x*(1 - 0.7*x - 0.3*x(t - tau))"
    assert solve(ppm, ppm.write(model), "--symbolic")["equilibria"][-1]["stable_if"] == ["r > 0"]


def test_a_constant_written_in_two_ways_keeps_the_point_at_zero(ppm):
    found = solve(ppm, ppm.write("state x = 1\nx' = x*((sqrt(8 + x) - 2*sqrt(2))/x - x)"))
    assert found["complete"] and found["equilibria"][0]["state"]["x"] == 0


def test_text_and_latex(ppm):
    model = ppm.write(SEIR)
    text = ppm("equilibria", model, "--symbolic").out
    assert "exists  if beta*sigma - (sigma + mu)*(gamma + mu) > 0" in text
    assert text.splitlines()[-1] == "2 equilibria. The list is proved complete."
    latex = ppm("equilibria", model, "--symbolic", "--format", "latex").out
    assert r"\begin{tabular}" in latex and r"\beta" in latex and r"\frac" in latex
    assert latex.count("{") == latex.count("}") and latex.count("$") % 2 == 0


def test_conditions_for_one_piece_say_so(ppm):
    model = "state x = 1, y = 1\nparam K = 1, cap = 2\nx' = K - x - min(x, cap)*y\ny' = -y"
    assert "one piece" in ppm("equilibria", ppm.write(model), "--symbolic").out
    assert ppm("equilibria", "m.ppm", "--symbolic", "--json").json["piecewise"]
    assert "piece" not in ppm("equilibria", ppm.write(SEIR), "--symbolic").out
