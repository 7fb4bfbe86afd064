#include "runtime/simulator/arguments.h"

#include "runtime/core/error.h"
#include "runtime/core/suggestion.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const PpmFlag common_flags[] = {
    {"--set", "NAME=VALUE", "change parameters or initial values; repeat, or use commas"},
    {"--no-harvest", NULL, "switch the harvests off"},
    {"--no-control", NULL, "switch the controls off"},
    {"-o", "FILE", "write the result there, whole or not at all"},
    {"--help", NULL, "show this"},
    {NULL, NULL, NULL},
};

// The usage's flags and then the common ones; NULL past the last.
static const PpmFlag *flag_at(const PpmUsage *usage, size_t index) {
    for (size_t table = 0; table <= PPM_FLAG_TABLES; table++) {
        const PpmFlag *flag = table < PPM_FLAG_TABLES ? usage->flags[table] : common_flags;
        for (; flag && flag->name; flag++)
            if (index-- == 0)
                return flag;
    }
    return NULL;
}

// One flag with its value, or an operand.
typedef struct {
    const char *word;
    const PpmFlag *flag; // NULL for an operand or an unknown flag
    const char *value;   // NULL if there is none
} CommandWord;

static bool looks_like_flag(const char *word) {
    return word[0] == '-' && word[1];
}

static CommandWord next_item(const PpmArguments *arguments, size_t *position) {
    CommandWord item = {.word = arguments->words[(*position)++]};
    if (!looks_like_flag(item.word))
        return item;
    const char *name = strcmp(item.word, "-h") ? item.word : "--help";
    const size_t length = strcspn(name, "=");
    for (size_t i = 0; (item.flag = flag_at(arguments->usage, i)); i++)
        if (strlen(item.flag->name) == length && !strncmp(item.flag->name, name, length))
            break;
    if (name[length])
        item.value = name + length + 1;
    else if (item.flag && item.flag->value && *position < arguments->count)
        item.value = arguments->words[(*position)++];
    return item;
}

static PpmStatus unknown_flag(const PpmUsage *usage, const char *word, PpmError *error) {
    PpmSuggestion spelling = {.word = word};
    for (size_t i = 0; flag_at(usage, i); i++)
        ppm_suggestion_offer(&spelling, flag_at(usage, i)->name);
    ppm_fail(error, PPM_BAD_INPUT, "`%s` has no flag %.100s; ", usage->name, word);
    if (spelling.nearest)
        ppm_fail_more(error, "did you mean %s?", spelling.nearest);
    else
        ppm_fail_more(error, "--help lists them");
    return PPM_BAD_INPUT;
}

static PpmStatus check_item(PpmArguments *arguments, CommandWord item, PpmError *error) {
    if (item.flag && item.flag->value && !item.value)
        return ppm_fail(error, PPM_BAD_INPUT, "%s needs a value: %s %s", item.flag->name,
                        item.flag->name, item.flag->value);
    if (item.flag && !item.flag->value && item.value)
        return ppm_fail(error, PPM_BAD_INPUT, "%s takes no value", item.flag->name);
    if (item.flag)
        return PPM_OK;
    if (looks_like_flag(item.word))
        return unknown_flag(arguments->usage, item.word, error);
    if (arguments->operand || !arguments->usage->operand)
        return ppm_fail(error, PPM_BAD_INPUT, "did not expect `%.100s`%s", item.word,
                        strchr(item.word, '=') ? "; to change a value, put --set before it" : "");
    arguments->operand = item.word;
    return PPM_OK;
}

PpmStatus ppm_arguments_parse(PpmArguments *arguments, const PpmUsage *usage, char *const *words,
                              size_t count, PpmError *error) {
    *arguments = (PpmArguments){.usage = usage, .words = words, .count = count};
    if (ppm_argument(arguments, "--help"))
        return PPM_OK;
    for (size_t position = 0; position < count;)
        if (check_item(arguments, next_item(arguments, &position), error))
            return error->status;
    if (usage->operand && !arguments->operand)
        return ppm_fail(error, PPM_BAD_INPUT, "`%s` needs a file, as in: ppm %s", usage->name,
                        usage->example);
    return PPM_OK;
}

void ppm_usage_print(const PpmUsage *usage, const char *program, FILE *out) {
    fprintf(out, "usage: %s %s %s%s[flags]\n\n%s\n\n", program, usage->name,
            usage->operand ? usage->operand : "", usage->operand ? " " : "", usage->summary);
    const PpmFlag *flag = NULL;
    for (size_t i = 0; (flag = flag_at(usage, i)); i++) {
        const int used = fprintf(out, "  %s %s", flag->name, flag->value ? flag->value : "");
        if (used > 24)
            fputc('\n', out);
        fprintf(out, "%*s%s\n", used > 24 ? 26 : 26 - used, "", flag->help);
    }
    fprintf(out, "\nexample: %s %s\n", program, usage->example);
}

