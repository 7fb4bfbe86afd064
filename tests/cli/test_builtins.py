"""Every smooth row of builtins.def, through the engines, the analyses and the exports."""

import re

import mpmath
import pytest
from harness import ROOT, near
from test_export import TOOLS, assert_agrees

TABLE = (ROOT / "compiler/algebra/builtins.def").read_text()
ROWS = re.findall(r"(?m)^(SMOOTH|PIECEWISE)\(\w+, (\w+),", TABLE)
SMOOTH = [name for kind, name in ROWS if kind == "SMOOTH"]


def integrals(names):
    """The state I_f ends as the mean of f over [1/4, 1/4 + k]."""
    lines = [f"state I_{f} = 0 in real\nI_{f}' = {f}(1/4 + k*t)\n" for f in names]
    return "param k = 0.5\nuntil 1\n" + "".join(lines)


@pytest.mark.parametrize("command", ["run", "sweep --vary k=0.1:0.5:9"])
@pytest.mark.parametrize("engine", ["tcc", "native"])
def test_each_engine_computes_each_function(ppm, command, engine):
    word, *flags = command.split()
    result = ppm(word, ppm.write(integrals(SMOOTH)), *flags, "--engine", engine)
    assert not result.err
    for f in SMOOTH:
        assert result.last[f"I_{f}"] == near(2 * mpmath.quad(getattr(mpmath, f), [0.25, 0.75])), f


@pytest.mark.parametrize("f", SMOOTH)
def test_an_equilibrium_is_found_and_judged(ppm, f):
    level, slope = (float(mpmath.diff(getattr(mpmath, f), 0.5, k)) for k in (0, 1))
    model = ppm.write(f"state x = 0.4 in [0.25, 0.75]\nx' = {f}(x) - {level!r} + 5*(1/2 - x)")
    answer = ppm("equilibria", model, "--json").json
    (point,) = answer["equilibria"]
    assert answer["complete"] and point["state"]["x"] == near(0.5)
    assert point["eigenvalues"] == [[near(slope - 5), 0]]


@pytest.mark.parametrize("language", TOOLS)
def test_each_export_computes_or_refuses_each_function(ppm, language):
    names = list(SMOOTH)
    while (result := ppm("emit", ppm.write(integrals(names)), "--lang", language, code=None)).code:
        assert result.code == 2 and not result.out
        names.remove(re.search(r"cannot \w+ `(\w+)`", result.err)[1])
    assert_agrees(ppm, "m.ppm", language, 2e-6)


def test_the_manual_lists_each_function():
    listed = re.search(r"The functions are `(.*?)`", (ROOT / "doc/language.md").read_text(), re.S)
    assert sorted(listed[1].split()) == sorted([name for _, name in ROWS] + ["ln", "sqrt"])
