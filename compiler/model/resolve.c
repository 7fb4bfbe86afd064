// Binds each name in a statement to an index, an argument, a declaration or a built-in, and reports
// the mistakes that show without knowing any value.
//
// Afterwards, each subscript on a left side is a NODE_RANGE if it binds an index, and any other
// expression if it picks one.
#include "compiler/model/program.h"

#include "compiler/algebra/builtin.h"
#include "compiler/base/text.h"
#include "compiler/syntax/parse.h"
#include "runtime/core/suggestion.h"

#include <string.h>
#include <strings.h>

typedef struct {
    const char *name;
    bool is_argument;
    bool is_implicit; // the i or j of a range that names no index
} Local;

typedef struct {
    Program *program;
    Diagnostics *diagnostics;
    Local locals[LIMIT_LOCALS];
    uint32_t count;
    const char *last_unknown; // a second use of it in this statement gets no second message
} Scope;

// The built-in names that are not in the table of built-in functions under their own spelling.
static const struct {
    const char *name;
    Meaning meaning;
    uint32_t which;
} specials[] = {
    {"ln", MEANS_BUILTIN, BUILTIN_LOG},
    {"sqrt", MEANS_SQRT, 0},
    {"if", MEANS_IF, 0},
    {"pi", MEANS_LEAF, EXPR_PI},
    {"π", MEANS_LEAF, EXPR_PI},
    {"inf", MEANS_LEAF, EXPR_INFINITY},
};

static void resolve(Scope *scope, Node *node);

static bool find_local(const Scope *scope, const char *name, uint32_t *slot) {
    for (*slot = scope->count; (*slot)-- > 0;)
        if (strcmp(scope->locals[*slot].name, name) == 0)
            return true;
    return false;
}

static Meaning look_up(const Scope *scope, const char *name, uint32_t *which) {
    if (find_local(scope, name, which))
        return MEANS_LOCAL;
    const Symbol *symbol = program_find(scope->program, name);
    if (symbol) {
        *which = symbol->number;
        return MEANS_SYMBOL;
    }
    if (program_is_excused(scope->program, name))
        return MEANS_NOTHING;
    Builtin function;
    if (builtin_find(name, &function)) {
        *which = function;
        return MEANS_BUILTIN;
    }
    for (size_t i = 0; i < sizeof specials / sizeof *specials; i++)
        if (strcmp(specials[i].name, name) == 0) {
            *which = specials[i].which;
            return specials[i].meaning;
        }
    return MEANS_NOTHING;
}

static const char *nearest_name(const Scope *scope, const char *name, bool is_called) {
    PpmSuggestion spelling = {.word = name};
    for (size_t i = 0; i < scope->count; i++)
        ppm_suggestion_offer(&spelling, scope->locals[i].name);
    for (size_t i = 0; i < scope->program->symbol_count; i++)
        ppm_suggestion_offer(&spelling, scope->program->symbols[i]->name);
    for (size_t i = 0; i < BUILTIN_COUNT && is_called; i++)
        ppm_suggestion_offer(&spelling, builtin_info((Builtin)i)->name);
    for (size_t i = 0; i < sizeof specials / sizeof *specials; i++)
        if (is_called == (specials[i].meaning != MEANS_LEAF))
            ppm_suggestion_offer(&spelling, specials[i].name);
    ppm_suggestion_offer(&spelling, "t");
    return spelling.nearest;
}

// For `rx`, where r and x are both declared, "r*x".
static const char *split_in_two(const Program *program, const char *name) {
    for (int cut = 1; name[cut]; cut++)
        if (table_get(&program->by_name, name, (size_t)cut) && program_find(program, name + cut))
            return arena_format(program->arena, "%.*s*%s", cut, name, name + cut);
    return NULL;
}

