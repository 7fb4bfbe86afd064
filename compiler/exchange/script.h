// Programs in Python, R and MATLAB. A language is a template, which holds the program's frame and
// its time loop, and a few patterns for the statements that hold the model.
//
// In a template, `@if flag` or `@if !flag` keeps the lines up to its `@end` or drops them; any
// other line that opens with @ stands for a block of statements; and ${name} stands for a value.
#pragma once

#include "compiler/algebra/notation.h"
#include "compiler/model/model.h"
#include "runtime/include/ppm_error.h"

typedef struct {
    const char *name;
    const char *const *template; // ends with NULL
    const char *reserved;        // beside the words of the template
    Notation notation;
    char comment;
    const char *line_break; // within a list
    // Patterns, for pattern_fill.
    const char *assign, *read_state, *set_item, *set_entry, *open_case, *close_case;
    // Whether a solver of its own follows the delays, which may then vary but not meet events.
    bool has_delay_solver;
} Language;

extern const Language python_language, r_language, matlab_language;

const char *script_write(Arena *arena, const Model *model, const Language *language,
                         PpmError *error);
