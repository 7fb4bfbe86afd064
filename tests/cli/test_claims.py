"""`ppm check`: tables of true and false claims, the audits, and random claims of known truth."""

import random
import re
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from harness import ROOT, near

EXPECTATION = re.compile(r"^claim .*# ([a-z ]+)(?:: (.*))?$", re.M)
TABLES = {
    f"{path.stem}: {name}": text
    for path in sorted(Path(__file__).with_name("claims").glob("*.txt"))
    for name, text in re.findall(r"^== (.*)\n((?:(?!==).*\n)*)", path.read_text(), re.M)
}
AUDITS = sorted((ROOT / "examples/audits").glob("*.ppm"))


def check(ppm, text, *flags):
    return ppm("check", ppm.write(text), "--json", *flags, code=None).json["claims"]


def value_of(expression, **point):
    with mpmath.workdps(60):
        names = vars(mpmath) | {name: mpmath.mpf(str(x)) for name, x in point.items()}
        exact = re.sub(r"\b\d+(\.\d+)?(e-?\d+)?", r"mpf('\g<0>')", expression)
        return eval(exact.replace("^", "**"), names)


def assert_as_commented(result, text):
    expected = EXPECTATION.findall(text)
    assert expected
    for claim, (verdicts, words) in zip(result.json["claims"], expected, strict=True):
        assert claim["verdict"] in verdicts.split(" or "), claim
        assert words in claim["reason"], claim
    assert result.code == any(verdicts != "holds" for verdicts, _ in expected)


@pytest.mark.parametrize("name", TABLES)
def test_claims_get_their_verdicts(ppm, name):
    text = TABLES[name]
    assert_as_commented(ppm("check", ppm.write(text), "--json", code=None), text)


@pytest.mark.parametrize("path", AUDITS, ids=lambda path: path.stem)
def test_claims_of_the_audits(ppm, path):
    assert_as_commented(ppm("check", path, "--json", code=None), path.read_text())


def test_claims_give_the_true_value(ppm):
    point, delay = check(
        ppm,
        """
        extends "herd-delay.ppm"
        claim equilibrium x1 = 1, x2 = 0
        claim hopf tau = 3.90
        """,
    )
    assert (point["line"], delay["line"]) == (2, 3)
    assert point["nearest"] == {"x1": near(0.3222392174), "x2": 0}
    assert delay["nearest"] == {"tau": near(4.0185071835)}
    assert "4.018507" in delay["reason"]


def test_claims_show_the_derivative_and_a_counterexample(ppm):
    (claim,) = check(ppm, 'extends "disease.ppm"\nclaim lyapunov x + y + z at x = 0, y = 0, z = 0')
    by_hand = "-x - 0.009*x*z + 0.5*y - 1.5*x*z - 0.2*z"
    point = claim["counterexample"]
    assert value_of(by_hand, **point) > 0
    assert value_of(claim["derivative"], **point) == near(value_of(by_hand, **point))


def test_claims_follow_the_flags(ppm):
    text = 'extends "herd-control.ppm"\nclaim lyapunov x1^2 + x2^2 at x1 = 0, x2 = 0'
    (strict,) = check(ppm, text)
    (constant,) = check(ppm, text, "--no-harvest")
    assert (strict["verdict"], strict["strict"]) == ("holds", True)
    assert (constant["verdict"], constant["strict"]) == ("holds", False)
    assert check(ppm, text, "--no-control")[0]["verdict"] == "fails"
    assert check(ppm, text, "--set", "g2=-1e-9")[0]["verdict"] == "fails"


def test_claims_report_a_true_bound(ppm):
    (claim,) = check(ppm, "state x = 1\nx' = 0.5*x*(1 - x/80)\nclaim bounded x")
    least_mu = 80 * (0.5 + claim["eta"]) ** 2 / (4 * 0.5)
    assert claim["eta"] > 0
    assert least_mu <= claim["mu"] <= 1.01 * least_mu


