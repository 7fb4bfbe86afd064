"""Work is counted, so an answer depends on the budget and not on the machine's load or memory."""

from math import acos, log, sqrt

import pytest
from harness import BUILD

# Neither can be finished within the budgets below, so the answer shows just how far the work went.
COMMUNITY = """\
state x[1..14] = 0.5
param k = 1 in [0.8, 1.2]
x[i]' = x[i]*(if(i == 1, k, 1 + i/100) - x[i] - sum(j in 1..14, x[j])/40)
harvest catch from x[1] = k*x[1]/10
"""
CYCLIC = """\
state x[0..5] = 0 in real
let s[i in 0..10] = x[mod(i, 6)]
x[0]' = x[0]*x[1]*x[2]*x[3]*x[4]*x[5] - 1
x[1]' = sum(i in 0..5, s[i])
x[2]' = sum(i in 0..5, s[i]*s[i + 1])
x[3]' = sum(i in 0..5, s[i]*s[i + 1]*s[i + 2])
x[4]' = sum(i in 0..5, s[i]*s[i + 1]*s[i + 2]*s[i + 3])
x[5]' = sum(i in 0..5, s[i]*s[i + 1]*s[i + 2]*s[i + 3]*s[i + 4])
"""
# Stands for a busy machine: the program is paused for most of its life, far beyond its budget.
PAUSING = """
"$@" & p=$!
for i in 1 2 3 4; do sleep 0.03; kill -STOP $p; sleep 0.3; kill -CONT $p; done 2>/dev/null
wait $p
"""


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (COMMUNITY, "equilibria"),
        (CYCLIC, "equilibria"),
        (COMMUNITY, "bifurcation --vary k"),
        (COMMUNITY, "harvest --vary k"),
    ],
    ids=["faces", "elimination", "bifurcation", "harvest"],
)
def test_a_pause_changes_nothing(ppm, model, words):
    command = [BUILD / "ppm", *words.split(), ppm.write(model), "--json", "--budget", 0.3]
    plain, paused = ppm.program(*command), ppm.program("sh", "-c", PAUSING, "sh", *command)
    assert "budget" in plain.out or "not proved" in plain.out
    assert (paused.out, paused.err) == (plain.out, "")


def test_more_budget_gets_further(ppm):
    model = ppm.write(COMMUNITY)
    less, more = (ppm("equilibria", model, "--json", "--budget", b).json for b in (0.05, 0.4))
    assert 0 < len(less["equilibria"]) < len(more["equilibria"]) < 2**14


# Nicholson's blowflies. Extinction is stable for P < 1. The other equilibrium, N = log P, has the
# roots of z + 1 + b*exp(-2*z) with b = log P - 1; a pair crosses at the frequency sqrt(b^2 - 1).
BLOWFLIES = """\
state N = 1
param P = 20 in [0.5, 20]
N' = P*N(t - 2)*exp(-N(t - 2)) - N
"""
# Prey alone, at x = 4*(1 - E), is stable for E > 3/4, where it yields 4*E*(1 - E). Coexistence, at
# x = 1, yields E, and is stable for 1/4 < E < 3/4.
PREY = """\
state x = 1, y = 1
param E = 0 in [0, 0.9]
x' = x*(1 - x/4) - x*y/(1 + x)
y' = y*(x/(1 + x) - 0.5)
harvest H from x = E*x
"""
LADDER = [1e-4 * 1.25**k for k in range(32)] + [10]


def blowflies_are_stable(p, n):
    b = log(p) - 1
    return p < 1 if n == 0 else b <= 1 or 2 * sqrt(b * b - 1) < acos(-1 / b)


def prey_is_stable(e, x, y):
    return 0.25 < e < 0.75 if y else x > 0 and e > 0.75


