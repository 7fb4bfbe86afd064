"""`ppm equilibria` on models whose equilibria are known from closed forms, papers or mpmath."""

import math

import mpmath
import pytest
from equilibria import close, eigenvalues, find, points, solve
from harness import near


def test_herd_has_a_point_without_a_jacobian(ppm):
    found = solve(ppm, "herd.ppm")
    assert found["complete"] and len(found["equilibria"]) == 3
    origin = find(found, x1=0, x2=0)
    assert origin["stability"] == "unstable" and origin["eigenvalues"] == []
    assert "no Jacobian" in origin["note"]
    assert find(found, x1=0.3222392174, x2=0)["kind"] == "saddle"
    interior = find(found, x1=0.1199420550, x2=0.0729729541)
    assert (interior["stability"], interior["kind"]) == ("stable", "focus")
    assert eigenvalues(interior)[0] == near(-0.0383468999 + 0.1879189058j)


def test_a_delay_destabilises_the_herd(ppm):
    before = find(solve(ppm, "herd-delay.ppm"), x1=0.1199420550)
    assert before["stability"] == "stable" and len(before["eigenvalues"]) >= 8
    assert eigenvalues(before)[0] == near(-0.00034933112 + 0.12130250424j)
    after = find(solve(ppm, "herd-delay.ppm", "--set", "tau=4.2"), x1=0.1199420550)
    assert after["stability"] == "unstable"


@pytest.mark.parametrize(("effort", "count"), [("0.4", 4), ("0.78724535", 4), ("0.78724536", 2)])
def test_a_pair_is_resolved_until_it_merges(ppm, effort, count):
    found = solve(ppm, "holling4.ppm", "--set", f"E={effort}")
    assert found["complete"] and len(found["equilibria"]) == count


def test_reserve(ppm):
    found = solve(ppm, "reserve.ppm")
    assert found["complete"] and len(found["equilibria"]) == 3
    assert find(found, x=3, y=14.2034905791, z=4.8161921087)["stability"] == "stable"
    saddle = find(found, x=30.5149957719, y=45.2730010412, z=0)
    assert eigenvalues(saddle) == near([27.5149957719, -2.3900075749, -7.8193613667])


def test_a_centre_is_marginal(ppm):
    found = solve(ppm, "disease.ppm", "--set", "g=0.1")
    assert found["complete"] and len(found["equilibria"]) == 3
    centre = find(found, x=1 / 3, y=2 / 3, z=0)
    assert (centre["stability"], centre["kind"]) == ("marginal", "centre")
    assert centre["eigenvalues"][0] == [0, near(math.sqrt(0.5))]
    assert find(found, x=409 / 1509, y=1100 / 1509, z=47000 / 4527)["stability"] == "unstable"


def root(function, guess):
    return float(mpmath.findroot(function, guess))


def lambert(argument, branch):
    return float(mpmath.lambertw(argument, branch).real)


IVLEV_PREY = -math.log(0.6) / 0.8
HERD_PREY = root(lambda x: x * (1 - x) - x**0.9137 * (8 * x**0.9137 - 3), 0.4)
TANK = [root(lambda x: (1 - x) * mpmath.exp(14 * x / 3) / 10 - x, g) for g in (0.2, 0.45, 0.82)]
SQRT2 = math.sqrt(2)

