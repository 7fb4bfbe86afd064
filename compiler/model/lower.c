// Turns a resolved tree into an expression: `let`s and constants are written out, sums are spelt
// out, and indices are worked out.
#include "compiler/model/lower.h"

#include "compiler/algebra/builtin.h"

#include <math.h>
#include <string.h>

enum {
    SHORT_CHAIN = 8, // of terms or factors, which needs no room in the arena
    // Against the limit on steps: shifting a node in time is dear, and merging an operand cheap.
    STEPS_PER_SHIFT = 4,
    OPERANDS_PER_STEP = 4,
};

Place place_of(Span span) {
    return (Place){span.source->name, span_line(span)};
}

static Diagnostics *diagnostics_of(const Lowering *lowering) {
    return lowering->program->diagnostics;
}

bool is_condition(const Expr *e) {
    return e->kind >= EXPR_COMPARE && e->kind <= EXPR_NOT;
}

const Expr *as_number(ExprPool *pool, const Expr *e) {
    return e && is_condition(e) ? expr_if(pool, e, expr_integer(pool, 1), expr_integer(pool, 0))
                                : e;
}

const Expr *lower(Lowering *lowering, const Node *node, Frame *frame) {
    return as_number(lowering->pool, lower_any(lowering, node, frame));
}

const Expr *lower_condition(Lowering *lowering, const Node *node, Frame *frame) {
    const Expr *e = lower_any(lowering, node, frame);
    if (!e || is_condition(e) || expr_is(e, 0) || expr_is(e, 1))
        return e;
    report_error(diagnostics_of(lowering), node->span, "this is a number, not a condition");
    report_help(diagnostics_of(lowering), "compare it with something, as in %s > 0",
                quote_span(lowering->arena, node->span));
    return NULL;
}

// The innermost part of the tree that brings in one of the `banned` things.
static const Node *find_culprit(Lowering *lowering, const Node *node, Frame *frame,
                                unsigned banned) {
    const bool is_delay = node->kind == NODE_CALL && (banned & USES_DELAYED) && node->has_time &&
                          node->args[0]->meaning == MEANS_SYMBOL;
    if (node->kind == NODE_SUM || is_delay ||
        (node->kind == NODE_CALL && node->args[0]->meaning == MEANS_IF))
        return node;
    for (size_t i = node->kind == NODE_CALL; i < node->count; i++) {
        const Expr *part = lower_any(lowering, node->args[i], frame);
        if (part && (part->uses & banned))
            return find_culprit(lowering, node->args[i], frame, banned);
    }
    return node;
}

static void report_dependence(Lowering *lowering, const Node *node, Frame *frame, unsigned banned,
                              const char *what) {
    Diagnostics *diagnostics = diagnostics_of(lowering);
    const Span span = find_culprit(lowering, node, frame, banned)->span;
    const char *cause = banned & USES_DELAYED ? "a delayed value"
                        : banned & USES_STATE ? "a state"
                        : banned & USES_TIME  ? "time"
                                              : "a parameter";
    report_error(diagnostics, span, "%s cannot depend on %s, as `%s` does", what, cause,
                 quote_span(lowering->arena, span));
    if (banned == USES_PARAM)
        report_help(diagnostics, "it must be known before a run; declare the number with `const`");
    else if (strcmp(what, "a parameter") == 0)
        report_help(diagnostics, "for something that changes during a run, use `let`");
}

const Expr *lower_restricted(Lowering *lowering, const Node *node, Frame *frame, unsigned allowed,
                             const char *what) {
    const Expr *e = lower(lowering, node, frame);
    const unsigned banned = e ? e->uses & ~(allowed | USES_SWITCH) : 0;
    // A symbol stands for the argument of a function that is checked without being called.
    if (banned && !(banned & USES_SYMBOL))
        report_dependence(lowering, node, frame, banned, what);
    return banned ? NULL : e;
}

