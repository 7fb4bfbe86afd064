// Keeps the messages, and draws each with its line and a caret.
#include "compiler/base/diagnostics.h"

#include "compiler/base/limits.h"
#include "compiler/base/utf8.h"

#include <stdlib.h>
#include <string.h>

enum { SHOWN_BEFORE = 60, SHOWN_WIDTH = 110, QUOTED_WIDTH = 60, MESSAGE_WIDTH = 400 };

typedef struct Diagnostic {
    const char *severity, *message, *help;
    Span span;
    size_t source_rank; // files are shown in the order of their first messages
} Diagnostic;

void diagnostics_add(Diagnostics *all, bool is_error, Span span, const char *format, ...) {
    all->error_count += is_error;
    all->awaits_help = false;
    size_t source_rank = all->count;
    for (size_t i = 0; i < all->count; i++) {
        const Diagnostic *other = &all->items[i];
        if (other->span.source != span.source)
            continue;
        if (span.source && other->span.start == span.start && other->span.end == span.end)
            return;
        source_rank = other->source_rank;
    }
    if (all->count == LIMIT_MESSAGES) {
        all->overflowed = true;
        return;
    }
    Text message = {.arena = all->arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&message, format, arguments);
    va_end(arguments);
    ARENA_PUSH(all->arena, all->items, all->count,
               (Diagnostic){is_error ? "error" : "warning", text_string(&message), NULL, span,
                            source_rank});
    all->awaits_help = true;
}

void report_help(Diagnostics *diagnostics, const char *format, ...) {
    if (!diagnostics->awaits_help)
        return;
    Text help = {.arena = diagnostics->arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&help, format, arguments);
    va_end(arguments);
    diagnostics->items[diagnostics->count - 1].help = text_string(&help);
    diagnostics->awaits_help = false;
}

static size_t count_characters(const char *from, const char *to) {
    size_t count = 0;
    for (; from < to; from++)
        count += !ppm_utf8_is_continuation(*from);
    return count;
}

static const char *skip_characters(const char *from, const char *to, size_t count) {
    for (; from < to; from++)
        if (!ppm_utf8_is_continuation(*from) && count-- == 0)
            break;
    return from;
}

// Control characters become spaces, so that the caret lines up and a terminal obeys none of them.
static void add_clipped(Text *out, const char *from, const char *to, size_t width) {
    const char *end = skip_characters(from, to, width);
    for (; from < end; from++)
        text_add_bytes(out, (unsigned char)*from < ' ' || *from == 0x7F ? " " : from, 1);
    text_add(out, end < to ? "…" : "");
}

const char *quote_span(Arena *arena, Span span) {
    const char *from = span.source->text + span.start, *to = span.source->text + span.end;
    const char *line_end = memchr(from, '\n', (size_t)(to - from));
    Text text = {.arena = arena};
    add_clipped(&text, from, line_end ? line_end : to, QUOTED_WIDTH);
    text_add(&text, line_end ? " …" : "");
    return text_string(&text);
}

static void add_sentence(Text *out, const char *label, const char *sentence) {
    text_format(out, "%s: ", label);
    add_clipped(out, sentence, sentence + strlen(sentence), MESSAGE_WIDTH);
    text_add(out, "\n");
}

static const char *line_start(Span span) {
    return span.source->text + span.source->line_starts[span_line(span) - 1];
}

static void add_excerpt(Text *out, Span span) {
    const char *line = line_start(span), *end = line + strcspn(line, "\n");
    const char *from = span.source->text + span.start, *to = span.source->text + span.end;
    size_t before = count_characters(line, from);
    const bool is_cut = before > SHOWN_BEFORE && count_characters(line, end) > SHOWN_WIDTH;
    if (is_cut) {
        line = skip_characters(line, from, before - SHOWN_BEFORE);
        before = SHOWN_BEFORE;
    }
    const char *number =
        span.source->is_flag ? "" : arena_format(out->arena, "%u", span_line(span));
    const int margin = strlen(number) > 5 ? (int)strlen(number) : 5;
    text_format(out, "%*s | %s", margin, number, is_cut ? "…" : "");
    add_clipped(out, line, end, SHOWN_WIDTH);
    text_format(out, "\n%*s | %*s^", margin, "", (int)(before + is_cut), "");
    const size_t width = count_characters(from, to < end ? to : end);
    for (size_t i = 1; i < width && before + i < SHOWN_WIDTH; i++)
        text_add(out, "^");
    text_add(out, "\n");
}

static void add_diagnostic(Text *out, const Diagnostic *item) {
    const Source *source = item->span.source;
    if (!source)
        text_add(out, "ppm: ");
    else if (source->is_flag)
        text_format(out, "ppm: %s: ", source->name);
    else
        text_format(out, "%s:%u:%zu: ", source->name, span_line(item->span),
                    count_characters(line_start(item->span), source->text + item->span.start) + 1);
    add_sentence(out, item->severity, item->message);
    if (source)
        add_excerpt(out, item->span);
    if (item->help)
        add_sentence(out, "   help", item->help);
}

static int by_place(const void *left, const void *right) {
    const Diagnostic *a = left, *b = right;
    if (a->source_rank != b->source_rank)
        return a->source_rank < b->source_rank ? -1 : 1;
    if (a->span.start != b->span.start)
        return a->span.start < b->span.start ? -1 : 1;
    return (a->span.end > b->span.end) - (a->span.end < b->span.end);
}

void diagnostics_print(const Diagnostics *diagnostics, FILE *out) {
    Arena *arena = diagnostics->arena;
    Diagnostic *items = arena_copy(arena, diagnostics->items, diagnostics->count, sizeof *items);
    qsort(items, diagnostics->count, sizeof *items, by_place);
    Text text = {.arena = arena};
    for (size_t i = 0; i < diagnostics->count; i++)
        add_diagnostic(&text, &items[i]);
    if (diagnostics->overflowed)
        text_format(&text, "ppm: only %d messages are shown\n", LIMIT_MESSAGES);
    fputs(text_string(&text), out);
}
