"""Work is counted, so an answer depends on the budget and not on the machine's load or memory."""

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