bool lower_whole(Lowering *lowering, const Node *node, Frame *frame, const char *what,
                 long *value) {
    const Expr *e = lower_restricted(lowering, node, frame, 0, what);
    if (!e)
        return false;
    const bool is_exact = e->kind == EXPR_NUMBER;
    const double number = is_exact ? e->value : expr_evaluate(e, &(ExprPoint){0});
    if (is_exact ? !expr_is_integer(e) : number != floor(number)) {
        report_error(diagnostics_of(lowering), node->span,
                     "%s must be a whole number, but this is %g", what, number);
        report_help(diagnostics_of(lowering), "round it with floor(…); a real number is a `param`");
        return false;
    }
    if (fabs(number) > LIMIT_INDEX) {
        report_error(diagnostics_of(lowering), node->span, "%s of %g is past the limit of %d", what,
                     number, LIMIT_INDEX);
        return false;
    }
    *value = (long)number;
    return true;
}

static const Expr *lower_symbol(Lowering *lowering, const Node *name, const Expr *const *arguments,
                                Frame *frame) {
    Symbol *symbol = lowering->program->symbols[name->which];
    Indices indices = {0};
    bool is_sound = true;
    for (size_t i = 0; i < name->count; i++)
        is_sound &= lower_whole(lowering, name->args[i], frame, "an index", &indices.at[i]);
    if (!is_sound || !check_in_bounds(lowering, symbol, indices, name->span))
        return NULL;
    if (symbol->kind == STATEMENT_STATE || symbol->kind == STATEMENT_PARAM)
        return element_variable(lowering, symbol, indices);
    return lower_definition(lowering, symbol, indices, arguments, name->span);
}

static const Expr *lower_name(Lowering *lowering, const Node *name, Frame *frame) {
    if (name->meaning == MEANS_LOCAL)
        return frame->values[name->which];
    if (name->meaning == MEANS_LEAF)
        return expr_leaf(lowering->pool, (ExprKind)name->which, 0);
    return name->meaning == MEANS_SYMBOL ? lower_symbol(lowering, name, NULL, frame) : NULL;
}

// Goes on after a failure, so that every error is found.
static bool lower_all(Lowering *lowering, Node *const *nodes, size_t count, Frame *frame,
                      const Expr **values) {
    bool is_sound = true;
    for (size_t i = 0; i < count; i++) {
        values[i] = lower(lowering, nodes[i], frame);
        is_sound &= values[i] != NULL;
    }
    return is_sound;
}

// A branch that is never taken may hold an index that is out of bounds, so it is left alone.
static const Expr *lower_if(Lowering *lowering, const Node *call, Frame *frame) {
    const Expr *condition = lower_condition(lowering, call->args[1], frame);
    if (!condition)
        return NULL;
    if (!(condition->uses & ~USES_SWITCH)) {
        const bool holds = expr_evaluate(condition, &(ExprPoint){0}) != 0;
        return lower_any(lowering, call->args[holds ? 2 : 3], frame);
    }
    const Expr *branches[2];
    if (!lower_all(lowering, call->args + 2, 2, frame, branches))
        return NULL;
    return expr_if(lowering->pool, condition, branches[0], branches[1]);
}

static const Expr *lower_builtin(Lowering *lowering, const Node *call, Frame *frame) {
    const Builtin function = (Builtin)call->args[0]->which;
    const Expr *result = lower(lowering, call->args[1], frame);
    if (call->count == 2)
        return result ? expr_call(lowering->pool, function, result, NULL) : NULL;
    for (size_t i = 2; i < call->count; i++) {
        const Expr *next = lower(lowering, call->args[i], frame);
        result = result && next ? expr_call(lowering->pool, function, result, next) : NULL;
    }
    return result;
}

static const Expr *lower_function(Lowering *lowering, const Node *call, Frame *frame) {
    const Expr *arguments[LIMIT_LOCALS];
    bool is_sound = call->count - 1 <= LIMIT_LOCALS;
    for (size_t i = 1; i < call->count && i <= LIMIT_LOCALS; i++) {
        arguments[i - 1] = lower_any(lowering, call->args[i], frame);
        is_sound &= arguments[i - 1] != NULL;
    }
    return is_sound ? lower_symbol(lowering, call->args[0], arguments, frame) : NULL;
}