static void report_unknown(Scope *scope, const Node *node, bool is_called) {
    static const char *const hints[][2] = {
        {"e", "for Euler's number, write exp(1), and exp(x) for its powers"},
        {"pow", "write a^b"},
        {"time", "time is `t`"},
        {"heav", "write if(x >= 0, 1, 0)"},
        {"ifelse", "write if(condition, a, b)"},
        {"ceil", "write -floor(-x)"},
        {"delay", "write x(t - tau)"},
        {"sum", "a sum names its index and range: sum(j in 1..n, x[j])"},
        {"i", "an index comes from the left side, as in x[i]' = x[i - 1], or from a sum"},
        {"j", "an index comes from the left side, or from a sum, as in sum(j in 1..n, x[j])"},
    };
    Diagnostics *diagnostics = scope->diagnostics;
    const char *name = node->text;
    if (program_is_excused(scope->program, name) || diagnostics->overflowed ||
        (scope->last_unknown && strcmp(scope->last_unknown, name) == 0))
        return;
    scope->last_unknown = name;
    report_error(diagnostics, node->span, "unknown %s `%s`", is_called ? "function" : "name", name);
    const char *nearest = nearest_name(scope, name, is_called);
    const char *product = split_in_two(scope->program, name);
    const bool is_case_slip = nearest && strcasecmp(nearest, name) == 0;
    for (size_t i = 0; i < sizeof hints / sizeof *hints && !is_case_slip; i++)
        if (strcmp(hints[i][0], name) == 0)
            report_help(diagnostics, "%s", hints[i][1]);
    if (nearest && product)
        report_help(diagnostics, "did you mean `%s`, or the product %s?", nearest, product);
    if (nearest || product)
        report_help(diagnostics, "did you mean `%s`?", nearest ? nearest : product);
    if (node->span.source->is_flag)
        report_help(diagnostics, "a value is a number, or an expression such as 1/3");
    report_help(diagnostics, is_called ? "define it: let %s(x) = …" : "declare it: param %s = …",
                name);
}

static void report_shared_index(Scope *scope, Span span, const Symbol *symbol) {
    report_error(scope->diagnostics, span, "the index `%s` is also the name of %s, on %s",
                 symbol->name, symbol_description(symbol),
                 describe_line(scope->program->arena, symbol->origin->statement->span, span));
    report_help(scope->diagnostics, "rename one; a range can name its index, as in x[m in 1..n]");
}

static bool check_subscripts(Scope *scope, const Node *node, uint32_t rank) {
    if (node->count == rank)
        return true;
    if (rank == 0) {
        report_error(scope->diagnostics, node->span, "`%s` is not an array", node->text);
        report_help(scope->diagnostics, "square brackets hold indices; group with ( and )");
    } else if (node->count == 0) {
        report_error(scope->diagnostics, node->span, "`%s` is an array, and needs an index",
                     node->text);
        report_help(scope->diagnostics, "write an element, such as %s[%s], or add them with sum",
                    node->text, rank == 1 ? "1" : "1, 1");
    } else {
        report_error(scope->diagnostics, node->span, "`%s` takes %u ind%s, not %u", node->text,
                     rank, rank == 1 ? "ex" : "ices", node->count);
    }
    return false;
}

static void resolve_args(Scope *scope, Node *node, size_t from) {
    for (size_t i = from; i < node->count; i++) {
        resolve(scope, node->args[i]);
        node->locals |= node->args[i]->locals;
        node->is_costly |= node->args[i]->is_costly;
    }
}

static void resolve_name(Scope *scope, Node *node, bool is_called) {
    resolve_args(scope, node, 0);
    node->meaning = look_up(scope, node->text, &node->which);
    Symbol *symbol = program_symbol(scope->program, node);
    bool is_sound = node->meaning != MEANS_NOTHING;
    if (!is_sound) {
        report_unknown(scope, node, is_called);
    } else if (symbol) {
        symbol->is_used = true;
        node->is_costly |= symbol->kind >= STATEMENT_LET;
    } else if (node->meaning == MEANS_LOCAL) {
        node->locals |= 1U << node->which;
        const Symbol *twin = program_find(scope->program, node->text);
        is_sound = !twin || !scope->locals[node->which].is_implicit;
        if (!is_sound)
            report_shared_index(scope, node->span, twin);
    }
    if (!is_sound || !check_subscripts(scope, node, symbol ? symbol->rank : 0))
        node->meaning = MEANS_NOTHING;
}

// 0 if it is not a function.
static uint32_t arity_of(const Scope *scope, const Node *name) {
    switch (name->meaning) {
    case MEANS_SYMBOL:
        return program_symbol(scope->program, name)->arity;
    case MEANS_BUILTIN:
        return builtin_info((Builtin)name->which)->arity;
    case MEANS_SQRT:
        return 1;
    case MEANS_IF:
        return 3;
    default:
        return 0;
    }
}