def test_claims_in_plain_text(ppm):
    text = "state x = 1\nx' = x*(2 - x)\nclaim lyapunov x - 2 - 2*log(x/2) at x = 2\n"
    lines = ppm("check", ppm.write(text)).out.splitlines()
    assert lines[0] == "m.ppm:3: claim lyapunov x - 2 - 2*log(x/2) at x = 2"
    assert lines[1].startswith("  holds: ")
    assert lines[2] == "  V' = -(x - 2)^2"
    assert ppm("check", "herd.ppm").out == "herd.ppm: no errors\n"


def test_claims_are_undecided_when_time_runs_out(ppm):
    text = """
        const n = 40
        state x[1..n] = 1
        x[i]' = x[i]*(1 - x[i] + sum(j in 1..n, (1 - x[j])/(n + i + 2*j)))
        claim lyapunov sum(j in 1..n, x[j] - 1 - log(x[j])) at x = 1
        """
    (claim,) = check(ppm, text, "--budget", 0.001)
    assert claim["verdict"] == "undecided"
    assert "budget" in claim["reason"]


def test_claims_have_a_sentence_for_each_finding():
    findings = (ROOT / "compiler/analysis/claims/findings.def").read_text()
    words = (ROOT / "compiler/report/results/claims_words.c").read_text()
    assert re.findall(r"^FINDING\((\w+)", findings, re.M) == re.findall(r"\[FINDING_(\w+)]", words)


def test_claims_stay_on_the_level_at_any_budget(ppm):
    """The origin is an equilibrium, but not on the level x + y = 2."""
    text = "state x = 1, y = 1\nx' = y - x\ny' = x - y\nclaim equilibrium x = 0, y = 0"
    assert check(ppm, text)[0]["verdict"] == "fails"
    for budget in (1e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3):
        assert check(ppm, text, "--budget", budget)[0]["verdict"] != "holds"


def test_claims_say_when_a_total_may_be_missing(ppm):
    """The origin is an equilibrium, but not on the level of the sum of 2^i*x[i]."""
    text = """
        state x[1..600] = 1
        let passed[i in 1..600] = x[i]*exp(-x[i])
        x[i]' = if(i == 1, 2^599, 1/2)*passed[mod(i - 2, 600) + 1] - passed[i]
        claim equilibrium x = 0
        """
    (claim,) = check(ppm, text)
    assert claim["verdict"] == "undecided"
    assert "conserved totals was cut short" in claim["reason"]


def test_claims_are_not_refuted_by_a_spent_budget(ppm):
    """The logistic map's cycle of period 4 doubles at 3.544090."""
    text = "state x = 0.5\nparam a = 3\nx(t + 1) = a*x*(1 - x)\nclaim flip a = 3.544"
    verdicts = {check(ppm, text, "--budget", 2**k * 1e-4)[0]["verdict"] for k in range(14)}
    assert verdicts == {"undecided", "holds"}


# Each generator gets a margin, and writes a claim that is true just when that is not negative. The
# second value is an expression that is negative at any counterexample, or None.


def ratio(rng, low=1, high=30):
    return Fraction(rng.randint(low, high), rng.randint(1, 10))


def volterra(name, point):
    return f"({name} - {point} - {point}*log({name}/({point})))"


