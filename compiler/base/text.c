// A text doubles its room when it is full, and leaves the old room to the arena.
#include "compiler/base/text.h"

#include <stdio.h>
#include <string.h>

static void reserve(Text *text, size_t extra) {
    if (text->data && text->length + extra < text->room)
        return;
    text->room = text->length * 2 + extra + 1;
    char *larger = ARENA_NEW(text->arena, char, text->room);
    if (text->data)
        memcpy(larger, text->data, text->length);
    text->data = larger;
}

void text_add_bytes(Text *text, const char *bytes, size_t length) {
    reserve(text, length);
    memcpy(text->data + text->length, bytes, length);
    text->length += length;
    text->data[text->length] = '\0';
}

void text_add(Text *text, const char *string) {
    text_add_bytes(text, string, strlen(string));
}

void text_vformat(Text *text, const char *format, va_list arguments) {
    char small[256];
    va_list again;
    va_copy(again, arguments);
    const int written = vsnprintf(small, sizeof small, format, arguments);
    const size_t length = written > 0 ? (size_t)written : 0;
    if (length < sizeof small) {
        text_add_bytes(text, small, length);
    } else {
        reserve(text, length);
        vsnprintf(text->data + text->length, length + 1, format, again);
        text->length += length;
    }
    va_end(again);
}

void text_format(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, format, arguments);
    va_end(arguments);
}

const char *text_string(const Text *text) {
    return text->data ? text->data : "";
}

const char *arena_format(Arena *arena, const char *format, ...) {
    Text text = {.arena = arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    return text_string(&text);
}

const char *pattern_fill(Arena *arena, const char *pattern, const char *const *operands) {
    Text text = {.arena = arena};
    for (const char *mark; *operands && (mark = strchr(pattern, '@')); pattern = mark + 1) {
        text_add_bytes(&text, pattern, (size_t)(mark - pattern));
        text_add(&text, *operands++);
    }
    text_add(&text, pattern);
    return text_string(&text);
}
