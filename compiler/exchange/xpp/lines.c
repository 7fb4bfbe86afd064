// From the text to logical lines: a backslash continues a line, and x[1..9] or a %[1..9] block
// repeats one with each [j] replaced by a number. Like XPPAUT, this works on the bare text.
#include "compiler/exchange/xpp/ode.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_INDEX = 7 };

OdeText ode_slice(OdeText text, size_t start, size_t end) {
    end = end < text.length ? end : text.length;
    start = start < end ? start : end;
    return (OdeText){text.text + start, text.origins + start, end - start};
}

OdeText ode_trim(OdeText text) {
    size_t start = 0, end = text.length;
    while (start < end && isspace((unsigned char)text.text[start]))
        start++;
    while (end > start && isspace((unsigned char)text.text[end - 1]))
        end--;
    return ode_slice(text, start, end);
}

size_t ode_find(OdeText text, const char *set) {
    size_t i = 0;
    while (i < text.length && !strchr(set, text.text[i]))
        i++;
    return i;
}

Span ode_span(const Ode *ode, OdeText text) {
    const uint32_t start = text.origins[0];
    return (Span){ode->source, start, text.length ? text.origins[text.length - 1] + 1 : start};
}

const char *ode_string(const Ode *ode, OdeText text) {
    return arena_format(ode->arena, "%.*s", (int)text.length, text.text);
}

const char *ode_key(const Ode *ode, OdeText text) {
    char *key = ARENA_NEW(ode->arena, char, text.length + 1);
    for (size_t i = 0, length = 0; i < text.length; i++)
        if (!isspace((unsigned char)text.text[i]))
            key[length++] = (char)tolower((unsigned char)text.text[i]);
    return key;
}

typedef struct {
    Ode *ode;
    size_t bytes;
    OdeLine *lines;
    size_t count;
    // The line being built.
    Text text;
    uint32_t *origins;
} LineBuilder;

static void put(LineBuilder *builder, char byte, uint32_t origin) {
    size_t count = builder->text.length;
    ARENA_PUSH(builder->ode->arena, builder->origins, count, origin);
    text_add_bytes(&builder->text, &byte, 1);
}

// Takes the line built so far, and leaves the buffers for the next.
static OdeText take(LineBuilder *builder, uint32_t end) {
    Arena *arena = builder->ode->arena;
    put(builder, '\0', end);
    const size_t size = builder->text.length;
    builder->text.length = 0;
    builder->bytes += size;
    return (OdeText){arena_copy(arena, builder->text.data, size, 1),
                     arena_copy(arena, builder->origins, size, sizeof end), size - 1};
}

// XPPAUT drops whatever follows a backslash on its line, in a comment too.
static OdeText read_line(LineBuilder *builder, uint32_t *position) {
    const char *text = builder->ode->source->text;
    uint32_t at = *position;
    for (; text[at] && text[at] != '\n'; at++) {
        if (text[at] != '\\') {
            put(builder, text[at], at);
            continue;
        }
        at += (uint32_t)strcspn(text + at, "\n");
        if (!text[at])
            break;
    }
    *position = at + (text[at] != '\0');
    return ode_trim(take(builder, at));
}

static size_t read_integer(const char *text, long *value) {
    const size_t sign = *text == '-', digits = strspn(text + sign, "0123456789");
    if (!digits || digits > LONGEST_INDEX)
        return 0;
    *value = strtol(text, NULL, 10);
    return sign + digits;
}

static bool read_range(const char *inside, long *first, long *last) {
    const size_t before = read_integer(inside, first);
    if (!before || strncmp(inside + before, "..", 2) != 0)
        return false;
    const size_t after = read_integer(inside + before + 2, last);
    return after && !inside[before + 2 + after];
}

// The value of [4], [j], [j+1], [j-1], [j*2] or the line's own range; `j` is NULL outside of one.
static bool subscript_value(const char *inside, const long *j, long *value) {
    long other = 0;
    if (*inside && read_integer(inside, value) == strlen(inside))
        return true;
    if (!j)
        return false;
    if (strcmp(inside, "j") == 0 || read_range(inside, value, &other)) {
        *value = *j;
        return true;
    }
    if (inside[0] != 'j' || !strchr("+-*", inside[1]) || !isdigit((unsigned char)inside[2]) ||
        read_integer(inside + 2, &other) != strlen(inside + 2))
        return false;
    *value = inside[1] == '*' ? *j * other : inside[1] == '+' ? *j + other : *j - other;
    return true;
}

// What is between the bracket at `open` and its partner, at `close`.
static const char *bracket_contents(const Ode *ode, OdeText line, size_t open, size_t *close) {
    *close = open + 1 + ode_find(ode_slice(line, open + 1, line.length), "[]");
    if (*close == line.length || line.text[*close] != ']')
        return "";
    const OdeText inside = ode_slice(line, open + 1, *close);
    return ode_find(inside, "J") < inside.length ? "" : ode_key(ode, inside);
}

