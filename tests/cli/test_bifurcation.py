"""Equilibria in one parameter, against closed forms, mpmath and published values."""

import random
from math import acos, cos, exp, log, pi, sqrt

import numpy as np
import pytest
from diagrams import Diagram, close, write

ROSENZWEIG = (
    "state x = 1, y = 1; param K = 2; x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - 0.4)"
)
PLANE = "state x = 0.1 in real, y = 0.1 in real; param p = 0; "
LINE = "state x = 1 in real; param p = 1; "
BUDWORM_FOLDS = sorted(2 * x**3 / (1 + x * x) ** 2 for x in np.roots([2, -10, 0, 10]) if x > 0)

CASES = {
    "rosenzweig": (ROSENZWEIG, "K=0:10", {"branch": [2 / 3], "hopf": [7 / 3]}),
    "wide": (ROSENZWEIG, "K=0:1e7", {"branch": [2 / 3], "hopf": [7 / 3]}),
    "narrow": (ROSENZWEIG, "K=2.3333333:2.3333334", {"hopf": [7 / 3]}),
    "on the ends": (ROSENZWEIG, "K=2/3:7/3", {"branch": [2 / 3], "hopf": [7 / 3]}),
    "just inside": (ROSENZWEIG, "K=0.666666:2.333334", {"branch": [2 / 3], "hopf": [7 / 3]}),
    "barely inside": (ROSENZWEIG, "K=0.6666666:2.3333334", {"branch": [2 / 3], "hopf": [7 / 3]}),
    "invasion on the end": (ROSENZWEIG, "K=0.1:2/3", {"branch": [2 / 3]}),
    "narrow, about a fold": (
        "state x = 1; param E = 0; x' = x*(5*x - 1)*(1 - x) - E*x",
        "E=0.799999:0.800002",
        {"fold": [0.8]},
    ),
    "just outside": (ROSENZWEIG, "K=0.666667:2.333333", {}),
    "odd units": (
        "state x = 1e-6, y = 1e9; param K = 2e-6; let f = x/(1e-6 + x); "
        "x' = 1e-12*(x*(1 - x/K) - 1e-15*f*y); y' = 1e-12*y*(f - 0.4)",
        "K=1e-9:1e-5",
        {"branch": [2e-6 / 3], "hopf": [7e-6 / 3]},
    ),
    "derived parameter": (
        ROSENZWEIG.replace("K = 2", "q = 1, K = 2*q^2"),
        "q=0.1:2",
        {"branch": [sqrt(1 / 3)], "hopf": [sqrt(7 / 6)]},
    ),
    "budworm": (
        "state x = 1; param r = 0.5; x' = r*x*(1 - x/10) - x^2/(1 + x^2)",
        "r=0.1:1",
        {"fold": BUDWORM_FOLDS},
    ),
    "allee": ("state x = 1; param E = 0; x' = x*(5*x - 1)*(1 - x) - E*x", "E=0:1", {"fold": [0.8]}),
    "fold on the end": (LINE + "x' = p - x^2", "p=0:1", {"fold": [0]}),
    "fold on the end, from outside": (LINE + "x' = p - x^2", "p=-1:0", {"fold": [0]}),
    "conserved total": (
        "state S = 990, I = 10, R = 0; param b = 0.5; "
        "S' = -b*S*I/1000 + 0.01*R; I' = b*S*I/1000 - 0.1*I; R' = 0.1*I - 0.01*R",
        "b=0:1",
        {"branch": [0.1]},
    ),
    "total that varies": (
        "param N = 5; state S = N - 1, I = 1; S' = -S*I + 3*I; I' = S*I - 3*I",
        "N=1:10",
        {"branch": [3]},
    ),
    "two infected classes": (
        "state S = 1e9, E = 0, I = 10; param b = 0.5, m = 4e-5; "
        "S' = m*(1e9 - S) - b*S*I/1e9; E' = b*S*I/1e9 - (0.2 + m)*E; I' = 0.2*E - (0.1 + m)*I",
        "b=0:100",
        {"branch": [0.20004 * 0.10004 / 0.2]},
    ),
    "backward": (
        "state S = 0.9, I = 0.1; param b = 1; let f = b*S*I - I/(1 + 9*I); S' = -f; I' = f",
        "b=0.1:2",
        {"fold": [0.36], "branch": [1]},
    ),
    "lorenz": (
        "state x = 1 in real, y = 1 in real, z = 1 in real; param r = 28; "
        "x' = 10*(y - x); y' = r*x - y - x*z; z' = x*y - 8/3*z",
        "r=0:30",
        {"branch": [1], "hopf": [470 / 19] * 2},
    ),
    "brusselator": (
        "state x = 1, y = 1; param b = 1; x' = 2 - (b + 1)*x + x^2*y; y' = b*x - x^2*y",
        "b=0:9",
        {"hopf": [5]},
    ),
    "pitchfork": (LINE + "x' = p*x - x^3", "p=-1:1", {"branch": [0]}),
    "pitchfork on the end": (LINE + "x' = p*x - x^3", "p=0:1", {"branch": [0]}),
    "pitchfork off the axis": (
        LINE + "x' = p*(x - 3000) - (x - 3000)^3",
        "p=-1:1",
        {"branch": [0]},
    ),
    "crossing off the axis": (LINE + "x' = (x - exp(p))*(x - 2)", "p=-1:1", {"branch": [log(2)]}),
    "broken pitchfork": (LINE + "x' = p*x - x^3 + 2e-9", "p=-1:1", {"fold": [3e-6]}),
    "broken crossing": (LINE + "x' = p*x - x^2 + 1e-8", "p=-1:1", {}),
    "upper bound": (
        "state x = 0.5 in [0, 1]; param a = 0.5; x' = x*(1 - x)*(a - x)",
        "a=-1:2",
        {"branch": [0, 1]},
    ),
    "isola": (LINE + "x' = 0.01 - (x - 2)^2 - (p - 0.37)^2", "p=0:1", {"fold": [0.27, 0.47]}),
    "tiny isola": (LINE + "x' = 1e-6 - (x - 2)^2 - (p - 0.3)^2", "p=0:1", {"fold": [0.299, 0.301]}),
    "neutral saddle": (PLANE + "x' = p*x + y; y' = x", "p=-1:1", {}),
    "narrow window": (
        PLANE + "let g = 1e-8 - (p - 0.3)^2; x' = g*x - y - x^3; y' = x + g*y",
        "p=-1:1",
        {"hopf": [0.2999, 0.3001]},
    ),
    "hopf beside a fold": (
        PLANE + "x' = y; y' = p + x^2 + (x + 1e-4)*y",
        "p=-1:1",
        {"hopf": [-1e-8], "fold": [0]},
    ),
    "opposite crossings": (
        PLANE + "state u = 0 in real, v = 0 in real; x' = p*x - y; y' = x + p*y; "
        "u' = (1e-4 - p)*u - 2*v; v' = 2*u + (1e-4 - p)*v",
        "p=-1:1",
        {"hopf": [0, 1e-4]},
    ),
    "centres": (
        "state x = 1, y = 1; param a = 1; x' = x*(a - 0.3*y); y' = y*(0.7*x - 1.1)",
        "a=0:3",
        {},
    ),
    "kinked fold": (LINE + "x' = p - abs(x - 1)", "p=-1:1", {"fold": [0]}),
    "corner": (LINE + "x(t + 1) = p + if(x < 0, x/2, -2*x)", "p=-1:1", {"corner": [0]}),
    "ricker": ("state x = 1; param r = 1; x(t + 1) = x*exp(r*(1 - x))", "r=0:3", {"flip": [2]}),
    "delayed logistic map": (
        "state x = 0.5; param r = 1; x(t + 1) = r*x*(1 - x(t - 1))",
        "r=0.5:3",
        {"branch": [1], "torus": [2]},
    ),
    "logistic map": ("holling4-map.ppm", "a=0.5:3.2", {"branch": [1], "flip": [3]}),
    "holling4": (
        "holling4.ppm",
        "E",
        {"hopf": [0.0305818406354], "branch": [12 / 65], "fold": [0.7872453587]},
    ),
    "no jacobian at the origin": (
        "herd.ppm",
        "g1",
        {"branch": [1 - (2 / 7) ** 2 - 0.094 * (2 / 7) ** 4, 1]},
    ),
    "pp2": (
        "state u = 0.3, v = 2; param p = 0; "
        "u' = 3*u*(1 - u) - u*v - p*(1 - exp(-5*u)); v' = -v + 3*u*v",
        "p=0:1",
        {"branch": [0.6, 0.8219043454], "hopf": [0.6715938475], "fold": [0.8329293222]},
    ),
    "stirred tank": (
        "state x = 0.1 in [0, 1], y = 0.1; param D = 0.13; "
        "x' = -x + D*(1 - x)*exp(y); y' = -1.74*y + 7.06*D*(1 - x)*exp(y)",
        "D=0.01:0.5",
        {"fold": [0.1312013530, 0.1318026996], "hopf": [0.1315512862, 0.1325023564]},
    ),
    "hutchinson": (
        "state x = 0.5; param tau = 1; x' = x*(1 - x(t - tau))",
        "tau=0:30",
        {"hopf": [pi / 2 + 2 * pi * k for k in range(5)]},
    ),
    "mackey-glass": (
        "state x = 0.5; param tau = 1; x' = 0.2*x(t - tau)/(1 + x(t - tau)^10) - 0.1*x",
        "tau=0:20",
        {"hopf": [acos(-0.25) / sqrt(0.15)]},
    ),
    "blowflies": (
        "state x = 1; param P = 2; let n = x(t - 2*pi/sqrt(27)); x' = P*n*exp(-n) - x",
        "P=0.5:30",
        {"branch": [1], "hopf": [exp(3)]},
    ),
    "modes of an absent predator": (
        "state x = 1, y = 1; param v = 1; x' = 3*x*(1 - x(t - 1)); y' = x*y(t - v) - 0.4*y",
        "v=0:12",
        {},
    ),
    "delay in a coefficient": (
        "state x = 1; param tau = 1; x' = 20*exp(-0.2*tau)*x(t - tau)*exp(-x(t - tau)) - x",
        "tau=0:8",
        {"hopf": [1.6702063843, 4.0554044608]},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_points(ppm, name):
    model, vary, want = CASES[name]
    diagram = Diagram(ppm, model, vary)
    assert diagram.listing() == {kind: close(values, 2e-9) for kind, values in want.items()}
    assert "could" not in diagram.notes


def test_critical_delay_in_plain_words(ppm):
    (hopf,) = Diagram(ppm, "herd-delay.ppm", "tau=0:8").json["points"]
    assert [hopf["params"]["tau"], hopf["omega"]] == close([4.0185071835, 0.1201476371])
    assert (hopf["criticality"], hopf["changes_stability"]) == ("supercritical", True)
    assert (
        "Coexistence is stable below tau = 4.018507 and oscillates above, with period 52.3."
        in ppm("bifurcation", "herd-delay.ppm", "--vary", "tau").out
    )


def test_stability_switches_have_directions(ppm):
    diagram = Diagram(ppm, PLANE + "x' = y; y' = -0.1*y - x - 0.5*x(t - p)", "p=0:6")
    assert diagram.where("hopf") == close([0.2020347680, 4.2198191553, 5.3582119609])
    directions = [point["direction"] for point in diagram.points("hopf")]
    assert directions == ["destabilising", "stabilising", "destabilising"]
    assert [diagram.stabilities_at(p) for p in (0.1, 2, 5)] == [
        ["stable"],
        ["unstable"],
        ["stable"],
    ]


def test_long_delay_loses_no_crossing(ppm):
    """λ² + 0.1λ + 1 + 0.5·exp(−λτ) has roots ±iω for two frequencies, each at evenly spaced τ."""
    want = []
    for omega in np.sqrt(np.roots([1, -1.99, 0.75])):
        first = -np.angle(2 * (omega**2 - 1 - 0.1j * omega)) % (2 * pi) / omega
        want += list(np.arange(first, 80, 2 * pi / omega))
    diagram = Diagram(ppm, PLANE + "x' = y; y' = -0.1*y - x - 0.5*x(t - p)", "p=0:80")
    assert diagram.where("hopf") == close(sorted(want))


@pytest.mark.parametrize("seed", range(4))
def test_lyapunov_coefficient_against_the_planar_formula(ppm, seed):
    """Guckenheimer and Holmes (3.4.11); a mode of length 1 makes the coefficient twice theirs."""
    a, b, c, d, e, f, g = (round(random.Random(10 * seed + k).uniform(-1, 1), 2) for k in range(7))
    model = (
        f"x' = p*x - y + {a}*x^2 + {b}*x*y + {c}*y^2 + {g}*x^3; "
        f"y' = x + p*y + {d}*x^2 + {e}*x*y + {f}*y^2"
    )
    want = (6 * g + 2 * b * (a + c) - 2 * e * (d + f) - 4 * a * d + 4 * c * f) / 8
    hopfs = Diagram(ppm, PLANE + model, "p=-0.1:0.1").points("hopf")
    (hopf,) = [point for point in hopfs if point["state"] == {"x": 0, "y": 0}]
    assert hopf["lyapunov"] == close(want)
    assert hopf["criticality"] == ("subcritical" if want > 0 else "supercritical")


def test_lyapunov_coefficient_of_wrights_equation(ppm):
    """The amplitude is √(40(r − π/2)/(3π − 2)) (Chow and Mallet-Paret, 1977)."""
    model = "state x = 0.5; param r = 1; x' = r*x*(1 - x(t - 1))"
    (hopf,) = Diagram(ppm, model, "r=1:2").points("hopf")
    growth = (pi / 2) / (1 + pi**2 / 4)
    assert hopf["lyapunov"] == close(-growth * (3 * pi - 2) / 10 / (pi / 2))


@pytest.mark.parametrize(
    ("model", "vary", "want"),
    [
        (LINE + "x(t + 1) = -p*x + x^3", "p=0.5:1.5", "supercritical"),
        (LINE + "x(t + 1) = -p*x - x^3 + 0.9*x^2", "p=0.99:1.01", "subcritical"),
        (LINE + "x(t + 1) = -p*x - x^3 + 1.1*x^2", "p=0.99:1.01", "supercritical"),
        (CASES["delayed logistic map"][0], "r=1.5:2.5", "supercritical"),
        (CASES["lorenz"][0], "r=20:30", "subcritical"),
        (PLANE + "x' = p*x - y; y' = x + p*y", "p=-1:1", "degenerate"),
        (LINE + "x' = -p*x(t - 1 - x/2)", "p=1:2", None),
    ],
)
def test_criticality(ppm, model, vary, want):
    points = Diagram(ppm, model, vary).json["points"]
    assert {p["criticality"] for p in points if p["type"] in ("hopf", "flip", "torus")} == {want}


def test_host_and_parasitoid(ppm):
    model = (
        "state h = 10, p = 5; param K = 20; "
        "h(t + 1) = h*exp(1 - h/K - 0.2*p); p(t + 1) = h*(1 - exp(-0.2*p))"
    )
    diagram = Diagram(ppm, model, "K=1:40")
    (torus,) = diagram.points("torus")
    h, p, capacity = torus["state"]["h"], torus["state"]["p"], torus["params"]["K"]
    jacobian = np.array([[1 - h / capacity, -0.2 * h], [p / h, 0.2 * (h - p)]])
    assert [np.linalg.det(jacobian), np.trace(jacobian)] == close([1, 2 * cos(torus["omega"])])
    assert diagram.where("branch") == close([5])


def test_a_family_is_noted_and_does_not_derail(ppm):
    diagram = Diagram(ppm, "infected.ppm", "--set c=0.4", "k=0.5:2.5")
    assert diagram.where("hopf") == close([0.5987380491, 1.9207063954], 2e-9)
    assert "family of equilibria x1 = 0, x3 = 0" in diagram.notes


def test_ends_are_named(ppm):
    def ends(model, vary):
        return [branch["ends"] for branch in Diagram(ppm, model, vary).json["branches"]]

    population = "state x = 1; param p = 1; "
    assert ends(population + "x' = 1 - (p - 0.3)*x", "p=0:1") == [["unbounded", "range"]]
    assert ends(population + "x' = 0.5 - p - x", "p=0:1") == [["range", "domain"]]
    assert ends(CASES["isola"][0], "p=0:1") == [["closed", "closed"]]


def test_running_out_of_time_is_reported(ppm):
    diagram = Diagram(ppm, "herd-delay.ppm", "tau", "--budget 1e-6")
    assert "budget ran out" in diagram.notes
    assert not diagram.json["finished"]


def test_a_branch_that_breaks_off_is_reported(ppm):
    diagram = Diagram(ppm, LINE + "x' = p - x + if(x > 0.5, 0.2, 0)", "p=0:1")
    assert "could not be followed past p = 0.5" in diagram.notes
    assert not diagram.json["finished"]


@pytest.mark.parametrize("seed", range(6))
def test_random_communities_against_linear_algebra(ppm, seed):
    rng = np.random.default_rng(seed)
    effect = np.round(rng.uniform(-0.3, 1.4, (3, 3)), 3)
    np.fill_diagonal(effect, 1)
    model = (
        f"state x[1..3] = 1; param p = 1, a[1..3, 1..3] = {effect.tolist()}; "
        "x[i]' = x[i]*(if(i == 1, p, 1) - sum(j in 1..3, a[i, j]*x[j]))"
    )
    diagram = Diagram(ppm, model, "p=-1:3")
    for p in rng.uniform(-1, 3, 20):
        rates, want = np.array([p, 1, 1]), []
        for face in ([i for i in range(3) if mask >> i & 1] for mask in range(8)):
            x = np.zeros(3)
            x[face] = np.linalg.solve(effect[np.ix_(face, face)], rates[face])
            if all(x[face] > 0):
                growth = np.linalg.eigvals(np.diag(rates - effect @ x) - x[:, None] * effect).real
                want.append("stable" if max(growth) < 0 else "unstable")
        assert diagram.stabilities_at(p) == sorted(want)


def test_csv_holds_the_branches(ppm):
    rows = ppm("bifurcation", write(ppm, ROSENZWEIG), "--vary", "K=1:4", "--csv").rows
    assert list(rows[0]) == ["branch", "kind", "K", "x", "y", "period", "stability", "point"]
    inner = [row for row in rows if row["y"] > 0 and not row["point"]]
    assert len(inner) > 40
    for row in inner:
        assert [row["x"], row["y"]] == close([2 / 3, 5 / 3 * (1 - 2 / 3 / row["K"])])
        assert row["stability"] == ("stable" if row["K"] < 7 / 3 else "unstable")


@pytest.mark.parametrize(
    ("model", "flags", "message"),
    [
        ("herd.ppm", "", "say which parameter"),
        ("herd.ppm", "--vary s", "needs a range"),
        ("herd.ppm", "--vary g3=0:1", "did you mean `g1`"),
        ("herd.ppm", "--vary x1=0:1", "is a state"),
        ("herd.ppm", "--vary s=1:1", "range is empty"),
        ("herd.ppm", "--vary g1 --vary g1", "varied twice"),
        ("herd.ppm", "--vary g1 --vary s=0:1 --vary c=0:1", "one parameter or two"),
        ("herd.ppm", "--vary g1 --vary s=0:1 --cycles", "one parameter, not two"),
        ("herd.ppm", "--vary g1 --json --csv", "choose one"),
        ("herd-delay.ppm", "--vary tau --cycles", "without delay"),
        ("herd-delay.ppm", "--vary tau=-1:1", "cannot be negative"),
        (LINE + "x' = p*sin(t) - x", "--vary p=0:1", "m.ppm:3: the equation of x depends on t"),
        (LINE + "x' = p - x; every 1: x = x/2", "--vary p=0:1", "m.ppm:4: a model with events"),
        (LINE + "x' = p - x(t/2)", "--vary p=0:1", "changes with t"),
        (LINE + "x(t + 1) = x(t - p)/2", "--vary p=1:3", "cannot vary smoothly"),
    ],
)
def test_refusals(ppm, model, flags, message):
    assert message in ppm("bifurcation", write(ppm, model), *flags.split(), code=2).err


def test_forcing_that_is_set_to_zero_is_no_obstacle(ppm):
    model = "state x = 1 in real; param a = 1, b = 1; x' = a - x^2 + b*sin(t)"
    assert Diagram(ppm, model, "a=-1:1", "--set b=0").where("fold") == close([0])


def test_many_points_within_one_step_are_all_listed(ppm):
    places = {k: (3_000_000 + k) / 10**7 for k in range(1, 35)}
    model = "param a = 0; " + "; ".join(
        f"state x{k} = 0 in real, y{k} = 0 in real; let g{k} = a - {place}; "
        f"x{k}' = g{k}*x{k} - {k}*y{k}; y{k}' = g{k}*y{k} + {k}*x{k}"
        for k, place in places.items()
    )
    assert Diagram(ppm, model, "a=0:1").where("hopf") == close(list(places.values()))
