// Arrays: their bounds, their elements, and which of several statements speaks for an element.
// A scalar is an array with no indices and one element.
#include "compiler/model/lower.h"

#include "compiler/base/text.h"

enum { INFERENCE_DEPTH = 4 }; // how many `let`s to look through for an index's range

typedef struct {
    const Rules *rules;
    Indices indices;
} RuleKey;

static bool binds_index(const Node *subscript) {
    return subscript->kind == NODE_RANGE;
}

bool lower_extent(Lowering *lowering, const Node *range, Frame *frame, Extent *extent) {
    long low, high;
    const bool has_low = lower_whole(lowering, range->args[0], frame, "a bound", &low);
    if (!lower_whole(lowering, range->args[1], frame, "a bound", &high) || !has_low)
        return false;
    *extent = (Extent){low, high < low ? 0 : high - low + 1};
    return true;
}

static bool measure(Lowering *lowering, Symbol *symbol) {
    Diagnostics *diagnostics = lowering->program->diagnostics;
    if (!symbol->declaration) {
        const Node *head = symbol->origin->statement->head;
        if (symbol->kind >= STATEMENT_LET)
            return true;
        if (program_is_excused(lowering->program, symbol->name))
            return false;
        report_error(diagnostics, head->span, "the array `%s` has no bounds", symbol->name);
        report_help(diagnostics, "declare it with a range, as in %s[1..n]", symbol->name);
        return false;
    }
    resolve_clause(lowering->program, symbol->declaration);
    const Node *head = symbol->declaration->statement->head;
    double size = 1;
    for (size_t i = 0; i < symbol->rank; i++) {
        if (!lower_extent(lowering, head->args[i], &(Frame){0}, &symbol->extents[i])) {
            if (head->args[i]->locals)
                report_error(diagnostics, head->args[i]->span,
                             "an array's bounds cannot depend on its other indices");
            return false;
        }
        size *= (double)symbol->extents[i].count;
    }
    if (size == 0)
        report_error(diagnostics, head->span, "the array `%s` has no elements", symbol->name);
    if (size > LIMIT_ELEMENTS)
        report_error(diagnostics, head->span, "`%s` has %.0f elements, past the limit of %d",
                     symbol->name, size, LIMIT_ELEMENTS);
    return size > 0 && size <= LIMIT_ELEMENTS;
}

bool find_shape(Lowering *lowering, Symbol *symbol) {
    if (symbol->shape == SHAPE_PENDING)
        report_error(lowering->program->diagnostics, symbol->origin->statement->head->span,
                     "the bounds of `%s` are circular", symbol->name);
    if (symbol->shape == SHAPE_UNKNOWN) {
        symbol->shape = SHAPE_PENDING;
        symbol->shape = !symbol->rank || measure(lowering, symbol) ? SHAPE_KNOWN : SHAPE_FAILED;
    }
    return symbol->shape == SHAPE_KNOWN;
}

size_t element_count(const Symbol *symbol) {
    size_t count = 1;
    for (size_t i = 0; i < symbol->rank; i++)
        count *= (size_t)symbol->extents[i].count;
    return count;
}

const Expr *element_variable(Lowering *lowering, const Symbol *symbol, Indices indices) {
    long offset = 0;
    for (size_t i = 0; i < symbol->rank; i++)
        offset = offset * symbol->extents[i].count + indices.at[i] - symbol->extents[i].low;
    return expr_leaf(lowering->pool, symbol->kind == STATEMENT_STATE ? EXPR_STATE : EXPR_PARAM,
                     symbol->first + (size_t)offset);
}

const char *element_name(Arena *arena, const Symbol *symbol, Indices indices) {
    const long *at = indices.at;
    switch (symbol->rank) {
    case 0:
        return symbol->name;
    case 1:
        return arena_format(arena, "%s[%ld]", symbol->name, at[0]);
    case 2:
        return arena_format(arena, "%s[%ld,%ld]", symbol->name, at[0], at[1]);
    default:
        return arena_format(arena, "%s[%ld,%ld,%ld]", symbol->name, at[0], at[1], at[2]);
    }
}

static bool holds(Extent extent, long index) {
    return index >= extent.low && index < extent.low + extent.count;
}

