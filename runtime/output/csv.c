#include "runtime/output/csv.h"

#include "runtime/output/number_text.h"

#include <math.h>
#include <string.h>

static void start_cell(PpmCsv *csv) {
    if (csv->in_row)
        putc_unlocked(',', csv->out);
    csv->in_row = true;
}

void ppm_csv_text(PpmCsv *csv, const char *text) {
    start_cell(csv);
    if (!strpbrk(text, ",\"\r\n")) {
        fputs(text, csv->out);
        return;
    }
    putc('"', csv->out);
    for (; *text; text++) {
        if (*text == '"')
            putc('"', csv->out);
        putc(*text, csv->out);
    }
    putc('"', csv->out);
}

void ppm_csv_number(PpmCsv *csv, double value) {
    char text[PPM_NUMBER_BYTES];
    start_cell(csv);
    if (isfinite(value))
        fwrite_unlocked(text, 1, ppm_number_text(text, value, csv->digits), csv->out);
}

void ppm_csv_end_row(PpmCsv *csv) {
    putc_unlocked('\n', csv->out);
    csv->in_row = false;
}
