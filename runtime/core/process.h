// Starts other programs, never through a shell.
#pragma once

#include <stdio.h>

enum { PPM_PROCESS_MISSING = -1, PPM_PROCESS_KILLED = -2 };

// Runs argv[0], found on PATH, and waits for it. Its standard streams are the given files, from
// their present positions; NULL stands for /dev/null. Returns its exit status or one of the above.
int ppm_process_run(const char *const *argv, FILE *input, FILE *output, FILE *messages);
