// A streaming JSON writer. `key` names a member of an object, and is NULL elsewhere.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

// Start with `PpmJson json = {.out = out};`. Closing the outermost value ends the line.
typedef struct {
    FILE *out;
    unsigned depth;
    bool needs_comma;
} PpmJson;

void ppm_json_object(PpmJson *json, const char *key);
void ppm_json_end_object(PpmJson *json);
void ppm_json_array(PpmJson *json, const char *key);
void ppm_json_end_array(PpmJson *json);

// A NULL string, and a number that is not finite, are written as null.
void ppm_json_string(PpmJson *json, const char *key, const char *value);
void ppm_json_number(PpmJson *json, const char *key, double value);
void ppm_json_bool(PpmJson *json, const char *key, bool value);
void ppm_json_numbers(PpmJson *json, const char *key, const double *values, size_t count);
// An object such as {"x": 1, "y": 2}.
void ppm_json_named(PpmJson *json, const char *key, const char *const *names, const double *values,
                    size_t count);
