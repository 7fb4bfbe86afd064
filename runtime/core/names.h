// The parts of a name, for typesetting it.
#pragma once

typedef struct {
    const char *name, *letter; // "beta", "β"
    const char *latex;
} PpmGreekLetter;

// The letter that `word` is or names, or NULL.
const PpmGreekLetter *ppm_greek_letter(const char *word);
// The letter that `text` starts with, or NULL.
const PpmGreekLetter *ppm_greek_prefix(const char *text);

// Rewrites ₀ to ₉ as 0 to 9.
void ppm_name_plain_digits(char *name);
// Cuts `name` down to its stem. beta0, β₀ and beta_0 have the subscript 0; a[1,2] has 1,2; and
// k_on[3] has on,3. `subscript` needs as much room as the name.
void ppm_name_split(char *name, char *subscript);
