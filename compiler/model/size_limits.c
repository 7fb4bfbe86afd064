// Holds lowering to the limits on growth, and refuses a hopeless model before the work is done.
#include "compiler/model/lower.h"

#include <math.h>

enum { SHALLOW_CALLS = 3 }; // calls no deeper than this grow only as the arrays do

bool lowering_refuse(Lowering *lowering, Span span, int limit, const char *unit) {
    if (!lowering->is_exhausted)
        report_error(lowering->program->diagnostics, span,
                     "written out in full, the model is past the limit of %d %s", limit, unit);
    lowering->is_exhausted = true;
    return false;
}

bool lowering_spend(Lowering *lowering, size_t steps, Span span) {
    lowering->steps += steps;
    if (lowering->steps > LIMIT_EXPANSION_STEPS)
        return lowering_refuse(lowering, span, LIMIT_EXPANSION_STEPS, "operations");
    if (lowering->is_exhausted ||
        (lowering->depth < LIMIT_EXPANSION_DEPTH && !expr_pool_overflowed(lowering->pool)))
        return !lowering->is_exhausted;
    Diagnostics *diagnostics = lowering->program->diagnostics;
    report_error(diagnostics, span, "written out in full, this is past the limit on size or depth");
    if (lowering->depth >= LIMIT_EXPANSION_DEPTH)
        report_help(diagnostics, "look for a definition that uses itself without end");
    lowering->is_exhausted = true;
    return false;
}

bool count_call(Lowering *lowering, size_t depth, Span span) {
    if (depth == 1)
        lowering->deep_calls = 0;
    lowering->deep_calls += depth > SHALLOW_CALLS;
    return lowering->deep_calls <= LIMIT_NESTED_CALLS ||
           lowering_refuse(lowering, span, LIMIT_NESTED_CALLS, "calls inside one call");
}

static bool is_conditional(const Node *node) {
    return node->kind == NODE_AND || node->kind == NODE_OR ||
           (node->kind == NODE_CALL && node->args[0]->meaning == MEANS_IF);
}

// At least this many terms must be spelt out anew whenever one of the locals in `changing` changes.
static double least_terms(Lowering *lowering, const Node *node, uint32_t changing) {
    if (!node->is_costly || (node->locals & changing) != changing || is_conditional(node))
        return 1;
    if (node->kind == NODE_SUM) {
        const Node *range = node->args[0];
        Extent extent;
        if (range->locals || !lower_extent(lowering, range, &(Frame){0}, &extent))
            return 1;
        return (double)extent.count *
               least_terms(lowering, node->args[1], changing | 1U << range->which);
    }
    double most = 1;
    for (size_t i = 0; i < node->count; i++)
        most = fmax(most, least_terms(lowering, node->args[i], changing));
    return most;
}

bool check_forecast(Lowering *lowering, const Node *node, uint32_t changing, double count,
                    Span span) {
    if (count > LIMIT_ELEMENTS)
        return lowering_refuse(lowering, span, LIMIT_ELEMENTS, "terms in one sum");
    return count * least_terms(lowering, node, changing) <= LIMIT_EXPANSION_STEPS ||
           lowering_refuse(lowering, span, LIMIT_EXPANSION_STEPS, "operations");
}
