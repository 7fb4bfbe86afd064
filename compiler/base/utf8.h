// Single characters of UTF-8.
#pragma once

#include "compiler/base/text.h"
#include "runtime/core/utf8_bytes.h"

#include <stdint.h>

// The length of the character that starts `bytes`, or 0 if they are not valid UTF-8.
size_t utf8_read(const char *bytes, size_t length, uint32_t *character);
void utf8_add(Text *text, uint32_t character);
