// Text as it must be written in a page, and in a command that the page shows.
#pragma once

#include "compiler/base/text.h"

// Bytes that are not UTF-8, and control characters, become U+FFFD.
const char *html_escape(Arena *arena, const char *text);
// A name in a <math> element.
const char *html_name(Arena *arena, const char *name);
// The word as a POSIX shell must be given it.
const char *shell_word(Arena *arena, const char *word);

extern const char html_style[];
