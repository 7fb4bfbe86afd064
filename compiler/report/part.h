// A section of the report, and what its author can put in it.
#pragma once

#include "compiler/analysis/bifurcation/bifurcation.h"
#include "compiler/report/html.h"
#include "compiler/report/results/sentences.h"
#include "runtime/output/figure/figure.h"

#include <sys/types.h>

typedef struct Part Part;

struct Part {
    Arena *arena;
    const Model *model;
    const char *model_words; // for the commands shown: its file and settings, quoted for a shell
    const char *heading;     // HTML
    const char *topic;       // the same in a few plain words, for messages
    PpmStatus (*write)(Part *part);
    BifurcationAxis axis; // for the parts that vary a parameter
    size_t number;

    double seconds, work; // that it was given, and that it took
    PpmBudget budget;     // the first of those, in its own process
    bool wants_more;      // it has not been run, or a larger budget would show more
    Text findings, body;  // HTML; a part with no body is left out
    size_t figures;
    bool in_figures, lacks_gnuplot;
    PpmError error;
    pid_t child;
    FILE *file, *messages; // that part_publish() writes, and the child's standard error
};

// The parts. Each works in a process of its own, and its messages become notes in the page.
PpmStatus write_typeset_equations(Part *part);
PpmStatus write_jacobians(Part *part);
PpmStatus write_value_tables(Part *part);
PpmStatus write_equilibria(Part *part);
PpmStatus write_trajectories(Part *part);
PpmStatus write_bifurcation(Part *part);
PpmStatus write_delay(Part *part);
PpmStatus write_sweep(Part *part);
PpmStatus write_yield(Part *part);
PpmStatus write_control(Part *part);
PpmStatus write_claims(Part *part);

// Runs the parts, a few at a time, and fills in their findings and bodies. `costly` of them search
// or run the model. None may do more than `most` seconds of work.
void parts_run(Part *parts, size_t count, size_t costly, double most, FILE *messages);
// Hands over what has been written so far, which then survives if the process does not.
void part_publish(Part *part);
void part_clear(Part *part);

// These take HTML.
void part_add(Part *part, const char *format, ...) __attribute__((format(printf, 2, 3)));
// Shows the first `most` rows, without the columns that they leave empty, and says how many of
// `total` are not shown. With `prose`, the last column may wrap.
void part_table(Part *part, ResultTable table, size_t most, size_t total, bool prose);
// `flags` follow the model in the command shown. The figure is freed.
void part_figure(Part *part, PpmFigure *figure, const char *caption, const char *command,
                 const char *flags);

// These take plain text.
void part_note(Part *part, const char *text);
void part_notes(Part *part, Sentences notes);
void part_problem(Part *part, const char *text);
// Adds a sentence to the findings at the top of the page.
void part_finding(Part *part, const char *sentence);
// Adds sentences both there and here.
void part_sentences(Part *part, Sentences sentences);
void part_command(Part *part, const char *command, const char *flags);

// Figures of runs and sweeps, which are made from the very flags that are shown. The words end with
// NULL. `model` has `settings` applied, and those are only shown. A run gives, as a clause, how the
// states behave towards its end.
PpmStatus part_run(Part *part, const Model *model, const char *settings, const char *const *words,
                   const char *caption, const char **ending);
PpmStatus part_sweep(Part *part, const char *measure, size_t points, double until,
                     const char *caption);
double part_run_length(const Part *part);
// The value of --vary for the part's axis.
const char *part_range(const Part *part);