static bool check_arity(Scope *scope, const Node *call, uint32_t arity) {
    const Node *name = call->args[0];
    const uint32_t given = call->count - 1;
    const bool takes_more =
        name->meaning == MEANS_BUILTIN && builtin_info((Builtin)name->which)->picks_argument;
    if (given == arity || (given > arity && takes_more))
        return true;
    report_error(scope->diagnostics, call->span, "`%s` takes %u argument%s, not %u", name->text,
                 arity, arity == 1 ? "" : "s", given);
    if (given > arity)
        help_with_decimal_comma(scope->diagnostics, call->span);
    const Symbol *symbol = program_symbol(scope->program, name);
    if (symbol)
        report_help(
            scope->diagnostics, "it is defined on %s",
            describe_line(scope->program->arena, symbol->origin->statement->span, call->span));
    report_help(scope->diagnostics, "write %s(%s)", name->text,
                arity == 3   ? "condition, a, b"
                : arity == 2 ? "a, b"
                             : "x");
    return false;
}

// A call of something that is not a function can only be a delayed value.
static bool check_delayed(Scope *scope, const Node *call) {
    const Node *name = call->args[0];
    const Symbol *symbol = program_symbol(scope->program, name);
    const bool varies =
        symbol ? symbol->kind == STATEMENT_STATE || symbol->kind >= STATEMENT_LET
               : name->meaning == MEANS_LOCAL && scope->locals[name->which].is_argument;
    if (varies && call->count == 2 && call->has_time)
        return true;
    Diagnostics *diagnostics = scope->diagnostics;
    const char *text = quote_span(diagnostics->arena, name->span);
    if (varies && call->count == 2)
        report_error(diagnostics, call->span,
                     "`%s(…)` is %s at an earlier time, but this has no `t`", text, text);
    else
        report_error(diagnostics, call->span, "`%s` is %s, not a function", text,
                     symbol   ? symbol_description(symbol)
                     : varies ? "an argument"
                              : "a number");
    if (call->count > 2)
        help_with_decimal_comma(diagnostics, call->span);
    if (call->count == 2)
        report_help(diagnostics, "to multiply, write %s*%s", text,
                    quote_span(diagnostics->arena,
                               (Span){call->span.source, name->span.end, call->span.end}));
    return false;
}

static void resolve_call(Scope *scope, Node *call) {
    Node *name = call->args[0];
    resolve_name(scope, name, true);
    call->locals = name->locals;
    call->is_costly = name->is_costly;
    resolve_args(scope, call, 1);
    if (name->meaning == MEANS_NOTHING)
        return;
    const uint32_t arity = arity_of(scope, name);
    if (!(arity ? check_arity(scope, call, arity) : check_delayed(scope, call)))
        name->meaning = MEANS_NOTHING;
}

static void bind(Scope *scope, Node *node, Local local) {
    if (scope->count == LIMIT_LOCALS) {
        report_error(scope->diagnostics, node->span,
                     "more than %d arguments and indices are in use here", LIMIT_LOCALS);
        program_excuse(scope->program, local.name);
        return;
    }
    node->meaning = MEANS_LOCAL;
    node->which = scope->count;
    scope->locals[scope->count++] = local;
}

static void bind_range(Scope *scope, Node *range, size_t position) {
    static const char *const implicit[LIMIT_RANK] = {"i", "j", "k"};
    resolve_args(scope, range, 0);
    const Symbol *twin = range->text ? program_find(scope->program, range->text) : NULL;
    if (twin)
        report_shared_index(scope, range->span, twin);
    bind(scope, range,
         (Local){range->text ? range->text : implicit[position], .is_implicit = !range->text});
}

static void resolve_sum(Scope *scope, Node *sum) {
    const uint32_t outer = scope->count;
    Node *range = sum->args[0];
    bind_range(scope, range, 0);
    resolve_args(scope, sum, 1);
    scope->count = outer;
    if (range->meaning == MEANS_LOCAL)
        sum->locals &= ~(1U << range->which);
    sum->locals |= range->locals;
    sum->is_costly = true;
}