bool check_in_bounds(Lowering *lowering, Symbol *symbol, Indices indices, Span span) {
    if (!find_shape(lowering, symbol))
        return false;
    bool is_inside = true;
    for (size_t i = 0; i < symbol->rank && symbol->declaration; i++)
        is_inside &= holds(symbol->extents[i], indices.at[i]);
    if (is_inside)
        return true;
    Text bounds = {.arena = lowering->arena};
    for (const Extent *extent = symbol->extents; extent < symbol->extents + symbol->rank; extent++)
        text_format(&bounds, "%s%ld..%ld", bounds.length ? ", " : "", extent->low,
                    extent->low + extent->count - 1);
    Diagnostics *diagnostics = lowering->program->diagnostics;
    report_error(diagnostics, span, "the index of `%s` is out of the range %s[%s]",
                 element_name(lowering->arena, symbol, indices), symbol->name,
                 text_string(&bounds));
    if (!span.source->is_flag)
        report_help(diagnostics,
                    "give an element at the end its own line, or guard the term, as in "
                    "if(i > 1, x[i - 1], 0)");
    return false;
}

static bool infer_extent(Lowering *lowering, const Statement *statement, uint32_t local,
                         unsigned depth, Extent *extent);

// The range of a symbol's index number `position`.
static bool infer_from_symbol(Lowering *lowering, Symbol *symbol, size_t position, unsigned depth,
                              Extent *extent) {
    if (symbol->declaration) {
        *extent = find_shape(lowering, symbol) ? symbol->extents[position] : (Extent){0};
        return true;
    }
    for (size_t i = 0; i < symbol->values.count && depth < INFERENCE_DEPTH; i++) {
        resolve_clause(lowering->program, symbol->values.items[i]);
        const Statement *statement = symbol->values.items[i]->statement;
        const Node *subscript = statement->head->args[position];
        if (binds_index(subscript) &&
            infer_extent(lowering, statement, subscript->which, depth + 1, extent))
            return true;
    }
    return false;
}

static bool infer_from_tree(Lowering *lowering, const Node *node, uint32_t local, unsigned depth,
                            Extent *extent) {
    if (!node || !(node->locals & (1U << local)) || !lowering_spend(lowering, 1, node->span))
        return false;
    for (size_t i = 0; i < node->count; i++) {
        const Node *arg = node->args[i];
        if (node->kind == NODE_NAME && node->meaning == MEANS_SYMBOL && arg->kind == NODE_NAME &&
            arg->meaning == MEANS_LOCAL && arg->which == local &&
            infer_from_symbol(lowering, lowering->program->symbols[node->which], i, depth, extent))
            return true;
        if (infer_from_tree(lowering, arg, local, depth, extent))
            return true;
    }
    return false;
}

static bool infer_extent(Lowering *lowering, const Statement *statement, uint32_t local,
                         unsigned depth, Extent *extent) {
    return infer_from_tree(lowering, statement->target, local, depth, extent) ||
           infer_from_tree(lowering, statement->value, local, depth, extent);
}

typedef struct {
    Lowering *lowering;
    const Node *head;
    const Symbol *symbol;
    const Statement *statement;
    Frame frame;
    Indices indices;
    Elements *elements;
} Listing;

static bool subscript_extent(Listing *listing, size_t position, Extent *extent) {
    Lowering *lowering = listing->lowering;
    const Node *subscript = listing->head->args[position];
    if (!binds_index(subscript)) {
        extent->count = 1;
        return lower_whole(lowering, subscript, &listing->frame, "an index", &extent->low);
    }
    if (subscript->meaning != MEANS_LOCAL)
        return false;
    if (subscript->count)
        return lower_extent(lowering, subscript, &listing->frame, extent);
    if (listing->symbol && listing->symbol->declaration) {
        *extent = listing->symbol->extents[position];
        return true;
    }
    if (infer_extent(lowering, listing->statement, subscript->which, 0, extent))
        return true;
    report_error(lowering->program->diagnostics, subscript->span,
                 "the range of `%s` is not known, as it indexes no array here", subscript->text);
    report_help(lowering->program->diagnostics, "state it on the left side: [%s in 1..n]",
                subscript->text);
    return false;
}

