#include "compiler/exchange/pattern.h"

#include "compiler/base/text.h"

#include <string.h>

const char *pattern_fill(Arena *arena, const char *pattern, const char *const *operands) {
    Text text = {.arena = arena};
    for (const char *mark; *operands && (mark = strchr(pattern, '@')); pattern = mark + 1) {
        text_add_bytes(&text, pattern, (size_t)(mark - pattern));
        text_add(&text, *operands++);
    }
    text_add(&text, pattern);
    return text_string(&text);
}