static void resolve(Scope *scope, Node *node) {
    if (node->kind == NODE_CALL) {
        resolve_call(scope, node);
    } else if (node->kind == NODE_SUM) {
        resolve_sum(scope, node);
    } else if (node->kind != NODE_NAME) {
        resolve_args(scope, node, 0);
    } else {
        resolve_name(scope, node, false);
        if (arity_of(scope, node)) {
            report_error(scope->diagnostics, node->span, "`%s` is a function, and needs arguments",
                         node->text);
            report_help(scope->diagnostics, "write %s(…)", node->text);
            node->meaning = MEANS_NOTHING;
        }
    }
}

// Whether a subscript is a bare name that could be a new index: not yet bound, and no constant.
static bool is_new_index(const Scope *scope, const Node *subscript) {
    uint32_t slot;
    if (subscript->kind != NODE_NAME || subscript->count ||
        find_local(scope, subscript->text, &slot))
        return false;
    const Symbol *symbol = program_find(scope->program, subscript->text);
    if (!symbol)
        return !program_is_excused(scope->program, subscript->text);
    return symbol->kind != STATEMENT_CONST && symbol->kind != STATEMENT_LET;
}

// An array's bare name on a left side stands for all of its elements.
static void resolve_subscripts(Scope *scope, Node *head, uint32_t rank) {
    Arena *arena = scope->program->arena;
    if (head->count == 0)
        while (head->count < rank)
            node_add(arena, head, node_new(arena, NODE_RANGE, head->span, NULL));
    for (size_t i = 0; i < head->count; i++) {
        Node *subscript = head->args[i];
        if (is_new_index(scope, subscript))
            subscript->kind = NODE_RANGE;
        if (subscript->kind == NODE_RANGE)
            bind_range(scope, subscript, i < LIMIT_RANK ? i : 0);
        else
            resolve(scope, subscript);
    }
}

static void resolve_arguments(Scope *scope, const Node *arguments) {
    for (size_t i = 0; i < arguments->count; i++) {
        Node *argument = arguments->args[i];
        uint32_t slot;
        if (find_local(scope, argument->text, &slot))
            report_error(scope->diagnostics, argument->span, "`%s` is named twice", argument->text);
        bind(scope, argument, (Local){argument->text, .is_argument = true});
    }
}

static void resolve_assignment(Scope *scope, const Node *assignment) {
    const uint32_t outer = scope->count;
    Node *head = assignment->args[0];
    Symbol *symbol = program_find(scope->program, head->text);
    resolve_subscripts(scope, head, symbol ? symbol->rank : 0);
    if (!symbol) {
        report_unknown(scope, head, false);
    } else if (check_subscripts(scope, head, symbol->rank)) {
        head->meaning = MEANS_SYMBOL;
        head->which = symbol->number;
        symbol->is_used = true;
    }
    resolve(scope, assignment->args[1]);
    scope->count = outer;
}

// `when x[i] > 1: …` is an event for each i. Such indices become the subscripts of `head`.
static void bind_trigger_indices(Scope *scope, const Node *node, Node *head) {
    Arena *arena = scope->program->arena;
    if (node->kind == NODE_SUM)
        return;
    for (size_t i = 0; i < node->count; i++) {
        const Node *arg = node->args[i];
        if (node->kind == NODE_NAME && is_new_index(scope, arg) && head->count < LIMIT_RANK) {
            Node *range = node_new(arena, NODE_RANGE, arg->span, arg->text);
            bind_range(scope, range, 0);
            node_add(arena, head, range);
        }
        bind_trigger_indices(scope, arg, head);
    }
}

void resolve_clause(Program *program, Clause *clause) {
    if (clause->is_resolved)
        return;
    clause->is_resolved = true;
    Statement *statement = clause->statement;
    Scope scope = {.program = program, .diagnostics = program->diagnostics};
    if (statement->kind >= STATEMENT_AT && statement->kind <= STATEMENT_WHEN) {
        statement->head = node_new(program->arena, NODE_NAME, statement->value->span, "");
        bind_trigger_indices(&scope, statement->value, statement->head);
    } else if (statement->head) {
        resolve_subscripts(&scope, statement->head, clause->symbol ? clause->symbol->rank : 0);
    }
    if (statement->arguments)
        resolve_arguments(&scope, statement->arguments);
    Node *const parts[] = {statement->target, statement->value, statement->bounds};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        if (parts[i])
            resolve(&scope, parts[i]);
    for (size_t i = 0; statement->assignments && i < statement->assignments->count; i++)
        resolve_assignment(&scope, statement->assignments->args[i]);
}
