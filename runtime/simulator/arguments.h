// Command lines, for ppm and for standalone simulators alike.
#pragma once

#include "runtime/include/ppm_error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

// A table of flags ends with an entry whose name is NULL.
typedef struct {
    const char *name;  // "--until"
    const char *value; // "T", or NULL if it takes none
    const char *help;
} PpmFlag;

enum { PPM_FLAG_TABLES = 4 };

// What a command accepts, and its --help.
typedef struct {
    const char *name;
    const char *operand; // "MODEL", or NULL if it takes none
    const char *summary;
    const char *example;                   // what follows the program's name
    const PpmFlag *flags[PPM_FLAG_TABLES]; // beside -o, --set, --no-harvest and --no-control
} PpmUsage;

typedef struct {
    const PpmUsage *usage;
    char *const *words; // those after the command's name
    size_t count;
    const char *operand;
} PpmArguments;

// Checks the words against the usage. Both `--flag value` and `--flag=value` are accepted.
PpmStatus ppm_arguments_parse(PpmArguments *arguments, const PpmUsage *usage, char *const *words,
                              size_t count, PpmError *error);
void ppm_usage_print(const PpmUsage *usage, const char *program, FILE *out);

// The flag's last value ("" if it takes none), or NULL if it was not given.
const char *ppm_argument(const PpmArguments *arguments, const char *flag);
// The value of its occurrence number `which`, or NULL past the last.
const char *ppm_argument_at(const PpmArguments *arguments, const char *flag, size_t which);

// These leave the result alone if the flag was not given.
PpmStatus ppm_argument_number(const PpmArguments *arguments, const char *flag, double least,
                              double most, double *value, PpmError *error);
PpmStatus ppm_argument_count(const PpmArguments *arguments, const char *flag, size_t least,
                             size_t most, size_t *value, PpmError *error);
// `choices` ends with NULL.
PpmStatus ppm_argument_choice(const PpmArguments *arguments, const char *flag,
                              const char *const *choices, size_t *chosen, PpmError *error);

// Reads a finite number or a fraction, such as 1e-3 or 1/3, that fills `length` bytes.
bool ppm_read_number(const char *text, size_t length, double *value);

// The value of --vary: NAME, NAME=LO:HI, NAME=LO:HI:N or NAME=N.
typedef struct {
    char name[128];
    bool has_range;
    double low, high;
    size_t count; // 0 if not given
} PpmVary;

PpmStatus ppm_read_vary(const char *text, PpmVary *vary, PpmError *error);