def assert_diagram_is_true(diagram, is_stable):
    for branch in diagram["branches"]:
        middle = branch["samples"][len(branch["samples"]) // 2]["state"].values()
        for span in branch["ranges"]:
            (low,), (high,) = span["from"].values(), span["to"].values()
            if span["stability"] != "undefined":
                for share in (0.001, 0.5, 0.999):
                    truth = is_stable(low + share * (high - low), *middle)
                    assert span["stability"] == ("stable" if truth else "unstable")
    for point in diagram["points"]:
        assert point["changes_stability"] is not False
        assert point["type"] != "hopf" or point["changes_stability"] or not diagram["finished"]


def test_a_spent_budget_misjudges_no_point(ppm):
    model = ppm.write(BLOWFLIES)
    for budget in LADDER:
        for point in ppm("equilibria", model, "--json", "--budget", budget).json["equilibria"]:
            assert point["stability"] in ("unstable", "undefined")
            assert point["kind"] in (None, "focus" if point["state"]["N"] else "saddle")
            assert bool(point["eigenvalues"]) == bool(point["kind"])


def test_a_spent_budget_misjudges_no_range(ppm):
    model = ppm.write(BLOWFLIES)
    for budget in LADDER:
        diagram = ppm("bifurcation", model, "--vary", "P", "--json", "--budget", budget).json
        assert_diagram_is_true(diagram, blowflies_are_stable)
        assert not any(
            "no longer" in s or "too many" in s for s in diagram["summary"] + diagram["notes"]
        )
    assert diagram["finished"]


def test_a_spent_budget_misjudges_no_yield(ppm):
    model = ppm.write(PREY)
    for budget in LADDER:
        found = ppm("harvest", model, "--vary", "E", "--json", "--budget", budget).json
        assert_diagram_is_true(found, prey_is_stable)
        assert found["finished"] or found["summary"][0].startswith("The search is unfinished")
        if found["msy"]:
            assert (found["msy"]["yield"], found["msy"]["limit"]) == (pytest.approx(0.75), "peak")
        else:
            assert (found["collapse"], found["last_stable"]) == (None, None)
    assert found["finished"]


def test_a_yield_is_given_though_the_equilibria_are_not_proved_to_be_all(ppm):
    """y has endless rest points, and x is a logistic stock, whose yield peaks at r*K/4."""
    model = """\
        state x = 1, y = 1
        param E = 0.1 in [0, 1.2]
        x' = x*(1 - x/3)
        y' = sin(y)
        harvest catch from x = E*x
        """
    found = ppm("harvest", ppm.write(model), "--vary", "E", "--json").json
    assert not found["finished"] and found["summary"][0].startswith("The search is unfinished")
    assert found["msy"]["yield"] == pytest.approx(0.75)


def test_a_yield_at_a_jump_is_given(ppm):
    """Fishing stops below x = 0.6, which the stock 1 - E reaches at E = 0.4."""
    model = "state x = 1\nparam E = 0.1 in [0, 1]\nx' = x*(1 - x)\n"
    model += "harvest catch from x = if(x > 0.6, E*x, 0)\n"
    msy = ppm("harvest", ppm.write(model), "--vary", "E", "--json").json["msy"]
    assert (msy["yield"], msy["limit"]) == (pytest.approx(0.24), "unfinished")


def test_endless_branches_end_with_the_budget(ppm):
    """Each point of this line of equilibria starts another branch."""
    model = "state x = 0.3, y = 0.2\nparam E = 0.1 in [0, 2]\n"
    model += "x' = x*(1 - x - y - E)\ny' = y*(1 - x - y - E)\n"
    command = "bifurcation", ppm.write(model), "--vary", "E", "--json", "--budget", 1
    result = ppm(*command)
    assert result.json["branches"] and not result.json["finished"] and result.err == ""


DENSE = """\
const n = 300
state x[1..n] = 0.1
param a[1..n, 1..n] = if(i == j, 1, (1 + mod(7*i + 13*j, 10))/(20*n))
x[i]' = x[i]*(1 - sum(j in 1..n, a[i,j]*x[j]))
"""
CHAIN = "state x[1..20000] = 1\nx[i]' = sin(x[i] + i) - x[mod(i, 20000) + 1]^2\n"


# The caps are spaced so that different libraries are the first to go without.
@pytest.mark.parametrize(
    ("model", "words", "megabytes"),
    [(DENSE, "equilibria", cap) for cap in (150, 250)]
    + [(CHAIN, "run --until 0.01 --step 0.01 --engine tcc", cap) for cap in (60, 80, 100)],
    ids=lambda value: str(value).split()[0],
)
def test_any_library_may_run_out_of_memory(ppm, model, words, megabytes):
    capped = ["sh", "-c", f'ulimit -v {megabytes}000; exec "$@"', "sh", BUILD / "ppm"]
    result = ppm.program(*capped, *words.split(), ppm.write(model), code=None)
    assert result.code == 0 or (result.code, result.err) == (3, "ppm: out of memory\n")