static void bind_index(Lowering *lowering, const Node *subscript, long index, Frame *frame) {
    if (binds_index(subscript) && subscript->meaning == MEANS_LOCAL) {
        frame->values[subscript->which] = expr_integer(lowering->pool, index);
        frame->bound |= 1U << subscript->which;
    }
}

void bind_indices(Lowering *lowering, const Node *head, Indices indices, Frame *frame) {
    for (size_t i = 0; i < head->count; i++)
        bind_index(lowering, head->args[i], indices.at[i], frame);
}

static bool list_from(Listing *listing, size_t position) {
    Lowering *lowering = listing->lowering;
    Elements *elements = listing->elements;
    if (position == listing->head->count) {
        ARENA_PUSH(lowering->arena, elements->items, elements->count, listing->indices);
        return true;
    }
    Extent extent;
    if (!subscript_extent(listing, position, &extent) ||
        !lowering_spend(lowering, (size_t)extent.count, listing->head->span))
        return false;
    if (elements->count + (size_t)extent.count > LIMIT_ELEMENTS)
        return lowering_refuse(lowering, listing->head->span, LIMIT_ELEMENTS, "elements");
    for (long index = extent.low; holds(extent, index); index++) {
        listing->indices.at[position] = index;
        bind_index(lowering, listing->head->args[position], index, &listing->frame);
        if (!list_from(listing, position + 1))
            return false;
    }
    return true;
}

bool list_elements(Lowering *lowering, const Node *head, const Symbol *symbol,
                   const Statement *statement, const Frame *outer, Elements *elements) {
    *elements = (Elements){0};
    Listing listing = {lowering, head, symbol, statement, *outer, .elements = elements};
    return list_from(&listing, 0);
}

unsigned narrowness(const Node *head) {
    unsigned total = 0;
    for (size_t i = 0; i < head->count; i++)
        total += binds_index(head->args[i]) ? head->args[i]->count > 0 : LIMIT_RANK + 1;
    return total;
}

// A later setting wins; in files, the narrower statement does, and then the later file.
static long precedence(const Symbol *symbol, const Clause *clause) {
    if (clause->statement->kind == STATEMENT_SETTING)
        return (long)clause->layer;
    if (clause == symbol->declaration)
        return -1;
    return (long)(narrowness(clause->statement->head) * (size_t)LIMIT_EXTENDS + clause->layer);
}

static void report_rivals(Lowering *lowering, const Symbol *symbol, Indices indices,
                          const Clause *one, const Clause *other) {
    const bool is_in_order = one->statement->span.start < other->statement->span.start;
    const Statement *first = (is_in_order ? one : other)->statement;
    const Statement *second = (is_in_order ? other : one)->statement;
    const char *what = second->kind == STATEMENT_HISTORY  ? "history"
                       : second->kind <= STATEMENT_OUTPUT ? "definition"
                                                          : "equation";
    report_error(lowering->program->diagnostics, second->head->span, "`%s` has a second %s",
                 element_name(lowering->arena, symbol, indices), what);
    report_help(lowering->program->diagnostics, "the first is on line %u; keep one",
                span_line(first->span));
}

static bool is_for_one_element(const Node *head) {
    for (size_t i = 0; i < head->count; i++)
        if (binds_index(head->args[i]))
            return false;
    return head->count > 0;
}

// Files a clause that is for one element, and checks that any clause keeps within the bounds. One
// from before a variant changed those bounds simply lapses.
static void index_rule(Lowering *lowering, Symbol *symbol, Rules *rules, Clause *clause) {
    const Node *head = clause->statement->head;
    const bool is_general = !is_for_one_element(head);
    if (is_general)
        ARENA_PUSH(lowering->arena, rules->general, rules->general_count, clause);
    Elements elements;
    if (is_general && (!symbol->declaration || clause == symbol->declaration || !narrowness(head)))
        return;
    bool is_sound =
        list_elements(lowering, head, symbol, clause->statement, &(Frame){0}, &elements);
    for (size_t i = 0; i < elements.count && is_sound && clause->layer >= symbol->origin->layer;
         i++)
        is_sound = check_in_bounds(lowering, symbol, elements.items[i], head->span);
    if (!is_sound)
        program_excuse(lowering->program, symbol->name);
    if (is_general || !is_sound)
        return;
    const RuleKey key = {rules, elements.items[0]};
    void **slot = table_slot(&lowering->program->element_rules, &key, sizeof key);
    if (*slot && ((const Clause *)*slot)->layer == clause->layer)
        report_rivals(lowering, symbol, key.indices, *slot, clause);
    *slot = clause;
}

