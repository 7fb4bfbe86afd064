#include "runtime/output/json.h"

#include "runtime/output/number_text.h"

#include <math.h>

// Values nested deeper than this share a line.
enum { INDENTED_DEPTH = 2 };

static void write_string(FILE *out, const char *text) {
    putc('"', out);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c == '"' || *c == '\\')
            fprintf(out, "\\%c", *c);
        else if (*c < ' ')
            fprintf(out, "\\u%04x", *c);
        else
            putc(*c, out);
    }
    putc('"', out);
}

static void new_line(const PpmJson *json) {
    fprintf(json->out, "\n%*s", 2 * (int)json->depth, "");
}

static void start_value(PpmJson *json, const char *key) {
    if (json->needs_comma)
        putc(',', json->out);
    if (json->depth > 0 && json->depth <= INDENTED_DEPTH)
        new_line(json);
    else if (json->needs_comma)
        putc(' ', json->out);
    if (key) {
        write_string(json->out, key);
        fputs(": ", json->out);
    }
    json->needs_comma = true;
}

static void open_value(PpmJson *json, const char *key, char bracket) {
    start_value(json, key);
    putc(bracket, json->out);
    json->depth++;
    json->needs_comma = false;
}

static void close_value(PpmJson *json, char bracket) {
    json->depth--;
    if (json->needs_comma && json->depth < INDENTED_DEPTH)
        new_line(json);
    putc(bracket, json->out);
    json->needs_comma = json->depth > 0;
    if (json->depth == 0)
        putc('\n', json->out);
}

void ppm_json_object(PpmJson *json, const char *key) {
    open_value(json, key, '{');
}

void ppm_json_end_object(PpmJson *json) {
    close_value(json, '}');
}

void ppm_json_array(PpmJson *json, const char *key) {
    open_value(json, key, '[');
}

void ppm_json_end_array(PpmJson *json) {
    close_value(json, ']');
}

void ppm_json_string(PpmJson *json, const char *key, const char *value) {
    start_value(json, key);
    if (value)
        write_string(json->out, value);
    else
        fputs("null", json->out);
}

void ppm_json_number(PpmJson *json, const char *key, double value) {
    char text[PPM_NUMBER_BYTES] = "null";
    if (isfinite(value))
        ppm_number_exact(text, value);
    start_value(json, key);
    fputs(text, json->out);
}

void ppm_json_bool(PpmJson *json, const char *key, bool value) {
    start_value(json, key);
    fputs(value ? "true" : "false", json->out);
}

void ppm_json_numbers(PpmJson *json, const char *key, const double *values, size_t count) {
    ppm_json_array(json, key);
    for (size_t i = 0; i < count; i++)
        ppm_json_number(json, NULL, values[i]);
    ppm_json_end_array(json);
}

void ppm_json_named(PpmJson *json, const char *key, const char *const *names, const double *values,
                    size_t count) {
    ppm_json_object(json, key);
    for (size_t i = 0; i < count; i++)
        ppm_json_number(json, names[i], values[i]);
    ppm_json_end_object(json);
}
