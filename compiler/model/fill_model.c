// Fills in a model from its program: states, parameters, columns, and then the rest.
#include "compiler/model/lower.h"

enum { DEFAULT_UNTIL = 100 };

static bool is_variable(const Symbol *symbol) {
    return symbol->kind == STATEMENT_STATE || symbol->kind == STATEMENT_PARAM;
}

static void number_variables(Lowering *lowering) {
    const Program *program = lowering->program;
    Model *model = lowering->model;
    for (size_t i = 0; i < program->symbol_count; i++) {
        Symbol *symbol = program->symbols[i];
        if (!find_shape(lowering, symbol) || !is_variable(symbol))
            continue;
        const bool is_state = symbol->kind == STATEMENT_STATE;
        size_t *count = is_state ? &model->state_count : &model->param_count;
        if (*count + element_count(symbol) > LIMIT_ELEMENTS) {
            lowering_refuse(lowering, symbol->origin->statement->head->span, LIMIT_ELEMENTS,
                            is_state ? "states" : "parameters");
            break;
        }
        symbol->first = *count;
        *count += element_count(symbol);
    }
    // Bounds are worked out before the variables have their numbers; nothing from then may stay.
    lowering->values = lowering->invariants = (Table){.arena = lowering->arena};
    model->states = ARENA_NEW(lowering->arena, ModelState, model->state_count);
    model->params = ARENA_NEW(lowering->arena, ModelParam, model->param_count);
    lowering->state_sources = ARENA_NEW(lowering->arena, Provenance, model->state_count);
    lowering->param_sources = ARENA_NEW(lowering->arena, Provenance, model->param_count);
}

typedef void (*ElementJob)(Lowering *lowering, Symbol *symbol, Indices indices, size_t number);

static void for_each_element(Lowering *lowering, StatementKind kind, ElementJob job) {
    for (size_t s = 0; s < lowering->program->symbol_count; s++) {
        Symbol *symbol = lowering->program->symbols[s];
        if (symbol->kind != kind || symbol->shape != SHAPE_KNOWN)
            continue;
        for (size_t offset = 0; offset < element_count(symbol) && !lowering->is_exhausted;
             offset++) {
            Indices indices = {0};
            long rest = (long)offset;
            for (size_t i = symbol->rank; i-- > 0; rest /= symbol->extents[i].count)
                indices.at[i] = symbol->extents[i].low + rest % symbol->extents[i].count;
            job(lowering, symbol, indices, symbol->first + offset);
        }
    }
}

// Where to look next for a description or bounds that a clause does not restate.
static Clause *inherited(const Symbol *symbol, const Clause *clause) {
    if (clause->symbol && clause != symbol->declaration)
        return symbol->declaration;
    return clause->replaced;
}

static const char *find_text(const Symbol *symbol, const Clause *clause) {
    while (clause && !clause->statement->text)
        clause = inherited(symbol, clause);
    return clause ? clause->statement->text : NULL;
}

// Returns the clause that states the bounds, or NULL. An infinite bound is left as it is.
static const Clause *find_bounds(Lowering *lowering, const Symbol *symbol, Clause *clause,
                                 Indices indices, const Expr *bounds[2]) {
    while (clause && !clause->statement->bounds)
        clause = inherited(symbol, clause);
    if (!clause)
        return NULL;
    resolve_clause(lowering->program, clause);
    Frame frame = {0};
    bind_indices(lowering, clause->statement->head, indices, &frame);
    const Node *list = clause->statement->bounds;
    for (size_t i = 0; i < 2; i++)
        bounds[i] = list->count
                        ? lower_restricted(lowering, list->args[i], &frame, USES_PARAM, "a bound")
                        : NULL;
    return clause;
}

const Expr *lower_rule(Lowering *lowering, const Clause *clause, Indices indices, Frame *frame,
                       unsigned allowed, const char *what) {
    if (!clause)
        return NULL;
    const Statement *statement = clause->statement;
    const Node *node =
        pick_from_list(lowering, statement->head, statement->value, clause->symbol, indices, frame);
    return node ? lower_restricted(lowering, node, frame, allowed, what) : NULL;
}

static void build_param(Lowering *lowering, Symbol *symbol, Indices indices, size_t number) {
    ModelParam *param = &lowering->model->params[number];
    Provenance *source = &lowering->param_sources[number];
    Frame frame = {0};
    Clause *written = find_rule(lowering, symbol, &symbol->values, indices, &frame);
    source->value = find_value_rule(lowering, symbol, indices, &frame);
    param->name = element_name(lowering->arena, symbol, indices);
    param->definition =
        lower_rule(lowering, source->value, indices, &frame, USES_PARAM, "a parameter");
    param->text = find_text(symbol, written);
    param->place = place_of((written ? written : symbol->origin)->statement->span);
    const Expr *range[2] = {NULL, NULL};
    source->bounds = find_bounds(lowering, symbol, written, indices, range);
    param->low = range[0];
    param->high = range[1];
}

