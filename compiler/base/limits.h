// How large a model may be. Each limit is far above real use; see doc/limits.md.
#pragma once

enum {
    LIMIT_FILE_BYTES = 32 * 1024 * 1024,
    LIMIT_TOKENS = 8 * 1000 * 1000,   // in one file
    LIMIT_WORD_BYTES = 1000,          // of a name or a number
    LIMIT_NESTING = 1000,             // of one expression as written
    LIMIT_EXPANSION_DEPTH = 6000,     // of an expression with its `let`s written out
    LIMIT_EXPANSION_STEPS = 30000000, // operations, with arrays and sums spelt out
    LIMIT_NESTED_CALLS = 100 * 1000,  // of functions, deep inside one call
    LIMIT_ELEMENTS = 1000 * 1000,     // states, parameters, columns, assignments, a sum's terms
    LIMIT_INDEX = 1000 * 1000 * 1000, // in magnitude
    LIMIT_RANK = 3,                   // indices of an array
    LIMIT_LOCALS = 32,                // arguments and indices in scope at once
    LIMIT_EXTENDS = 64,               // files in a chain
    LIMIT_MESSAGES = 50,              // errors and warnings shown
};
