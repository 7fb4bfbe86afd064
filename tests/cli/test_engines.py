"""The native engine's cache, standalone simulators, emitted C and the C library."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from math import exp

from harness import BUILD, FOUND, NEEDS_TCC, ROOT, near

DECAY = "state x = 1; x' = -x; until 1"
SHARED_SOLVERS = FOUND.get("SOLVER_LIBRARIES", "")  # only where they have no static libraries


def run_native(ppm, cache, **env):
    result = ppm(
        "run", "m.ppm", "--engine", "native", "--stats", env={"XDG_CACHE_HOME": str(cache)} | env
    )
    assert result.last["x"] == near(exp(-1))
    return result.err


def test_the_cache_is_private_shared_and_mended(ppm):
    ppm.run(DECAY)
    cache = ppm.folder / "new" / "cache"
    with ThreadPoolExecutor(3) as pool:
        assert all("native" in err for err in pool.map(lambda _: run_native(ppm, cache), range(3)))
    (entry,) = (cache / "ppm").iterdir()
    assert (cache / "ppm").stat().st_mode & 0o077 == 0
    assert "engine: native" in run_native(ppm, cache, PATH="/nonexistent")
    whole = entry.read_bytes()
    for damaged in (whole[:3000], whole[:5000] + bytes(500 * [0xCC]) + whole[5500:]):
        entry.write_bytes(damaged)
        assert "engine: native" in run_native(ppm, cache)
        assert entry.read_bytes() != damaged


def test_a_cache_that_cannot_be_used_costs_only_time(ppm):
    ppm.run(DECAY)
    assert "engine: native" in run_native(ppm, ppm.folder / "m.ppm")
    open_to_all = ppm.folder / "open" / "ppm"
    open_to_all.mkdir(parents=True)
    open_to_all.chmod(0o777)
    assert "engine: native" in run_native(ppm, open_to_all.parent)
    assert not list(open_to_all.iterdir())


@NEEDS_TCC
def test_without_a_compiler_all_but_build_works(ppm):
    ppm.run(DECAY)
    assert "using the tcc engine" in run_native(ppm, ppm.folder, CC="/nonexistent")
    assert "not found" in ppm("build", "m.ppm", "-o", "sim", env={"CC": "/nonexistent"}, code=3).err
    assert not (ppm.folder / "sim").exists()


def test_auto_goes_native_for_long_work_and_changes_nothing(ppm):
    assert "engine: tcc" in ppm("run", "food-chain.ppm", "--stats").err
    flags = ["run", "food-chain.ppm", "--until", 3e6, "--step", 1e5, "--stats"]
    auto = ppm(*flags)
    assert "engine: native" in auto.err and auto.out == ppm(*flags, "--engine", "native").out


def test_a_standalone_simulator_matches_ppm(ppm):
    ppm.write("""
        extends "herd-delay.ppm"
        model "*/ %s \\\\ ??/ ü"
        state fast = 0
        fast' = 1e6*(x1 - fast)
        control u on x2 = 0.001
    """)
    ppm("build", "m.ppm", "-o", "sim")
    for flags in (["--set", "tau=3.5,x1=1/10"], ["--no-harvest"], ["--no-harvest", "--no-control"]):
        flags += ["--until", 50]
        assert (
            ppm.program("env", "-i", "./sim", "run", *flags).out == ppm("run", "m.ppm", *flags).out
        )
    described = ppm.program("./sim", "--help").out
    assert (
        "*/ %s" in described and "??/ ü" in described and "tau" in described and "prey" in described
    )
    assert "`tau`" in ppm.program("./sim", "run", "--set", "tua=1", code=2).err
    assert "negative" in ppm.program("./sim", "run", "--set", "tau=-1", code=2).err
    needed = re.findall(r"NEEDED\s+(\S+?)\.so", ppm.program("objdump", "-p", "sim").out)
    shared = {f"lib{name}" for name in re.findall(r" -l(\S+)", " " + SHARED_SOLVERS)}
    assert set(needed) <= {"libc", "libm", "libmvec", "libpthread", "ld-linux-aarch64"} | shared


def test_emitted_c_compiles_strictly(ppm):
    ppm.write("""
        state y0 = 1, int = 1, x[1..2] = 1, x_1 = 1
        param NULL = 1, β₁ = 1, _a = 1, in_ = 1, v1 = 1
        y0' = -NULL*β₁*_a*in_*v1*y0(t - int)
        int' = if(not (y0 > 1) or x_1 < 2, min(y0, 1), mod(t, 2))
        x[i]' = 0
        x_1' = sign(x[1] - x[2])
        when y0 < 0.5: y0 = 1
    """)
    names = ["m.ppm", *(path.name for path in (ROOT / "models").glob("*.ppm"))]
    for name in names:
        ppm("emit", name, "-o", name + ".c")
    strict = ["-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-c"]
    ppm.program("cc", *strict, *(name + ".c" for name in names))


def test_the_library_example(ppm):
    shutil.copy(ROOT / "examples/library/recovery.c", ppm.folder)
    ppm("emit", ROOT / "examples/library/stock.ppm", "-o", "stock.c")
    solvers = [*SHARED_SOLVERS.split(), "-lm"]
    ppm.program(
        "cc", "recovery.c", "stock.c", f"-I{ROOT}/runtime/include", BUILD / "libppm.a", *solvers
    )
    rows = ppm.program("./a.out").rows
    assert len(rows) == 5
    for row in rows:
        rate = 0.8 - 0.02 * row["effort"]
        stock = 100 * rate / 0.8
        assert row["stock"] == near(stock / (1 + (stock / 5 - 1) * exp(-10 * rate)), 1e-5)
