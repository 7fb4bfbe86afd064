#include "runtime/output/number_text.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUICK_DIGITS = 14, EXACT_POWERS = 22 };

static const double powers[EXACT_POWERS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

// Rounds `size` to a whole number of `digits` figures and its leading figure's power of ten. Gives
// up when one rounded multiplication cannot be trusted to decide the last figure.
static bool round_quickly(double size, int digits, uint64_t *figures, int *exponent) {
    if (digits > QUICK_DIGITS || !isnormal(size))
        return false;
    *exponent = (int)floor(log10(size));
    const int shift = digits - 1 - *exponent;
    if (abs(shift) > EXACT_POWERS)
        return false;
    const double scaled = shift < 0 ? size / powers[-shift] : size * powers[shift];
    const uint64_t whole = (uint64_t)scaled;
    const double rest = scaled - (double)whole;
    *figures = whole + (rest > 0.5);
    return fabs(rest - 0.5) > scaled * DBL_EPSILON && scaled >= powers[digits - 1] &&
           (double)*figures < powers[digits];
}

// Writes the figures with `before` of them ahead of the point, and no trailing zeros after it.
static char *place_point(char *out, uint64_t figures, int digits, int before) {
    char text[QUICK_DIGITS] = {0};
    for (int i = digits - 1; i >= 0; i--, figures /= 10)
        text[i] = (char)('0' + figures % 10);
    while (digits > before && digits > 1 && text[digits - 1] == '0')
        digits--;
    if (before <= 0)
        *out++ = '0';
    for (int i = before < 0 ? before : 0; i < digits; i++) {
        if (i == before)
            *out++ = '.';
        *out++ = (char)(i < 0 ? '0' : text[i]);
    }
    return out;
}

size_t ppm_number_text(char text[PPM_NUMBER_BYTES], double value, int digits) {
    uint64_t figures = 0;
    int exponent = 0;
    if (value == 0) {
        memcpy(text, "0", 2);
        return 1;
    }
    if (!round_quickly(fabs(value), digits, &figures, &exponent))
        return (size_t)snprintf(text, PPM_NUMBER_BYTES, "%.*g", digits, value);
    char *out = text;
    if (value < 0)
        *out++ = '-';
    const bool plain = exponent >= -4 && exponent < digits;
    out = place_point(out, figures, digits, plain ? exponent + 1 : 1);
    if (!plain) {
        *out++ = 'e';
        *out++ = exponent < 0 ? '-' : '+';
        *out++ = (char)('0' + abs(exponent) / 10);
        *out++ = (char)('0' + abs(exponent) % 10);
    }
    *out = '\0';
    return (size_t)(out - text);
}

size_t ppm_number_exact(char text[PPM_NUMBER_BYTES], double value) {
    size_t length = 0;
    for (int digits = QUICK_DIGITS; digits <= DBL_DECIMAL_DIG; digits++) {
        length = ppm_number_text(text, value, digits);
        if (strtod(text, NULL) == value)
            break;
    }
    return length;
}