// NULL for an infinity of the given sign, which is no bound.
static const Expr *finite_bound(ExprPool *pool, const Expr *bound, bool is_lower) {
    const Expr *infinity = expr_leaf(pool, EXPR_INFINITY, 0);
    return bound == (is_lower ? expr_neg(pool, infinity) : infinity) ? NULL : bound;
}

static void build_state(Lowering *lowering, Symbol *symbol, Indices indices, size_t number) {
    ModelState *state = &lowering->model->states[number];
    Provenance *source = &lowering->state_sources[number];
    Frame frame = {0};
    Clause *written = find_rule(lowering, symbol, &symbol->values, indices, &frame);
    source->value = find_value_rule(lowering, symbol, indices, &frame);
    state->initial = lower_rule(lowering, source->value, indices, &frame, USES_PARAM | USES_STATE,
                                "an initial value");
    state->text = find_text(symbol, written);
    const Expr *domain[2] = {expr_integer(lowering->pool, 0), NULL};
    source->bounds = find_bounds(lowering, symbol, written, indices, domain);
    state->lower = finite_bound(lowering->pool, domain[0], true);
    state->upper = finite_bound(lowering->pool, domain[1], false);
    const Clause *history = find_rule(lowering, symbol, &symbol->histories, indices, &frame);
    state->history =
        lower_rule(lowering, history, indices, &frame, USES_PARAM | USES_TIME, "a history");
}

// The first equation decides whether the model is a map.
static void check_equation_kind(Lowering *lowering, const Statement *equation) {
    Model *model = lowering->model;
    const bool is_map = equation->kind == STATEMENT_MAP;
    if (!lowering->first_equation) {
        lowering->first_equation = equation;
        model->is_map = is_map;
    } else if (is_map != model->is_map) {
        Diagnostics *diagnostics = lowering->program->diagnostics;
        report_error(diagnostics, equation->head->span,
                     "this equation is a %s, but that on %s is a %s", is_map ? "map" : "rate",
                     describe_line(lowering->arena, lowering->first_equation->span, equation->span),
                     is_map ? "rate" : "map");
        report_help(diagnostics, "a model is all rates, x' = …, or all maps, x(t + 1) = …");
    }
}

static void build_equation(Lowering *lowering, Symbol *symbol, Indices indices, size_t number) {
    ModelState *state = &lowering->model->states[number];
    state->name = element_name(lowering->arena, symbol, indices);
    Frame frame = {0};
    const Clause *clause = find_rule(lowering, symbol, &symbol->equations, indices, &frame);
    if (clause) {
        check_equation_kind(lowering, clause->statement);
        const Node *value = clause->statement->value;
        if (frame.bound && number - symbol->first < 2 && !narrowness(clause->statement->head))
            check_forecast(lowering, value, frame.bound, (double)element_count(symbol),
                           value->span);
        state->written = lower_rule(lowering, clause, indices, &frame, ~0U, "an equation");
        state->place = place_of(clause->statement->span);
    } else if (!lowering->is_exhausted && !program_is_excused(lowering->program, symbol->name)) {
        Diagnostics *diagnostics = lowering->program->diagnostics;
        report_error(diagnostics, symbol->origin->statement->head->span,
                     "the state `%s` has no equation", state->name);
        report_help(diagnostics, "add %s%s = …, or declare it with `param` if it never changes",
                    state->name, lowering->model->is_map ? "(t + 1)" : "'");
    }
}

// A harvest or control whose state a variant has made into something else is a plain output.
static void aim_column(Lowering *lowering, const Clause *clause, Frame *frame,
                       ModelColumn *column) {
    const Node *target = clause->statement->target;
    const Symbol *symbol = program_symbol(lowering->program, target);
    const Expr *state =
        symbol && symbol->kind == STATEMENT_STATE ? lower(lowering, target, frame) : NULL;
    if (state) {
        column->state = state->index;
        return;
    }
    column->kind = COLUMN_OUTPUT;
    if (target->meaning == MEANS_NOTHING ||
        (symbol && (symbol->kind == STATEMENT_STATE || clause->layer < symbol->origin->layer)))
        return;
    report_error(lowering->program->diagnostics, target->span, "`%s` is %s, and %s acts on a state",
                 target->text, symbol ? symbol_description(symbol) : "a number",
                 symbol_description(clause->symbol));
}