static void note_delay(Lowering *lowering, const Expr *delayed, const Node *call) {
    if (delayed->kind == EXPR_DELAYED && !expr_map_get(&lowering->delay_spans, delayed->args[0]))
        expr_map_put(&lowering->delay_spans, delayed->args[0], &call->span);
}

static const Expr *lower_delayed(Lowering *lowering, const Node *call, Frame *frame) {
    const Expr *value = lower_name(lowering, call->args[0], frame);
    const Expr *time = lower(lowering, call->args[1], frame);
    if (!value || !time)
        return NULL;
    if (value->kind == EXPR_STATE) {
        const Expr *delayed = expr_delayed(lowering->pool, value->index, time);
        note_delay(lowering, delayed, call);
        return delayed;
    }
    const Expr *delayed = expr_at_time(lowering->pool, value, time);
    ARENA_SCRATCH(scratch);
    const ExprList nodes = expr_nodes(scratch, &delayed, 1);
    for (size_t i = 0; i < nodes.count; i++)
        note_delay(lowering, nodes.items[i], call);
    return lowering_spend(lowering, STEPS_PER_SHIFT * nodes.count, call->span) ? delayed : NULL;
}

static const Expr *lower_call(Lowering *lowering, const Node *call, Frame *frame) {
    const Node *name = call->args[0];
    if (name->meaning == MEANS_NOTHING)
        return NULL;
    if (name->meaning == MEANS_IF)
        return lower_if(lowering, call, frame);
    if (name->meaning == MEANS_BUILTIN)
        return lower_builtin(lowering, call, frame);
    if (name->meaning == MEANS_SQRT) {
        const Expr *argument = lower(lowering, call->args[1], frame);
        return argument ? expr_sqrt(lowering->pool, argument) : NULL;
    }
    if (name->meaning == MEANS_SYMBOL && lowering->program->symbols[name->which]->arity)
        return lower_function(lowering, call, frame);
    return lower_delayed(lowering, call, frame);
}

static const Expr *lower_chain(Lowering *lowering, const Node *node, Frame *frame) {
    const Expr *few[SHORT_CHAIN];
    const Expr **parts =
        node->count <= SHORT_CHAIN ? few : ARENA_NEW(lowering->arena, const Expr *, node->count);
    if (!lower_all(lowering, node->args, node->count, frame, parts))
        return NULL;
    const Expr *result = node->kind == NODE_TERMS
                             ? expr_sum(lowering->pool, parts, node->count)
                             : expr_product(lowering->pool, parts, node->count);
    return lowering_spend(lowering, result->count / OPERANDS_PER_STEP, node->span) ? result : NULL;
}

static const Expr *lower_sum(Lowering *lowering, const Node *node, Frame *frame) {
    const Node *range = node->args[0];
    Extent extent;
    if (range->meaning != MEANS_LOCAL || !lower_extent(lowering, range, frame, &extent) ||
        !check_forecast(lowering, node->args[1], 1U << range->which, (double)extent.count,
                        node->span))
        return NULL;
    const Expr **terms = ARENA_NEW(lowering->arena, const Expr *, (size_t)extent.count);
    const uint32_t outer = frame->bound;
    frame->bound |= 1U << range->which;
    long done = 0;
    for (; done < extent.count; done++) {
        frame->values[range->which] = expr_integer(lowering->pool, extent.low + done);
        terms[done] = lower(lowering, node->args[1], frame);
        if (!terms[done])
            break;
    }
    frame->bound = outer;
    return done == extent.count ? expr_sum(lowering->pool, terms, (size_t)done) : NULL;
}