def community(rng, margin):
    """V' = -(d' M M' d + margin |d|^2), where M has one column too few."""
    n = rng.randint(2, 5)
    m = [[rng.randint(-3, 3) for _ in range(n - 1)] for _ in range(n)]
    turn = [[rng.randint(-3, 3) for _ in range(n)] for _ in range(n)]
    point, weight = ([ratio(rng) for _ in range(n)] for _ in range(2))
    lines, falls = [], []
    for i in range(n):
        row = [
            sum(a * b for a, b in zip(m[i], m[j], strict=True)) + turn[i][j] - turn[j][i]
            for j in range(n)
        ]
        row[i] += margin
        push = " + ".join(f"({a})*(x{j} - {point[j]})" for j, a in enumerate(row))
        lines += [f"state x{i} = 1", f"x{i}' = -x{i}*({push})/({weight[i]})"]
        falls.append(f"(x{i} - {point[i]})*({push})")
    v = " + ".join(f"{weight[i]}*{volterra(f'x{i}', point[i])}" for i in range(n))
    at = ", ".join(f"x{i} = {point[i]}" for i in range(n))
    return "\n".join([*lines, f"claim lyapunov {v} at {at}"]), " + ".join(falls)


def valley(rng, margin):
    """Something whose least value, at one point of the quadrant, is the margin."""
    curve = f"y - {ratio(rng)}*x^{rng.randint(1, 2)}/({ratio(rng)} + x)"
    return f"((x - {ratio(rng, 1, 3000)})^2 + {ratio(rng)}*({curve})^2 + {margin})"


def hidden_source(rng, margin):
    g = valley(rng, margin)
    return (
        f"state x = 1, y = 1\nx' = -x*{g}\ny' = -y*{g}\nclaim lyapunov x^2 + y at x = 0, y = 0",
        g,
    )


def damping(rng, margin):
    g = f"((x - {ratio(rng, 1, 3000)})^2/({ratio(rng)} + x^2) + {margin})"
    return f"state x = 1 in real, y = 1 in real\nx' = y\ny' = -x - y*{g}\nclaim dulac 1", None


def epidemic(rng, margin):
    """The weight of I must be exact, or V' takes both signs far out along E = I."""
    s, e, i, beta, mu, sigma = (ratio(rng) for _ in range(6))
    force = beta * s * i
    weight = force / (sigma * e) * (1 + min(margin, 0))
    v = f"{volterra('S', s)} + {volterra('E', e)} + {weight}*{volterra('I', i)}"
    return (
        f"state S = 1, E = 1, I = 1\nS' = {force + mu * s} - {mu}*S - {beta}*S*I\n"
        f"E' = {beta}*S*I - {force / e}*E\nI' = {sigma}*E - {sigma * e / i}*I\n"
        f"claim lyapunov {v} at S = {s}, E = {e}, I = {i}"
    ), None


def predation(rng, margin):
    """W = x + c*y is bounded unless the predator gains more than the prey loses."""
    a, e = ratio(rng), ratio(rng)
    return (
        f"state x = 1, y = 1\nx' = {ratio(rng)}*x*(1 - x/({ratio(rng)})) - {a}*x*y\n"
        f"y' = {a * e}*x*y - {ratio(rng)}*y\nclaim bounded x + {(1 - margin / 2) / e}*y"
    ), None


def digits(rng, margin):
    square, places = rng.choice([2, 3, 5, 7, 11]) * 100, rng.randint(1, 25)
    with mpmath.workdps(60):
        below = int(mpmath.sqrt(square) * 10**places)
    shown = str(below + rng.choice([0, 1] if margin >= 0 else [-1, 2]))
    return f"state x = 1\nx' = {square} - x^2\nclaim stable x = {shown[:2]}.{shown[2:]}", None


@pytest.mark.parametrize(
    "generate", [community, hidden_source, damping, epidemic, predation, digits]
)
def test_claims_of_known_truth_are_never_misjudged(ppm, generate):
    rng = random.Random(generate.__name__)
    decided = 0
    for sign in [1, -1, 0, -1] * 3:
        margin = sign * Fraction(1, 10 ** rng.randint(1, 9))
        text, witness = generate(rng, margin)
        (claim,) = check(ppm, text)
        assert claim["verdict"] != ("holds" if margin < 0 else "fails"), text
        decided += claim["verdict"] != "undecided"
        if witness and claim["verdict"] == "fails":
            assert value_of(witness, **claim["counterexample"]) < 0, text
    assert decided >= 11
