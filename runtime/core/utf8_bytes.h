// The bytes of UTF-8.
#pragma once

#include <stdbool.h>

static inline bool ppm_utf8_is_continuation(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}