static const Expr *lower_logic(Lowering *lowering, const Node *node, Frame *frame) {
    const Expr *left = lower_condition(lowering, node->args[0], frame);
    if (!left)
        return NULL;
    if (node->kind == NODE_NOT)
        return expr_not(lowering->pool, left);
    if (expr_is(left, node->kind == NODE_OR))
        return left;
    const Expr *right = lower_condition(lowering, node->args[1], frame);
    if (!right)
        return NULL;
    return node->kind == NODE_OR ? expr_or(lowering->pool, left, right)
                                 : expr_and(lowering->pool, left, right);
}

static const Expr *lower_operator(Lowering *lowering, const Node *node, Frame *frame) {
    ExprPool *pool = lowering->pool;
    const Expr *operands[2] = {NULL, NULL};
    if (!lower_all(lowering, node->args, node->count, frame, operands))
        return NULL;
    if (node->kind == NODE_NEGATE)
        return expr_neg(pool, operands[0]);
    if (node->kind == NODE_POWER)
        return expr_pow(pool, operands[0], operands[1]);
    if (node->kind == NODE_INVERT && expr_is(operands[0], 0) &&
        node->args[0]->kind == NODE_NUMBER) {
        report_error(diagnostics_of(lowering), node->span, "this divides by zero");
        return NULL;
    }
    if (node->kind == NODE_INVERT)
        return expr_pow(pool, operands[0], expr_integer(pool, -1));
    Relation relation = RELATION_LESS;
    while (strcmp(relation_spelling(relation), node->text) != 0)
        relation++;
    return expr_compare(pool, relation, operands[0], operands[1]);
}

static const Expr *lower_number(Lowering *lowering, const Node *node) {
    const Expr *number = node->text ? expr_decimal(lowering->pool, node->text) : NULL;
    if (node->text && !number) {
        report_error(diagnostics_of(lowering), node->span, "this number is out of range");
        report_help(diagnostics_of(lowering), "magnitudes run from about 1e-308 to 1e308");
    }
    return number;
}

static const Expr *lower_by_kind(Lowering *lowering, const Node *node, Frame *frame) {
    switch (node->kind) {
    case NODE_NUMBER:
        return lower_number(lowering, node);
    case NODE_TIME:
        return expr_leaf(lowering->pool, EXPR_TIME, 0);
    case NODE_NAME:
        return lower_name(lowering, node, frame);
    case NODE_CALL:
        return lower_call(lowering, node, frame);
    case NODE_TERMS:
    case NODE_FACTORS:
        return lower_chain(lowering, node, frame);
    case NODE_SUM:
        return lower_sum(lowering, node, frame);
    case NODE_AND:
    case NODE_OR:
    case NODE_NOT:
        return lower_logic(lowering, node, frame);
    case NODE_LIST:
        report_error(diagnostics_of(lowering), node->span, "a list can only be an array's value");
        report_help(diagnostics_of(lowering),
                    "group with ( and ); an array is declared as param a[1..2] = [3, 4]");
        return NULL;
    default:
        return lower_operator(lowering, node, frame);
    }
}

// A tree that does not use every local in scope will be met again with the same value.
static void **find_invariant(Lowering *lowering, const Node *node, const Frame *frame) {
    if (!(node->is_costly || node->kind == NODE_NUMBER) || !(frame->bound & ~node->locals))
        return NULL;
    const void *key[1 + LIMIT_LOCALS];
    size_t length = 0;
    key[length++] = node;
    for (uint32_t rest = node->locals; rest; rest &= rest - 1)
        key[length++] = frame->values[__builtin_ctz(rest)];
    return table_slot(&lowering->invariants, key, length * sizeof *key);
}

const Expr *lower_any(Lowering *lowering, const Node *node, Frame *frame) {
    if (!lowering_spend(lowering, 1, node->span))
        return NULL;
    void **known = find_invariant(lowering, node, frame);
    if (known && *known)
        return *known;
    lowering->depth++;
    const Expr *value = lower_by_kind(lowering, node, frame);
    lowering->depth--;
    if (known)
        *known = (void *)value;
    return lowering_spend(lowering, 0, node->span) ? value : NULL;
}
