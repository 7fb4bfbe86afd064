// Events and claims: the statements that hold a list of assignments.
#include "compiler/model/lower.h"

#include "runtime/core/suggestion.h"

#include <stdlib.h>
#include <string.h>

// One element's share of an assignment.
typedef struct {
    const Expr *variable;
    const Node *assignment, *value;
    Indices indices;
} Target;

typedef struct {
    Target *items;
    size_t count;
    Table places; // in `items`, by variable
} Targets;

// Of two assignments to one element, the narrower stands.
static void add_target(Lowering *lowering, Targets *targets, Target target) {
    void **slot = table_slot(&targets->places, &target.variable->id, sizeof target.variable->id);
    if (!*slot) {
        *slot = arena_copy(lowering->arena, &targets->count, 1, sizeof targets->count);
        ARENA_PUSH(lowering->arena, targets->items, targets->count, target);
        return;
    }
    Target *other = &targets->items[*(const size_t *)*slot];
    const Node *head = target.assignment->args[0];
    if (narrowness(head) == narrowness(other->assignment->args[0]))
        report_error(
            lowering->program->diagnostics, head->span, "`%s` is given two values here",
            element_name(lowering->arena, program_symbol(lowering->program, head), target.indices));
    if (narrowness(head) > narrowness(other->assignment->args[0]))
        *other = target;
}

static void add_targets(Lowering *lowering, const Node *assignment, Frame frame, Targets *targets) {
    const Node *head = assignment->args[0];
    Symbol *symbol = lowering->program->symbols[head->which];
    Elements elements;
    if (!find_shape(lowering, symbol) ||
        !list_elements(lowering, head, symbol, NULL, &frame, &elements))
        return;
    lowering->assignment_count += elements.count;
    if (lowering->assignment_count > LIMIT_ELEMENTS)
        lowering_refuse(lowering, head->span, LIMIT_ELEMENTS, "assignments");
    for (size_t i = 0; i < elements.count && !lowering->is_exhausted; i++) {
        const Indices indices = elements.items[i];
        if (!check_in_bounds(lowering, symbol, indices, head->span))
            return;
        bind_indices(lowering, head, indices, &frame);
        const Node *value =
            pick_from_list(lowering, head, assignment->args[1], symbol, indices, &frame);
        if (value)
            add_target(
                lowering, targets,
                (Target){element_variable(lowering, symbol, indices), assignment, value, indices});
    }
}

static void report_wrong_target(Lowering *lowering, const Statement *statement, const Node *head,
                                const Symbol *symbol, StatementKind wanted) {
    Diagnostics *diagnostics = lowering->program->diagnostics;
    if (statement->kind == STATEMENT_CLAIM) {
        report_error(diagnostics, head->span, "`%s` is %s, but `claim %s` takes %s", symbol->name,
                     symbol_description(symbol), statement->text,
                     wanted == STATEMENT_STATE ? "states" : "a parameter");
        return;
    }
    report_error(diagnostics, head->span, "`%s` is %s, and an event can only change a state",
                 symbol->name, symbol_description(symbol));
    report_help(diagnostics, "make it a state that stays put between events, with %s' = 0",
                symbol->name);
}

// An assignment lapses when a variant makes its state into something else.
static Targets list_targets(Lowering *lowering, const Clause *clause, const Frame *frame,
                            StatementKind wanted) {
    Targets targets = {.places = {.arena = lowering->arena}};
    const Node *list = clause->statement->assignments;
    for (size_t i = 0; list && i < list->count; i++) {
        const Node *head = list->args[i]->args[0];
        const Symbol *symbol = program_symbol(lowering->program, head);
        if (symbol && symbol->kind == wanted)
            add_targets(lowering, list->args[i], *frame, &targets);
        else if (symbol && clause->layer >= symbol->origin->layer)
            report_wrong_target(lowering, clause->statement, head, symbol, wanted);
    }
    return targets;
}

static const Expr *lower_target(Lowering *lowering, const Target *target, Frame frame,
                                unsigned allowed) {
    bind_indices(lowering, target->assignment->args[0], target->indices, &frame);
    return lower_restricted(lowering, target->value, &frame, allowed, "a claimed value");
}

static void add_event(Lowering *lowering, const Clause *clause, Frame *frame) {
    const Statement *statement = clause->statement;
    ModelEvent event = {.kind = (EventKind)(statement->kind - STATEMENT_AT),
                        .place = place_of(statement->span)};
    event.trigger = event.kind == EVENT_WHEN
                        ? lower_condition(lowering, statement->value, frame)
                        : lower_restricted(lowering, statement->value, frame, USES_PARAM,
                                           event.kind == EVENT_AT ? "an event's time" : "a period");
    const Targets targets = list_targets(lowering, clause, frame, STATEMENT_STATE);
    event.assignments = ARENA_NEW(lowering->arena, ModelAssignment, targets.count);
    event.assignment_count = targets.count;
    for (size_t i = 0; i < targets.count; i++)
        event.assignments[i] =
            (ModelAssignment){targets.items[i].variable->index,
                              lower_target(lowering, &targets.items[i], *frame, ~0U)};
    if (targets.count == 0)
        return;
    Model *model = lowering->model;
    size_t count = model->event_count;
    ARENA_PUSH(lowering->arena, lowering->event_sources, count, clause);
    ARENA_PUSH(lowering->arena, model->events, model->event_count, event);
}

