"""Checks the rules of the source's structure that no compiler does. It needs Universal Ctags.

usage: structure.py [PATH...], which shows only the faults that name one of the paths
"""

import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
RUNTIME = ["include", "core", "integrate", "sweep", "stability", "output", "simulator"]
COMPILER = "base syntax algebra model backend exchange prove analysis report cli".split()
LAYERS = [f"runtime/{name}" for name in RUNTIME] + [f"compiler/{name}" for name in COMPILER]
SUFFIXES = (".c", ".h", ".y", ".re", ".def", ".inc")

INCLUDE = re.compile(r'\s*#\s*include\s+"([^"]+)"')
PROSE = re.compile(r"""//.*|/\*(?s:.*?)\*/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'""")
CONSTANT = re.compile(
    r"#\s*define\s+\w+\s(?:\\\n|.)*"  # a macro without arguments
    r"|\bstatic\s+const\s+struct\s*\{[^}]*\}[^;]*;"  # a table of a type of its own
    r"|\bstatic\s+const\b[^;(){}=]*=[^;]*;"
    r"|\bconst\s+double\s+[A-Z][A-Z0-9_]+\b[^;]*;"
)
TOLERANCE = re.compile(
    r"(?<![\w.])(?:[\d.]+[eE]-\d+|0[xX][\da-fA-F.]+[pP]-\d+|0?\.00+[1-9]\d*"
    r"|[\d.]+(?:[eE]\d+)?\s*\*\s*DBL_EPSILON|DBL_EPSILON\s*\*\s*\d[\d.]*)"
)

Sources = dict[str, str]  # the text at each path


class Definition(NamedTuple):
    is_static: bool
    path: str
    line: int


def read_sources(root: Path) -> Sources:
    paths = sorted([*root.glob("compiler/**/*"), *root.glob("runtime/**/*")])
    return {
        path.relative_to(root).as_posix(): path.read_text(encoding="utf-8")
        for path in paths
        if path.suffix in SUFFIXES
    }


def layer_of(path: str) -> str:
    return "/".join(path.split("/")[:2])


def include_fault(layer: str, header: str) -> str | None:
    if "/" not in header and layer == "runtime/include":
        return None  # public headers name each other plainly, as they are installed side by side
    if layer_of(header) not in LAYERS or ".." in header:
        return f"{header} is not a path from the top of the repository"
    if LAYERS.index(layer_of(header)) > LAYERS.index(layer):
        return f"{layer} may not include {header}"
    return None


def layer_faults(sources: Sources) -> Iterator[str]:
    """A folder includes only itself and the folders listed before it."""
    for path, text in sources.items():
        if layer_of(path) not in LAYERS:
            yield f"{path}: its folder has no place in the order of layers"
            continue
        for number, line in enumerate(text.splitlines(), 1):
            found = INCLUDE.match(line)
            if found and (why := include_fault(layer_of(path), found[1])):
                yield f"{path}:{number}: {why}"


def file_name_faults(sources: Sources) -> Iterator[str]:
    first: dict[str, str] = {}
    for path in sources:
        if (other := first.setdefault(Path(path).name, path)) != path:
            yield f"{path}: {other} has the same base name"


def definitions(root: Path, sources: Sources, kinds: str) -> dict[str, list[Definition]]:
    """A file gives a name once, since `#if` may choose between definitions."""
    command = ["ctags", "--quiet", "--options=NONE", "--language-force=C", f"--kinds-C={kinds}"]
    command += ["-h", ".none", "--extras=-{anonymous}", "-x", "--_xformat=%N|%F|%n|%f|%t"]
    tags = subprocess.check_output(command + list(sources), cwd=root, text=True)
    found: dict[str, dict[str, Definition]] = defaultdict(dict)
    for name, path, line, scope, type_ in (tag.split("|", 4) for tag in tags.splitlines()):
        if type_ != f"struct:{name}":  # `typedef struct Arena Arena` only declares
            # Ctags misses the `static` before a struct without a name.
            is_static = scope == "file" or "struct __anon" in type_.replace(":", " ")
            found[name].setdefault(path, Definition(is_static, path, int(line)))
    return {name: sorted(places.values()) for name, places in found.items()}


def clashing(places: list[Definition]) -> list[Definition]:
    """Static functions and objects may share a name, unless both are in headers."""
    if all(place.is_static for place in places):
        return [place for place in places if place.path.endswith(".h")]
    return places


def name_faults(root: Path, sources: Sources) -> Iterator[str]:
    types = definitions(root, sources, "tsug")
    symbols = {name: clashing(at) for name, at in definitions(root, sources, "fv").items()}
    symbols.pop("main", None)
    for what, names in (("the type", types), ("the global name", symbols)):
        for name, places in names.items():
            for other in places[1:]:
                first = f"{places[0].path}:{places[0].line}"
                yield f"{other.path}:{other.line}: {what} {name} is also defined at {first}"


def without(pattern: re.Pattern[str], text: str) -> str:
    """Keeps the lines' numbers."""
    return pattern.sub(lambda found: " " + "\n" * found[0].count("\n"), text)


def tolerance_faults(sources: Sources) -> Iterator[str]:
    """A small number, or a multiple of the rounding error, stands only in a named constant."""
    for path, text in sources.items():
        for number, line in enumerate(without(CONSTANT, without(PROSE, text)).split("\n"), 1):
            for literal in TOLERANCE.findall(line):
                yield f"{path}:{number}: the tolerance {literal} needs a name and a reason"


def faults(root: Path) -> Iterator[str]:
    sources = read_sources(root)
    yield from layer_faults(sources)
    yield from file_name_faults(sources)
    yield from name_faults(root, sources)
    yield from tolerance_faults(sources)


if __name__ == "__main__":
    wanted = sys.argv[1:] or [""]
    sys.exit("\n".join(f for f in faults(ROOT) if any(path in f for path in wanted)) or 0)
