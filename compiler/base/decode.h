// From the bytes that editors save to the one form that the lexers read.
#pragma once

#include "compiler/base/arena.h"

// Valid UTF-8 with no byte-order mark, whose lines end in \n. Returns NULL if the bytes are not
// text, and sets `kind` to what they seem to be, such as "a Netpbm image".
const char *decode_text(Arena *arena, const char *bytes, size_t length, const char **kind);

// Puts what a keyboard has in place of what a typesetter has: − × · ² ′ “ ” and the like.
// Comments, from # on, and the insides of quoted texts are left alone.
const char *decode_typography(Arena *arena, const char *text);
