// Small jobs on files.
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <stdio.h>

// Copies the whole of `from`, and flushes `to`.
bool ppm_copy_file(FILE *from, FILE *to);

// Whether both paths lead to one regular file. Either may be NULL.
bool ppm_same_file(const char *a, const char *b);

// Puts off interrupts while a temporary file has a name, so that none is left behind.
sigset_t ppm_hold_interrupts(void);
void ppm_release_interrupts(const sigset_t *before);
