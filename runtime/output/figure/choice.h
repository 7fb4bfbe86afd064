// Which of a model's quantities a figure shows.
#pragma once

#include "runtime/include/ppm_error.h"
#include "runtime/output/figure/figure.h"

typedef struct {
    const char *name, *text;
    unsigned group; // those of different groups never share a panel
} PpmQuantity;

// One quantity, or all of an array that has too many elements to draw each as a line.
typedef struct {
    size_t first, count;
} PpmChosen;

enum { PPM_MOST_LINES = 6, PPM_MOST_CHOSEN = 24 };

typedef struct {
    const PpmQuantity *quantities;
    size_t quantity_count;
    PpmChosen items[PPM_MOST_CHOSEN];
    size_t count;
    bool partial; // some that were wanted are not shown
} PpmChoice;

// Fills in the items from a list of names with commas between, or takes all for a NULL list. An
// array's name stands for its elements. `flag` is for messages.
PpmStatus ppm_choose(PpmChoice *choice, const char *flag, const char *list, PpmError *error);
// Keeps at most `most` items, and of an array its middle element.
void ppm_choice_narrow(PpmChoice *choice, size_t most);
// Says in the footnote that some are left out, if they are.
void ppm_choice_remark(const PpmChoice *choice, PpmFigure *figure);

// The label of an item, from its name and description.
const char *ppm_choice_label(const PpmChoice *choice, size_t item, PpmFigure *figure);
