// The bytes of UTF-8.
#ifndef RUNTIME_CORE_UTF8_BYTES_H
#define RUNTIME_CORE_UTF8_BYTES_H

#include <stdbool.h>

static inline bool ppm_utf8_is_continuation(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

#endif