const char *ppm_argument_at(const PpmArguments *arguments, const char *flag, size_t which) {
    for (size_t position = 0; position < arguments->count;) {
        const CommandWord item = next_item(arguments, &position);
        if (item.flag && !strcmp(item.flag->name, flag) && which-- == 0)
            return item.value ? item.value : "";
    }
    return NULL;
}

const char *ppm_argument(const PpmArguments *arguments, const char *flag) {
    const char *last = NULL, *value = NULL;
    for (size_t i = 0; (value = ppm_argument_at(arguments, flag, i)); i++)
        last = value;
    return last;
}

bool ppm_read_number(const char *text, size_t length, double *value) {
    char copy[128];
    if (length >= sizeof copy)
        return false;
    snprintf(copy, sizeof copy, "%.*s", (int)length, text);
    char *end = NULL;
    *value = strtod(copy, &end);
    if (end == copy)
        return false;
    if (*end == '/')
        *value /= strtod(end + 1, &end);
    return end[strspn(end, " ")] == '\0' && isfinite(*value);
}

PpmStatus ppm_argument_number(const PpmArguments *arguments, const char *flag, double least,
                              double most, double *value, PpmError *error) {
    const char *text = ppm_argument(arguments, flag);
    if (!text)
        return PPM_OK;
    double number = 0;
    if (!ppm_read_number(text, strlen(text), &number))
        return ppm_fail(error, PPM_BAD_INPUT, "%s needs a number, not `%.100s`%s", flag, text,
                        strchr(text, ',') ? "; write decimals with a point" : "");
    if (number <= 0 && least > 0)
        return ppm_fail(error, PPM_BAD_INPUT, "%s must be above 0, not %s", flag, text);
    if (number < least || number > most)
        return ppm_fail(error, PPM_BAD_INPUT, "%s must be at %s %g, not %s", flag,
                        number < least ? "least" : "most", number < least ? least : most, text);
    *value = number;
    return PPM_OK;
}

PpmStatus ppm_argument_count(const PpmArguments *arguments, const char *flag, size_t least,
                             size_t most, size_t *value, PpmError *error) {
    double number = NAN;
    if (ppm_argument_number(arguments, flag, (double)least, fmin((double)most, 0x1p53), &number,
                            error))
        return error->status;
    if (isnan(number))
        return PPM_OK;
    if (number != floor(number))
        return ppm_fail(error, PPM_BAD_INPUT, "%s needs a whole number, not %g", flag, number);
    *value = (size_t)number;
    return PPM_OK;
}

PpmStatus ppm_argument_choice(const PpmArguments *arguments, const char *flag,
                              const char *const *choices, size_t *chosen, PpmError *error) {
    const char *text = ppm_argument(arguments, flag);
    if (!text)
        return PPM_OK;
    for (size_t i = 0; choices[i]; i++) {
        if (!strcmp(choices[i], text)) {
            *chosen = i;
            return PPM_OK;
        }
    }
    ppm_fail(error, PPM_BAD_INPUT, "%s cannot be `%.100s`; choose ", flag, text);
    for (size_t i = 0; choices[i]; i++)
        ppm_fail_more(error, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    return PPM_BAD_INPUT;
}

// Reads up to three numbers with colons between; returns how many, or 0 if one is malformed.
static size_t read_fields(const char *text, double fields[3]) {
    for (size_t count = 0; count < 3; count++) {
        const size_t length = strcspn(text, ":");
        if (!ppm_read_number(text, length, &fields[count]))
            return 0;
        if (!text[length])
            return count + 1;
        text += length + 1;
    }
    return 0;
}

PpmStatus ppm_read_vary(const char *text, PpmVary *vary, PpmError *error) {
    const size_t length = strcspn(text, "=");
    double fields[3] = {0};
    const size_t count = text[length] ? read_fields(text + length + 1, fields) : 0;
    if (length == 0 || length >= sizeof vary->name || (text[length] && count == 0))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "cannot read --vary %.200s; write NAME=LOW:HIGH, or NAME=LOW:HIGH:COUNT "
                        "for a sweep",
                        text);
    *vary = (PpmVary){.has_range = count >= 2, .low = fields[0], .high = fields[1]};
    memcpy(vary->name, text, length);
    if (count % 2 == 0)
        return PPM_OK;
    const double points = fields[count - 1];
    if (points < 1 || points > 0x1p53 || points != floor(points))
        return ppm_fail(error, PPM_BAD_INPUT,
                        "--vary %.200s: the count of values must be a whole number from 1 up",
                        text);
    vary->count = (size_t)points;
    return PPM_OK;
}