static void index_rules(Lowering *lowering, Symbol *symbol, Rules *rules) {
    rules->is_indexed = true;
    for (size_t i = 0; i < rules->count; i++) {
        Clause *clause = rules->items[i];
        // A scalar's statement is resolved only if it wins, as a replaced one may no longer fit.
        if (symbol->rank)
            resolve_clause(lowering->program, clause);
        index_rule(lowering, symbol, rules, clause);
    }
}

static bool covers(Lowering *lowering, const Node *head, Indices indices, Frame *frame) {
    for (size_t i = 0; i < head->count; i++) {
        const Node *subscript = head->args[i];
        Extent extent = {indices.at[i], 1};
        const bool is_sound =
            binds_index(subscript)
                ? !subscript->count || lower_extent(lowering, subscript, frame, &extent)
                : lower_whole(lowering, subscript, frame, "an index", &extent.low);
        if (!is_sound || !holds(extent, indices.at[i]))
            return false;
        bind_index(lowering, subscript, indices.at[i], frame);
    }
    return true;
}

Clause *find_rule(Lowering *lowering, Symbol *symbol, Rules *rules, Indices indices, Frame *frame) {
    if (!rules->is_indexed)
        index_rules(lowering, symbol, rules);
    const RuleKey key = {rules, indices};
    Clause *best = rules->general_count < rules->count
                       ? table_get(&lowering->program->element_rules, &key, sizeof key)
                       : NULL;
    const Clause *rival = NULL;
    for (size_t i = 0; i < rules->general_count; i++) {
        Clause *clause = rules->general[i];
        if (clause != symbol->declaration &&
            !covers(lowering, clause->statement->head, indices, frame))
            continue;
        const long lead = best ? precedence(symbol, clause) - precedence(symbol, best) : 1;
        if (lead >= 0)
            rival = lead ? NULL : clause;
        if (lead > 0)
            best = clause;
    }
    if (rival)
        report_rivals(lowering, symbol, indices, best, rival);
    if (!best || !lowering_spend(lowering, rules->general_count, best->statement->span))
        return NULL;
    resolve_clause(lowering->program, best);
    frame->bound = 0;
    bind_indices(lowering, best->statement->head, indices, frame);
    return best;
}

Clause *find_value_rule(Lowering *lowering, Symbol *symbol, Indices indices, Frame *frame) {
    Clause *setting = find_rule(lowering, symbol, &symbol->settings, indices, frame);
    return setting ? setting : find_rule(lowering, symbol, &symbol->values, indices, frame);
}

const Node *pick_from_list(Lowering *lowering, const Node *head, const Node *value,
                           const Symbol *symbol, Indices indices, Frame *frame) {
    if (value->kind != NODE_LIST)
        return value;
    const Span whole = value->span;
    for (size_t i = 0; i < head->count; i++) {
        const Node *range = head->args[i];
        if (!binds_index(range) || (!range->count && !symbol->declaration))
            continue;
        Extent extent = symbol->extents[i];
        if (range->count && !lower_extent(lowering, range, frame, &extent))
            return NULL;
        if (value->kind != NODE_LIST) {
            report_error(lowering->program->diagnostics, whole,
                         "`%s` has %u indices, so it needs a list of lists", symbol->name,
                         symbol->rank);
            report_help(lowering->program->diagnostics, "write a matrix by rows: [[1, 2], [3, 4]]");
            return NULL;
        }
        if (value->count != extent.count) {
            report_error(lowering->program->diagnostics, value->span,
                         "this list has %u value%s, but `%s` needs %ld", value->count,
                         value->count == 1 ? "" : "s", symbol->name, extent.count);
            return NULL;
        }
        value = value->args[indices.at[i] - extent.low];
    }
    return value;
}