void build_event(Lowering *lowering, Clause *clause) {
    resolve_clause(lowering->program, clause);
    const Statement *statement = clause->statement;
    Elements instances;
    if (!list_elements(lowering, statement->head, NULL, statement, &(Frame){0}, &instances))
        return;
    for (size_t i = 0; i < instances.count && !lowering->is_exhausted; i++) {
        Frame frame = {0};
        bind_indices(lowering, statement->head, instances.items[i], &frame);
        add_event(lowering, clause, &frame);
    }
}

// The unit of a decimal's last written digit, or NULL for a whole number or an expression.
static const Expr *last_digit(ExprPool *pool, const Node *value) {
    if (value->kind == NODE_NEGATE)
        value = value->args[0];
    if (value->kind != NODE_NUMBER || !value->text)
        return NULL;
    const char *point = strchr(value->text, '.'), *e = strpbrk(value->text, "eE");
    const long decimals = point ? (long)strspn(point + 1, "0123456789") : 0;
    const long exponent = e ? strtol(e + 1, NULL, 10) : 0;
    if ((decimals == 0 && exponent >= 0) || exponent < -LIMIT_WORD_BYTES ||
        exponent > LIMIT_WORD_BYTES)
        return NULL;
    return expr_pow(pool, expr_integer(pool, 10), expr_integer(pool, exponent - decimals));
}

static bool find_claim_kind(Diagnostics *diagnostics, const Statement *statement, ClaimKind *kind) {
    static const char *const words[] = {[CLAIM_EQUILIBRIUM] = "equilibrium",
                                        [CLAIM_STABLE] = "stable",
                                        [CLAIM_UNSTABLE] = "unstable",
                                        [CLAIM_HOPF] = "hopf",
                                        [CLAIM_FOLD] = "fold",
                                        [CLAIM_BRANCH] = "branch",
                                        [CLAIM_FLIP] = "flip",
                                        [CLAIM_LYAPUNOV] = "lyapunov",
                                        [CLAIM_DULAC] = "dulac",
                                        [CLAIM_BOUNDED] = "bounded"};
    PpmSuggestion spelling = {.word = statement->text};
    for (*kind = 0; *kind < sizeof words / sizeof *words; ++*kind) {
        if (strcmp(words[*kind], statement->text) == 0)
            return true;
        ppm_suggestion_offer(&spelling, words[*kind]);
    }
    report_error(diagnostics, statement->span, "there is no claim `%s`", statement->text);
    if (spelling.nearest)
        report_help(diagnostics, "did you mean `%s`?", spelling.nearest);
    report_help(diagnostics, "the claims are equilibrium, stable, unstable, hopf, fold, branch, "
                             "flip, lyapunov, dulac and bounded");
    return false;
}

static bool is_about_parameter(ClaimKind kind) {
    return kind >= CLAIM_HOPF && kind <= CLAIM_FLIP;
}

static void check_claim_form(Diagnostics *diagnostics, const Statement *statement,
                             const ModelClaim *claim) {
    if (claim->kind == CLAIM_LYAPUNOV && !statement->assignments) {
        report_error(diagnostics, statement->span, "this claim names no point");
        report_help(diagnostics, "end it with the equilibrium, as in: at x = 0, y = 0");
    } else if (claim->kind == CLAIM_BOUNDED && statement->assignments) {
        report_error(diagnostics, statement->assignments->span, "`claim bounded` takes no point");
    } else if (is_about_parameter(claim->kind) && claim->value_count > 1) {
        report_error(diagnostics, statement->assignments->span, "`claim %s` takes one parameter",
                     statement->text);
        report_help(diagnostics, "give the others their values with `param` or --set");
    }
}

void build_claim(Lowering *lowering, Clause *clause) {
    const Statement *statement = clause->statement;
    Diagnostics *diagnostics = lowering->program->diagnostics;
    ModelClaim claim = {.source = span_text(lowering->arena, statement->span),
                        .place = place_of(statement->span)};
    resolve_clause(lowering->program, clause);
    if (!find_claim_kind(diagnostics, statement, &claim.kind))
        return;
    Frame frame = {0};
    claim.function = statement->value ? lower(lowering, statement->value, &frame) : NULL;
    const Targets targets =
        list_targets(lowering, clause, &frame,
                     is_about_parameter(claim.kind) ? STATEMENT_PARAM : STATEMENT_STATE);
    claim.values = ARENA_NEW(lowering->arena, ClaimValue, targets.count);
    claim.value_count = targets.count;
    for (size_t i = 0; i < targets.count; i++) {
        const Target *target = &targets.items[i];
        claim.values[i] =
            (ClaimValue){target->variable, lower_target(lowering, target, frame, USES_PARAM),
                         statement->value ? NULL : last_digit(lowering->pool, target->value)};
    }
    check_claim_form(diagnostics, statement, &claim);
    ARENA_PUSH(lowering->arena, lowering->model->claims, lowering->model->claim_count, claim);
}