# name: (model, every equilibrium)
KNOWN = {
    "scales": ("state x = 1\nx' = x*(x - 1e-7)*(1 - x/1e9)", [[0], [1e-7], [1e9]]),
    "extremes": (
        "state x = 1, y = 1\nx' = 1e-200 - x\ny' = y*(1 - y/1e200)",
        [[1e-200, 0], [1e-200, 1e200]],
    ),
    "none": ("state x = 1\nx' = 1 + x", []),
    "bounded domain": ("state x = 1 in [0.5, 2]\nx' = x*(1 - x)*(2 - x)*(3 - x)", [[1], [2]]),
    "real domain": ("state x = 1 in real\nx' = 2 - x^2", [[-SQRT2], [SQRT2]]),
    "irrational parameter": ("state x = 1\nparam a = sqrt(2)\nx' = x^2 - 2*a*x + 2", [[SQRT2]]),
    "double root over a root": (
        "state x = 1 in real, y = 1 in real\nx' = x^2 - 2\ny' = y^2 - 2*x*y + 2",
        [[-SQRT2, -SQRT2], [SQRT2, SQRT2]],
    ),
    "ricker": ("state x = 1\nx(t + 1) = x*exp(2.5*(1 - x/100))", [[0], [100]]),
    "nicholson-bailey": (
        "state H = 1, P = 1\nH(t + 1) = 2*H*exp(-P/20)\nP(t + 1) = H*(1 - exp(-P/20))",
        [[0, 0], [40 * math.log(2), 20 * math.log(2)]],
    ),
    "gompertz": ("state x = 1\nx' = 0.5*x*log(10/x) - 0.1*x", [[0], [10 * math.exp(-0.2)]]),
    "gompertz with a quota": (
        "state x = 1\nx' = x*log(10/x) - 2",
        [[-2 / lambert(-0.2, -1)], [-2 / lambert(-0.2, 0)]],
    ),
    "gompertz with tanh": (
        "state x = 1\nx' = x*log(4/x) - tanh(x)/2",
        [[0], [root(lambda x: x * mpmath.log(4 / x) - mpmath.tanh(x) / 2, 3.5)]],
    ),
    "ivlev": (
        "state x = 1, y = 1\nlet f = 1 - exp(-0.8*x)\nx' = x*(1 - x/5) - y*f\ny' = y*(f/2 - 0.2)",
        [[0, 0], [5, 0], [IVLEV_PREY, IVLEV_PREY * (1 - IVLEV_PREY / 5) / 0.4]],
    ),
    "awkward power": (
        "state x = 1, y = 1\nlet f = x^0.9137\nx' = x*(1 - x) - f*y\ny' = y*(8*f - 3 - y)",
        [[0, 0], [1, 0], [HERD_PREY, 8 * HERD_PREY**0.9137 - 3]],
    ),
    "singular origin": (
        "state x = 1, y = 1\nx' = y - 2*x - x^0.9*y\ny' = x - 2*y + y*tanh(y)^2 - y^2",
        [[0, 0]],
    ),
    "blowflies": (
        "state x = 1\nx' = 20*exp(-0.4)*x(t - 2)*exp(-x(t - 2)) - x",
        [[0], [math.log(20) - 0.4]],
    ),
    "mackey-glass": ("state x = 1\nx' = 0.2*x(t - 17)/(1 + x(t - 17)^9.65) - 0.1*x", [[0], [1]]),
    "stirred tank": (
        "state x = 0.1 in [0, 1], y = 0.1\nlet r = (1 - x)*exp(y)\nx' = r/10 - x\ny' = 1.4*r - 3*y",
        [[x, 14 * x / 3] for x in TANK],
    ),
    "tangent": ("state x = 1\nx' = x*exp(-x) - exp(-1)", [[1]]),
    "triple root": ("state x = 0 in real\nx' = tanh(x) - x", [[0]]),
    "ratio dependence": (
        "state x = 1, y = 1\nlet f = x*y/(x + y)\nx' = x*(1 - x) - 1.3*f\ny' = 0.8*f - 0.4*y",
        [[0, 0], [1, 0], [0.35, 0.35]],
    ),
    "a pole is no root": ("state x = 2\nx' = (x - 3)/(x - 1)", [[3]]),
    "threshold": ("state x = 1\nx' = x*(1 - x/10) - if(x > 3, 0.3*x, 0)", [[0], [7]]),
    "a jump across 0": ("state x = 1\nx' = x*(1 - x/10) - if(x > 8, 0.3*x, 0)", [[0]]),
    "tent": ("state x = 0.2 in [0, 1]\nx(t + 1) = 1.5*min(x, 1 - x)", [[0], [0.6]]),
    "stairs": ("state x = 1\nx' = floor(x) - 1.5*x + 1.2", [[0.8], [2.2 / 1.5], [3.2 / 1.5]]),
    "a pole in a switch": ("state x = 1\nx' = x*(min(1, 2/x) - 0.5)", [[0], [4]]),
    "the end of a root": ("state x = 0.5\nx' = sqrt(1 - x)*(1 - 2*x)", [[0.5], [1]]),
    "a circle of radius 0": (
        "state x = 1 in real, y = 0 in real\nlet g = (x - 1)^2 + (y - 2)^2\nx' = x*g\ny' = y*g",
        [[0, 0], [1, 2]],
    ),
    "a circle that touches the domain": (
        "state x = 1, y = 1\nlet g = (x + 1)^2 + (y - 1)^2 - 1\nx' = g\ny' = (y + 2)*g",
        [[0, 1]],
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_every_equilibrium_is_found_and_proved(ppm, name):
    model, wanted = KNOWN[name]
    found = solve(ppm, ppm.write(model))
    assert found["complete"] and not found["families"]
    assert close(points(found), wanted)


def test_roots_closer_than_doubles_can_separate(ppm):
    found = solve(ppm, ppm.write("state x = 1\nx' = exp(x - 1) - x - 1e-40"))
    slopes = [eigenvalues(point)[0].real for point in found["equilibria"]]
    assert found["complete"] and slopes == near([-SQRT2 * 1e-20, SQRT2 * 1e-20])


def real_system(equations):
    names = "abcde"[: len(equations)]
    states = ", ".join(f"{name} = 0 in real" for name in names)
    return f"state {states}\n" + "".join(
        f"{x}' = {f}\n" for x, f in zip(names, equations, strict=True)
    )


# The counts are those that SciPy's root finder reaches from thousands of random starts.
@pytest.mark.parametrize(("size", "count"), [(3, 7), (4, 15), (5, 11)])
def test_noonburg_networks(ppm, size, count):
    model = f"""
        state x[1..{size}] = 0 in real
        x[i]' = x[i]*(sum(j in 1..{size}, x[j]^2) - x[i]^2) - 1.1*x[i] + 1
    """
    found = solve(ppm, ppm.write(model))
    assert found["complete"] and len(found["equilibria"]) == count


def test_solutions_at_infinity(ppm):
    """The real cyclic 5-roots are the rotations of (1, 1, 1, r, 1/r), with r + 1/r = -3."""
    sums = [
        " + ".join("*".join("abcde"[(i + j) % 5] for j in range(k)) for i in range(5))
        for k in range(1, 5)
    ]
    found = solve(ppm, ppm.write(real_system([*sums, "a*b*c*d*e - 1"])))
    r = (math.sqrt(5) - 3) / 2
    cycles = [[1, 1, 1, r, 1 / r], [1, 1, 1, 1 / r, r]]
    assert found["complete"]
    assert close(points(found), [cycle[k:] + cycle[:k] for cycle in cycles for k in range(5)])


@pytest.mark.parametrize(("growth", "count"), [(1, 2), (0.1, 1)])
def test_a_long_chain_of_patches(ppm, growth, count):
    """It persists if growth exceeds the loss at the ends, 40*(1 - cos(pi/31)) = 0.205."""
    model = f"""
        state x[1..30] = 0.5
        x[1]' = x[1]*({growth} - x[1]) + 20*(x[2] - 2*x[1])
        x[30]' = x[30]*({growth} - x[30]) + 20*(x[29] - 2*x[30])
        x[i]' = x[i]*({growth} - x[i]) + 20*(x[i - 1] + x[i + 1] - 2*x[i])
    """
    found = solve(ppm, ppm.write(model))
    assert found["complete"] and len(found["equilibria"]) == count
    leading = eigenvalues(found["equilibria"][0])[0]
    assert leading == near(growth - 40 * (1 - math.cos(math.pi / 31)))


# name: (model, the point, its stability, its leading eigenvalue)
VERDICTS = {
    "double root": ("state x = 1\nx' = x*(1 - x) - 0.25", {"x": 0.5}, "marginal", 0),
    "badly scaled": (
        "state x = 1, y = 1\nx' = 1e9*(y - x)\ny' = 1e9*(x - y) + 1e-12*y*(1 - y)",
        {"x": 1, "y": 1},
        "stable",
        -5e-13,
    ),
    "barely a focus": (
        "state x = 0 in real, y = 0 in real\nx' = (3 + 2e-25)*x - 10*y\ny' = x - 3*y",
        {"x": 0, "y": 0},
        "unstable",
        1j,
    ),
    "map by modulus": ("state x = 1\nx(t + 1) = x*(2.5 - x/5)", {"x": 7.5}, "stable", -0.5),
    "slow map": ("state x = 1\nx(t + 1) = x + 1e-20*x*(1 - x)", {"x": 1}, "stable", 1),
    "delayed map": (
        "state x = 0.3\nx(t + 1) = 2*x*(1 - x(t - 1))",
        {"x": 0.5},
        "marginal",
        0.5 + 0.75**0.5 * 1j,
    ),
    "critical delay": ("state x = 1\nx' = x*(1 - x(t - pi/2))", {"x": 1}, "marginal", 1j),
    "long delay": (
        "state x = 1\nx' = x*(1 - x(t - 200))",
        {"x": 1},
        "unstable",
        complex(mpmath.lambertw(-200)) / 200,
    ),
    "delay set by the state": (
        "state x = 1\nx' = x*(1 - x(t - 1 - x))",
        {"x": 1},
        "unstable",
        complex(mpmath.lambertw(-2)) / 2,
    ),
    "removable 0/0": ("state x = 1\nx' = (1 - exp(-x))/x - 1", {"x": 0}, "stable", -0.5),
    "kink at the boundary": ("state x = 1\nx' = -abs(x)", {"x": 0}, "stable", -1),
    "kink": ("state x = 1\nx' = min(1 - x, 2 - 2*x)", {"x": 1}, "undefined", None),
    "kink that repels": ("state x = 1 in real\nx' = abs(x) - x^2", {"x": 0}, "unstable", None),
    "root that attracts": ("state x = 1\nx' = -sqrt(x)", {"x": 0}, "undefined", None),
    "varying delay": ("state x = 1\nx' = 1 - x(t - 2 - sin(t))", {"x": 1}, "undefined", None),
}


@pytest.mark.parametrize("name", VERDICTS)
def test_verdict(ppm, name):
    model, state, stability, leading = VERDICTS[name]
    point = find(solve(ppm, ppm.write(model)), **state)
    assert point["stability"] == stability
    assert eigenvalues(point)[:1] == ([] if leading is None else [near(leading)])


def test_characteristic_roots_with_two_delays(ppm):
    """The values are those of DDE-BIFTOOL's neuron demo."""
    model = """
        state x = 0 in real, y = 0 in real
        x' = -0.5*x - tanh(x(t - 1.5)) + tanh(y(t - 0.2))
        y' = -0.5*y - tanh(y(t - 1.5)) + 2.34*tanh(x(t - 0.2))
    """
    found = solve(ppm, ppm.write(model))
    assert found["complete"] and len(found["equilibria"]) == 3
    upper = [z for z in eigenvalues(find(found, x=0, y=0)) if z.imag >= 0]
    assert upper[:3] == near([0.308865997758, -0.097127952416, -0.455847654865 + 1.688455123409j])


def test_a_line_of_equilibria_and_a_zero_over_zero(ppm):
    found = solve(ppm, "infected.ppm", "--set", "c=0.4")
    assert found["complete"] and close(points(found), [[1, 0, 0], [0.6, 8 / 15, 8 / 15]])
    assert find(found, x1=1)["stability"] == "unstable"
    (line,) = found["families"]
    assert (line["dimension"], line["description"]) == (1, "x1 = 0, x3 = 0")


@pytest.mark.parametrize(
    ("states", "factor", "dimension"),
    [
        ("xy", "1 - x - y", 1),
        ("xy", "1e-6 - (x - 40)^2 - (y - 7)^2", 1),
        ("xy", "exp(-x*y) + sin(x)/10 - x*y", 1),
        ("xyz", "4 - x^2 - y^2 - z^2", 2),
    ],
)
def test_a_shared_factor_is_one_family(ppm, states, factor, dimension):
    model = "".join(f"state {x} = 1\n{x}' = {x}*({factor})\n" for x in states)
    found = solve(ppm, ppm.write(model))
    assert found["complete"] and points(found) == [[0] * len(states)]
    (family,) = found["families"]
    assert family["dimension"] == dimension
    assert abs(eval(factor.replace("^", "**"), vars(math), family["example"])) < 1e-12


def test_a_flat_piece_is_a_family_with_ends(ppm):
    found = solve(ppm, ppm.write("state x = 1\nx' = max(0, x - 2) - max(0, 1 - x)"))
    (family,) = found["families"]
    assert sorted(family["description"].split(", ")) == ["x <= 2", "x >= 1"]
    assert found["complete"] and not found["equilibria"]


def test_a_conserved_total(ppm):
    model = ppm.write("state S = 99, I = 1\nS' = -0.005*S*I + 0.1*I\nI' = 0.005*S*I - 0.1*I")
    found = solve(ppm, model)
    assert found["complete"] and found["conserved"] == [{"total": "S + I", "level": 100}]
    assert eigenvalues(find(found, S=20, I=80)) == near([-0.4])
    assert find(found, S=100, I=0)["stability"] == "unstable"
    assert "S + I = 100 is conserved" in ppm("equilibria", model).out


def test_two_conserved_totals(ppm):
    model = """
        state S = 2, E = 1, C = 0, P = 0
        S' = -S*E + 0.5*C + 0.1*P
        E' = -S*E + 0.8*C
        C' = S*E - 0.8*C
        P' = 0.3*C - 0.1*P
    """
    found = solve(ppm, ppm.write(model))
    assert [total["total"] for total in found["conserved"]] == ["E + C", "S + C + P"]
    bound = (6.8 - math.sqrt(6.8**2 - 32)) / 8
    assert close(points(found), [[2 - 4 * bound, 1 - bound, bound, 3 * bound]])
    assert len(found["equilibria"][0]["eigenvalues"]) == 2


def test_a_total_that_a_delay_breaks_is_not_conserved(ppm):
    model = "state S = 0.9, I = 0.1\nS' = -S*I/2 + I(t - 3)/10\nI' = S*I/2 - I/10"
    found = solve(ppm, ppm.write(model))
    assert found["conserved"] == []
    assert sorted(family["description"] for family in found["families"]) == ["I = 0", "S = 0.2"]


def test_infinitely_many_is_not_complete(ppm):
    model = ppm.write("state x = 1\nx' = sin(x)")
    found = solve(ppm, model)
    assert not found["complete"] and find(found, x=math.pi)["stability"] == "stable"
    (unsearched,) = found["unsearched"]
    start = float(unsearched.removeprefix("x >= ").split()[0])
    assert all(find(found, x=k * math.pi) for k in range(int(start / math.pi) + 1))
    assert "not proved complete" in ppm("equilibria", model).out.splitlines()[-1]


def test_the_budget_ends_a_search_that_cannot_finish(ppm):
    model = ppm.write("state x[1..40] = 0.5\nx[i]' = x[i]*(1 - x[i])")
    found = solve(ppm, model, "--budget", "0.2")
    assert not found["complete"] and "budget" in found["unsearched"][0]
    assert all(set(point) <= {0, 1} for point in points(found))


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("state x = 1\nx' = sin(t) - x", "m.ppm:2: the equation of x depends on time"),
        ("state x = 1\nx' = x*(1 - x)\nevery 1: x = x/2", "m.ppm:3: this model has events"),
    ],
)
def test_a_model_without_equilibria_is_explained(ppm, model, words):
    assert words in ppm("equilibria", ppm.write(model), code=2).err