// Where a comment starts, or the kernel of a Volterra term, in which brackets mean something else.
static size_t plain_length(OdeText line) {
    const char *kernel = strcasestr(line.text, "int[");
    const bool is_kernel =
        kernel && kernel > line.text && !isalnum((unsigned char)kernel[-1]) && strstr(kernel, "]{");
    const size_t end = line.length && line.text[0] == '"' ? 0 : ode_find(line, "#");
    return is_kernel && (size_t)(kernel - line.text) < end ? (size_t)(kernel - line.text) : end;
}

static bool add_line(LineBuilder *builder, OdeLine line, const long *j) {
    Ode *ode = builder->ode;
    const OdeText text = line.text;
    const size_t end = plain_length(text);
    for (size_t i = 0, close = 0; i < text.length; i++) {
        long value = 0;
        if (i >= end || text.text[i] != '[') {
            put(builder, text.text[i], text.origins[i]);
        } else if (subscript_value(bracket_contents(ode, text, i, &close), j, &value)) {
            for (const char *digit = arena_format(ode->arena, "%ld", value); *digit; digit++)
                put(builder, *digit, text.origins[digit[1] ? i : close]);
            i = close;
        } else {
            report_error(ode->diagnostics, ode_span(ode, ode_slice(text, i, close + 1)),
                         "XPPAUT has no such subscript");
            report_help(ode->diagnostics,
                        "it has [4] and, with a range such as [1..9], [j], [j+1], [j-1] and [j*2]");
            builder->text.length = 0;
            return false;
        }
    }
    line.text = take(builder, text.origins[text.length]);
    ARENA_PUSH(ode->arena, builder->lines, builder->count, line);
    return true;
}

static bool find_range(const Ode *ode, OdeText line, long *first, long *last) {
    const size_t end = plain_length(line);
    for (size_t i = 0, close = 0; i < end; i++)
        if (line.text[i] == '[' && read_range(bracket_contents(ode, line, i, &close), first, last))
            return true;
    return false;
}

static void repeat(LineBuilder *builder, OdeLine *lines, size_t count, long first, long last) {
    const long step = last < first ? -1 : 1;
    for (long j = first; count && j != last + step; j += step) {
        for (size_t i = 0; i < count; i++) {
            lines[i].is_repeated = j != first;
            if (builder->bytes > ODE_MAX_EXPANDED_BYTES || !add_line(builder, lines[i], &j))
                return;
        }
    }
}

static void read_block(LineBuilder *builder, OdeText opening, uint32_t *position) {
    Ode *ode = builder->ode;
    OdeLine *lines = NULL;
    size_t count = 0;
    long first = 0, last = 0;
    if (!find_range(ode, opening, &first, &last)) {
        report_error(ode->diagnostics, ode_span(ode, opening), "a block opens like %%[1..9]");
        return;
    }
    while (ode->source->text[*position] && builder->bytes <= ODE_MAX_EXPANDED_BYTES) {
        const OdeText text = read_line(builder, position);
        if (text.length && text.text[0] == '%') {
            repeat(builder, lines, count, first, last);
            return;
        }
        ARENA_PUSH(ode->arena, lines, count, (OdeLine){.text = text});
    }
    report_error(ode->diagnostics, ode_span(ode, opening), "no line with %% closes this block");
}

// `done`, or any other lone word that starts with d.
static bool is_done(OdeText line) {
    const OdeText word = ode_trim(ode_slice(line, 0, ode_find(line, "#")));
    for (size_t i = 0; i < word.length; i++)
        if (!isalpha((unsigned char)word.text[i]))
            return false;
    return word.length && tolower((unsigned char)word.text[0]) == 'd';
}

static void add_as_comment(LineBuilder *builder, OdeText text) {
    if (text.length && text.text[0] != '#') {
        put(builder, '#', text.origins[0]);
        put(builder, ' ', text.origins[0]);
    }
    for (size_t i = 0; i < text.length; i++)
        put(builder, text.text[i], text.origins[i]);
    const OdeLine line = {.text = take(builder, text.origins[text.length])};
    ARENA_PUSH(builder->ode->arena, builder->lines, builder->count, line);
}

OdeLine *ode_read_lines(Ode *ode, size_t *count) {
    LineBuilder builder = {.ode = ode, .text.arena = ode->arena};
    bool done = false;
    for (uint32_t position = 0; ode->source->text[position];) {
        const OdeText text = read_line(&builder, &position);
        long first = 0, last = 0;
        if (done)
            add_as_comment(&builder, text);
        else if (is_done(text))
            done = true;
        else if (text.length && text.text[0] == '%')
            read_block(&builder, text, &position);
        else if (find_range(ode, text, &first, &last))
            repeat(&builder, &(OdeLine){text, .from_range = true}, 1, first, last);
        else
            add_line(&builder, (OdeLine){.text = text}, NULL);
        if (builder.bytes > ODE_MAX_EXPANDED_BYTES) {
            report_error(ode->diagnostics, ode_span(ode, text),
                         "with its ranges spelt out, the file passes the limit of %d MB here",
                         ODE_MAX_EXPANDED_BYTES >> 20);
            builder.count = 0;
            break;
        }
    }
    *count = builder.count;
    return builder.lines;
}
