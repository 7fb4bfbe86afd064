"""Systems built from known roots give back exactly those roots."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from equilibria import close, eigenvalues, points, solve


def unimodular(rng, size):
    """A dense whole-number matrix whose inverse is one too."""
    lower = np.eye(size, dtype=int) + np.tril(rng.integers(-2, 3, (size, size)), -1)
    upper = np.eye(size, dtype=int) + np.triu(rng.integers(1, 3, (size, size)), 1)
    return lower @ upper


def combination(weights, terms):
    return " + ".join(f"({weight})*({term})" for weight, term in zip(weights, terms, strict=True))


def disguised(seed, size, degree, domain, repeat=False):
    """Equations in one variable each, mixed on both sides; returns the model and its roots."""
    rng = np.random.default_rng(seed)
    inner, outer = unimodular(rng, size), unimodular(rng, size)
    names = [f"x{i}" for i in range(size)]
    roots = [
        [Fraction(int(k), 8) for k in rng.choice(33, degree, replace=False) - 16] for _ in names
    ]
    if repeat:
        roots[0][1] = roots[0][0]
    products = [
        "*".join(f"({combination(row, names)} - ({r}))" for r in own)
        for row, own in zip(inner, roots, strict=True)
    ]
    model = "".join(
        f"state {name} = 0 in {domain}\n{name}' = {combination(row, products)}\n"
        for name, row in zip(names, outer, strict=True)
    )
    inverse = np.rint(np.linalg.inv(inner))
    wanted = [list(inverse @ np.array(u, float)) for u in set(itertools.product(*roots))]
    return model, wanted


@pytest.mark.parametrize("seed", range(24))
def test_polynomial_systems(ppm, seed):
    size, degree = [(1, 6), (2, 2), (2, 4), (3, 2)][seed % 4]
    domain = "[0, inf]" if seed % 3 == 0 else "real"
    model, wanted = disguised(seed, size, degree, domain, repeat=seed % 5 == 0)
    found = solve(ppm, ppm.write(model))
    assert found["complete"]
    assert close(points(found), [x for x in wanted if domain == "real" or min(x) >= 0])


def test_a_dense_cubic_system(ppm):
    model, wanted = disguised(1, 4, 3, "real")
    found = solve(ppm, ppm.write(model))
    assert found["complete"] and close(points(found), wanted)


@pytest.mark.parametrize("seed", range(12))
def test_transcendental_equations(ppm, seed):
    """A sum of three exponentials has at most two roots, here placed at will."""
    rng = random.Random(seed)
    first, second = sorted(rng.sample(range(1, 40), 2))
    a, b = (f"exp({-k}/8)" for k in (first, second))
    model = f"""
        state x = 1, y = 1
        x' = exp(-2*x) - ({a} + {b})*exp(-x) + {a}*{b}
        y' = tanh(x) - y*log(1 + x)
    """
    wanted = [[k / 8, math.tanh(k / 8) / math.log1p(k / 8)] for k in (first, second)]
    found = solve(ppm, ppm.write(model))
    assert found["complete"] and close(points(found), wanted)


@pytest.mark.parametrize("seed", range(4))
def test_lotka_volterra_communities(ppm, seed):
    size = 6
    rng = np.random.default_rng(seed)
    growth = rng.uniform(0.5, 1.5, size).round(3)
    matrix = np.eye(size) + rng.uniform(-0.2, 0.6, (size, size)).round(3)
    model = f"""
        state x[1..{size}] = 1
        param r[1..{size}] = {growth.tolist()}
        param a[1..{size}, 1..{size}] = {matrix.tolist()}
        x[i]' = x[i]*(r[i] - sum(j in 1..{size}, a[i, j]*x[j]))
    """
    wanted = []
    for present in map(np.array, itertools.product([False, True], repeat=size)):
        x = np.zeros(size)
        x[present] = np.linalg.solve(matrix[present][:, present], growth[present])
        if (x[present] > 0).all():
            wanted.append(list(x))
    found = solve(ppm, ppm.write(model))
    assert found["complete"] and close(points(found), wanted)
    for point, x in zip(found["equilibria"], map(np.array, points(found)), strict=True):
        leading = max(np.linalg.eigvals(np.diag(growth - matrix @ x) - x[:, None] * matrix).real)
        assert eigenvalues(point)[0].real == pytest.approx(leading)
        assert point["stability"] == ("stable" if leading < 0 else "unstable")
