"""Speed of `ppm equilibria`."""

import itertools
import random

from timing import Job

PAPERS = ["herd", "herd-delay", "holling4", "disease", "infected", "reserve"]

NOONBURG = """\
state x[1..5] = 0 in real
x[i]' = x[i]*(sum(j in 1..5, x[j]^2) - x[i]^2) - 1.1*x[i] + 1
"""


def dense_cubics(size: int) -> str:
    rng = random.Random(1)
    monomials = [
        "".join(f"*x{i}" for i in factors)
        for degree in range(4)
        for factors in itertools.combinations_with_replacement(range(size), degree)
    ]
    return "".join(
        f"state x{i} = 0 in real\nx{i}' = "
        + " + ".join(f"({rng.uniform(-2, 2):.2f}){monomial}" for monomial in monomials)
        + "\n"
        for i in range(size)
    )


def community(size: int) -> str:
    """The competition is weak, so that every face holds an equilibrium."""
    rng = random.Random(1)
    growth = [round(rng.uniform(0.8, 1.2), 4) for _ in range(size)]
    matrix = [
        [1 if i == j else round(rng.uniform(0, 0.05), 4) for j in range(size)] for i in range(size)
    ]
    return (
        f"state x[1..{size}] = 1\nparam r[1..{size}] = {growth}\n"
        f"param a[1..{size}, 1..{size}] = {matrix}\n"
        f"x[i]' = x[i]*(r[i] - sum(j in 1..{size}, a[i, j]*x[j]))\n"
    )


def jobs() -> list[Job]:
    large = [
        ("five cubics, Noonburg's", NOONBURG, 5.0),
        ("five cubics, dense", dense_cubics(5), 5.0),
        ("ten-species community", community(10), 2.0),
    ]
    # These cannot finish, so their times show how well the count of work follows the clock.
    endless = [("18 species", community(18)), ("seven cubics", dense_cubics(7))]
    command = ["ppm", "equilibria", "m.ppm"]
    return [
        *(Job(f"equilibria, {n}", ["ppm", "equilibria", f"{n}.ppm"], 0.05) for n in PAPERS),
        *(Job(f"equilibria, {n}", command, target, {"m.ppm": m}) for n, m, target in large),
        *(
            Job(f"budget of 1 s, {n}", [*command, "--budget=1"], 2, {"m.ppm": m})
            for n, m in endless
        ),
    ]