static void build_column(Lowering *lowering, Symbol *symbol, Indices indices) {
    Frame frame = {0};
    const Clause *clause = find_rule(lowering, symbol, &symbol->values, indices, &frame);
    if (!clause)
        return;
    const Span span = clause->statement->head->span;
    ModelColumn column = {.kind = (ColumnKind)(symbol->kind - STATEMENT_HARVEST),
                          .name = element_name(lowering->arena, symbol, indices),
                          .text = find_text(symbol, clause),
                          .value = lower_definition(lowering, symbol, indices, NULL, span),
                          .place = place_of(span)};
    if (column.kind != COLUMN_OUTPUT)
        aim_column(lowering, clause, &frame, &column);
    ARENA_PUSH(lowering->arena, lowering->model->columns, lowering->model->column_count, column);
}

static void build_columns_of(Lowering *lowering, Symbol *symbol, Clause *clause, Table *done) {
    Elements elements;
    const Statement *statement = clause->statement;
    if (!list_elements(lowering, statement->head, symbol, statement, &(Frame){0}, &elements))
        return;
    if (lowering->model->column_count + elements.count > LIMIT_ELEMENTS)
        lowering_refuse(lowering, statement->head->span, LIMIT_ELEMENTS, "columns");
    for (size_t i = 0; i < elements.count && !lowering->is_exhausted; i++) {
        void **slot = table_slot(done, &elements.items[i], sizeof(Indices));
        if (!*slot)
            build_column(lowering, symbol, elements.items[i]);
        *slot = symbol;
    }
}

// An array of columns has the elements that its statements cover, the widest statements first.
static void build_columns(Lowering *lowering, Symbol *symbol) {
    Table done = {.arena = lowering->arena};
    if (symbol->declaration) {
        build_columns_of(lowering, symbol, symbol->declaration, &done);
        return;
    }
    for (int narrow = 0; narrow < 2; narrow++)
        for (size_t i = 0; i < symbol->values.count; i++) {
            Clause *clause = symbol->values.items[i];
            resolve_clause(lowering->program, clause);
            if ((narrowness(clause->statement->head) > 0) == narrow)
                build_columns_of(lowering, symbol, clause, &done);
        }
}

static void build_statement(Lowering *lowering, Clause *clause) {
    const Statement *statement = clause->statement;
    if (statement->kind == STATEMENT_MODEL)
        lowering->model->title = statement->text;
    else if (statement->kind == STATEMENT_UNTIL)
        lowering->until_source = clause;
    else if (statement->kind >= STATEMENT_AT && statement->kind <= STATEMENT_WHEN)
        build_event(lowering, clause);
    else if (statement->kind == STATEMENT_CLAIM && clause->layer == lowering->program->top_layer)
        build_claim(lowering, clause);
}

static void build_until(Lowering *lowering) {
    Clause *clause = lowering->until_source;
    lowering->model->until = expr_integer(lowering->pool, DEFAULT_UNTIL);
    if (!clause)
        return;
    resolve_clause(lowering->program, clause);
    lowering->model->until = lower_restricted(lowering, clause->statement->value, &(Frame){0},
                                              USES_PARAM, "the length of a run");
}

static void list_names(Arena *arena, Model *model) {
    const char **states = ARENA_NEW(arena, const char *, model->state_count);
    const char **params = ARENA_NEW(arena, const char *, model->param_count);
    for (size_t i = 0; i < model->state_count; i++)
        states[i] = model->states[i].name;
    for (size_t i = 0; i < model->param_count; i++)
        params[i] = model->params[i].name;
    model->names = (ExprNames){.states = states, .params = params};
}

Model *build_model(Program *program, ExprPool *pool, bool no_harvest, bool no_control) {
    Arena *arena = program->arena;
    Lowering *lowering = ARENA_NEW(arena, Lowering, 1);
    Model *model = ARENA_NEW(arena, Model, 1);
    *model = (Model){.pool = pool, .file = program->file, .lowering = lowering};
    *lowering = (Lowering){.program = program,
                           .arena = arena,
                           .pool = pool,
                           .is_off = {[COLUMN_HARVEST] = no_harvest, [COLUMN_CONTROL] = no_control},
                           .values = {.arena = arena},
                           .invariants = {.arena = arena},
                           .delay_spans = {.arena = arena},
                           .seen_terms = {.arena = arena},
                           .model = model};
    number_variables(lowering);
    lowering->keeps_terms = true;
    for_each_element(lowering, STATEMENT_STATE, build_equation);
    for (size_t i = 0; i < program->symbol_count; i++)
        if (symbol_is_column(program->symbols[i]) && program->symbols[i]->shape == SHAPE_KNOWN)
            build_columns(lowering, program->symbols[i]);
    lowering->keeps_terms = false;
    for_each_element(lowering, STATEMENT_PARAM, build_param);
    for_each_element(lowering, STATEMENT_STATE, build_state);
    list_names(arena, model);
    for (size_t i = 0; i < program->clause_count && !lowering->is_exhausted; i++)
        build_statement(lowering, program->clauses[i]);
    build_until(lowering);
    if (!lowering->is_exhausted)
        assemble_model(lowering);
    return model;
}
