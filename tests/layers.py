"""Checks that includes run one way: a folder uses only itself and the folders listed before it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RUNTIME = ["include", "core", "integrate", "sweep", "stability", "output", "simulator"]
COMPILER = "base syntax algebra model backend exchange prove analysis report cli".split()
LAYERS = [f"runtime/{name}" for name in RUNTIME] + [f"compiler/{name}" for name in COMPILER]
INCLUDE = re.compile(r'\s*#\s*include\s+"([^"]+)"')


def layer_of(path: str) -> str:
    return "/".join(path.split("/")[:2])


def fault(layer: str, header: str) -> str | None:
    if "/" not in header and layer == "runtime/include":
        return None  # public headers name each other plainly, as they are installed side by side
    if layer_of(header) not in LAYERS or ".." in header:
        return f"{header} is not a path from the top of the repository"
    if LAYERS.index(layer_of(header)) > LAYERS.index(layer):
        return f"{layer} may not include {header}"
    return None


def faults(root: Path) -> Iterator[str]:
    for path in sorted([*root.glob("runtime/**/*"), *root.glob("compiler/**/*")]):
        name = path.relative_to(root).as_posix()
        if path.suffix not in (".c", ".h", ".y", ".re", ".def", ".inc"):
            continue
        if layer_of(name) not in LAYERS:
            yield f"{name}: its folder has no place in the order of layers"
            continue
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            found = INCLUDE.match(line)
            if found and (why := fault(layer_of(name), found[1])):
                yield f"{name}:{number}: {why}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(ROOT)) or 0)
