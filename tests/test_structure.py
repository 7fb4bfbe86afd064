"""The source keeps the rules of its structure, and their check sees each kind of fault."""

import pytest
import structure

A, B, HEADER = "compiler/base/a.c", "runtime/core/b.c", "runtime/core/b.h"


def faults_in(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text + "\n")
    return list(structure.faults(root))


def test_the_structure_holds():
    assert list(structure.faults(structure.ROOT)) == []


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        (
            {B: '\n#include "compiler/base/arena.h"'},
            f"{B}:2: runtime/core may not include compiler/base/arena.h",
        ),
        ({B: '#include "b.h"'}, f"{B}:1: b.h is not a path from the top of the repository"),
        ({"runtime/x/a.c": ""}, "runtime/x/a.c: its folder has no place in the order of layers"),
        ({A: "", "runtime/core/a.c": ""}, f"runtime/core/a.c: {A} has the same base name"),
        (
            {A: "typedef struct { int i; } Row;", B: "\ntypedef enum { UP } Row;"},
            f"{B}:2: the type Row is also defined at {A}:1",
        ),
        (
            {A: "struct Row { int i; };", B: "typedef int (*Row)(void);"},
            f"{B}:1: the type Row is also defined at {A}:1",
        ),
        (
            {A: "static int f(void) { return 0; }", B: "int f(void) { return 0; }"},
            f"{A}:1: the global name f is also defined at {B}:1",
        ),
        (
            {"compiler/base/a.h": "static int f(void) {}", HEADER: "static inline void f() {}"},
            f"{HEADER}:1: the global name f is also defined at compiler/base/a.h:1",
        ),
        (
            {A: "const int n = 1;", B: "const int n = 2;"},
            f"{B}:1: the global name n is also defined at {A}:1",
        ),
    ],
)
def test_the_structure_check_sees(tmp_path, files, fault):
    assert faults_in(tmp_path, files) == [fault]


@pytest.mark.parametrize("literal", ["1e-9", "2.5E-3", "0x1p-40", "0.001", "4 * DBL_EPSILON"])
@pytest.mark.parametrize(
    "line",
    [
        "int f(double x) { return x < %s; }",
        "void f(double x) { const double slack = %s * x; }",
        "static const char *f(double x) { const int small = x < %s; }",
        "#define SMALL(x) ((x) < %s)",
    ],
)
def test_the_structure_check_sees_a_tolerance(tmp_path, line, literal):
    assert faults_in(tmp_path, {A: "/* \n */ static const int N = 1;\n" + line % literal}) == [
        f"{A}:3: the tolerance {literal} needs a name and a reason"
    ]


def test_the_structure_check_allows_what_is_sound(tmp_path):
    text = """
        // Within 1e-9.
        #define SLACK 1e-9
        static const double TIGHT = 1e-12,
                            ROUNDING = 4 * DBL_EPSILON;
        static const struct { double a; } weights[] = {{1e-3}, {0.001}};
        typedef struct Opaque Opaque;
        extern const int shared;
        int declared(void);
        static const char *text(void) { return "1e-9"; }
    """
    choice = "#if A\ntypedef int Row;\n#else\ntypedef long Row;\n#endif"
    assert faults_in(tmp_path, {A: text, B: text, HEADER: choice}) == []
