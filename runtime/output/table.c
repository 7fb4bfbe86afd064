#include "runtime/output/table.h"

#include "runtime/core/utf8_bytes.h"
#include "runtime/core/workspace.h"

#include <stdarg.h>
#include <stdlib.h>

enum { GAP = 2 };

void ppm_table_cell(PpmTable *table, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (PPM_RESERVE(table->cells, table->room, table->count + 1) &&
        vasprintf(&table->cells[table->count], format, arguments) >= 0)
        table->count++;
    else
        table->failed = true;
    va_end(arguments);
}

// Counts characters, not the bytes of their UTF-8.
static size_t width_of(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += !ppm_utf8_is_continuation(*text);
    return width;
}

static void print_rows(const PpmTable *table, const size_t *widths, FILE *out) {
    size_t padding = 0; // held back, so that no line ends in spaces
    for (size_t i = 0; i < table->count; i++) {
        const size_t column = i % table->columns;
        if (column == 0 && table->indent)
            fputs(table->indent, out);
        if (*table->cells[i]) {
            fprintf(out, "%*s%s", (int)padding, "", table->cells[i]);
            padding = 0;
        }
        padding += widths[column] - width_of(table->cells[i]) + GAP;
        if (column + 1 == table->columns || i + 1 == table->count) {
            putc('\n', out);
            padding = 0;
        }
    }
}

bool ppm_table_print(PpmTable *table, FILE *out) {
    size_t *widths = calloc(table->columns, sizeof *widths);
    const bool whole = widths && !table->failed;
    for (size_t i = 0; whole && i < table->count; i++)
        if (width_of(table->cells[i]) > widths[i % table->columns])
            widths[i % table->columns] = width_of(table->cells[i]);
    if (whole)
        print_rows(table, widths, out);
    for (size_t i = 0; i < table->count; i++)
        free(table->cells[i]);
    free(table->cells);
    free(widths);
    *table = (PpmTable){.columns = table->columns, .indent = table->indent};
    return whole;
}