def test_forcing_that_is_switched_off_is_no_obstacle(ppm):
    model = ppm.write("state x = 1\nparam a = 1\nx' = 2 + a*sin(t) - x")
    assert points(solve(ppm, model, "--set", "a=0")) == [[2]]


def test_the_table(ppm):
    lines = ppm("equilibria", "herd.ppm").out.splitlines()
    assert lines[0].split() == ["#", "x1", "x2", "stability", "eigenvalues"]
    assert "stable focus" in lines[3] and "-0.0383469 ± 0.187919i" in lines[3]
    assert lines[-1] == "3 equilibria. The list is proved complete."


def ring_of(n, flow, weight=1):
    """Each state passes `flow` of itself to the next, and x[i] counts for weight^i."""
    before = f"if(i == 1, {weight}^{n - 1}, 1/{weight})*passed[mod(i - 2, {n}) + 1]"
    return f"state x[1..{n}] = 1\nlet passed[i in 1..{n}] = {flow}\nx[i]' = {before} - passed[i]\n"


def test_a_total_is_found_among_too_many_terms_for_polynomials(ppm):
    model = ppm.write(ring_of(600, "x[i]*exp(-x[i])"))
    (total,) = solve(ppm, model, "--budget", "1")["conserved"]
    assert total["level"] == 600


