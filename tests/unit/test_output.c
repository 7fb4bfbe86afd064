// The writers of numbers, CSV and JSON.
#include "runtime/output/csv.h"
#include "runtime/output/json.h"
#include "runtime/output/number_text.h"
#include "tests/unit/unit.h"

#include <stdlib.h>

static void numbers_print_as_printf_does(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 200000; trial++) {
        const int digits = 1 + trial % 17;
        const double size = pow(10, floor(80 * unit_random(&seed)) - 40),
                     fraction = 2 * unit_random(&seed) - 1;
        // Short decimals land on the ties and the carries.
        const double value = size * (trial % 3 ? fraction : round(2000 * fraction) / 2000);
        char got[PPM_NUMBER_BYTES], want[PPM_NUMBER_BYTES];
        snprintf(want, sizeof want, "%.*g", digits, value + 0.0);
        ppm_number_text(got, value, digits);
        assert_string_equal(got, want);
        ppm_number_exact(got, value);
        assert_true(strtod(got, NULL) == value);
    }
}

static void text_stays_text(void **state) {
    (void)state;
    char written[200] = "";
    FILE *out = fmemopen(written, sizeof written, "w");
    PpmCsv csv = {.out = out, .digits = 3};
    ppm_csv_text(&csv, "a[1,2] \"b\"");
    ppm_csv_number(&csv, NAN);
    ppm_csv_number(&csv, 2.0 / 3);
    ppm_csv_end_row(&csv);
    PpmJson json = {.out = out};
    ppm_json_object(&json, NULL);
    ppm_json_string(&json, "a\"", "\\\n");
    ppm_json_number(&json, "b", INFINITY);
    ppm_json_end_object(&json);
    fclose(out);
    assert_string_equal(
        written,
        "\"a[1,2] \"\"b\"\"\",,0.667\n{\n  \"a\\\"\": \"\\\\\\u000a\",\n  \"b\": null\n}\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(numbers_print_as_printf_does),
                                       cmocka_unit_test(text_stays_text)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
