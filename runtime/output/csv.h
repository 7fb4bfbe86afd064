// CSV rows.
#pragma once

#include <stdbool.h>
#include <stdio.h>

// Start with `PpmCsv csv = {.out = out, .digits = 12};`.
typedef struct {
    FILE *out;
    int digits;
    bool in_row;
} PpmCsv;

void ppm_csv_text(PpmCsv *csv, const char *text);
// A number that is not finite leaves the cell empty.
void ppm_csv_number(PpmCsv *csv, double value);
void ppm_csv_end_row(PpmCsv *csv);
