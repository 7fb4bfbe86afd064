// Numbers as text.
#pragma once

#include <stddef.h>

enum { PPM_NUMBER_BYTES = 32 };

// What printf's %.*g gives, several times faster, except that -0 is 0. Returns the length.
size_t ppm_number_text(char text[PPM_NUMBER_BYTES], double value, int digits);
// With as few digits as read back as the same value.
size_t ppm_number_exact(char text[PPM_NUMBER_BYTES], double value);