def test_a_total_that_is_too_large_to_find_is_owned_up_to(ppm):
    model = ppm.write(ring_of(600, "x[i]*exp(-x[i])", 2))
    found = solve(ppm, model, "--budget", "1")
    assert not found["complete"] and not found["conserved"]
    assert "conserved totals (the system is too large" in found["unsearched"][-1]


@pytest.mark.parametrize("command", ["equilibria", "equilibria --format latex", "harvest --vary E"])
def test_a_budget_too_small_for_totals_is_owned_up_to(ppm, command):
    model = ppm.write(ring_of(20, "x[i]") + "param E = 0 in [0, 1]\nharvest h from x[1] = E\n")
    said = ppm(*command.split(), model, "--budget", "1e-6").out
    assert "A conserved total may be missing, as the budget ran out" in said


def test_roots_that_the_budget_cuts_short_have_no_gaps(ppm):
    """The roots of x are the branches of Lambert's W at -1, and y has -5, which comes far later."""
    model = ppm.write("state x = 1 in real, y = 1 in real\nx' = -x(t - 1)\ny' = -5*y")
    true = [complex(mpmath.lambertw(-1, k)) for k in range(8)]
    counts = set()
    for doubling in range(12):
        for point in solve(ppm, model, "--budget", 1e-5 * 2**doubling)["equilibria"]:
            if point["stability"] != "stable":
                continue
            roots = [root for root in eigenvalues(point) if root.imag >= 0]
            assert roots == near(true[: len(roots)])
            assert point["kind"] == "focus" if roots else not point["kind"] and point["note"]
            counts.add(len(roots))
    assert min(counts) == 0 and max(counts) >= 4


def test_a_bad_budget(ppm):
    assert "--budget" in ppm("equilibria", "herd.ppm", "--budget", "-1", code=2).err
