// Gathers a model's statements, and settles what a variant replaces in the file that it extends.
#include "compiler/model/program.h"

#include "compiler/base/text.h"
#include "compiler/syntax/parse.h"
#include "runtime/core/suggestion.h"

#include <string.h>
#include <sys/stat.h>

Symbol *program_find(const Program *program, const char *name) {
    return table_get(&program->by_name, name, strlen(name));
}

Symbol *program_symbol(const Program *program, const Node *name) {
    return name->meaning == MEANS_SYMBOL ? program->symbols[name->which] : NULL;
}

void program_excuse(Program *program, const char *name) {
    *table_slot(&program->excused, name, strlen(name)) = program;
}

bool program_is_excused(const Program *program, const char *name) {
    return table_get(&program->excused, name, strlen(name)) != NULL;
}

const char *symbol_description(const Symbol *symbol) {
    static const char *const descriptions[] = {
        [STATEMENT_STATE] = "a state",     [STATEMENT_PARAM] = "a parameter",
        [STATEMENT_CONST] = "a constant",  [STATEMENT_LET] = "a `let`",
        [STATEMENT_HARVEST] = "a harvest", [STATEMENT_CONTROL] = "a control",
        [STATEMENT_OUTPUT] = "an output"};
    return symbol->arity ? "a function" : descriptions[symbol->kind];
}

bool symbol_is_column(const Symbol *symbol) {
    return symbol->kind >= STATEMENT_HARVEST;
}

const char *describe_line(Arena *arena, Span there, Span here) {
    if (there.source == here.source)
        return arena_format(arena, "line %u", span_line(there));
    return arena_format(arena, "line %u of %s", span_line(there), there.source->name);
}

// The statement of a kind that a file may hold only once, or NULL.
static const Statement *find_single(Diagnostics *diagnostics, Statements file, StatementKind kind,
                                    const char *word) {
    const Statement *first = NULL;
    for (const Statement *s = file.items; s && s < file.items + file.count; s++) {
        if (s->kind != kind)
            continue;
        if (!first) {
            first = s;
            continue;
        }
        report_error(diagnostics, s->span, "this is a second `%s`", word);
        report_help(diagnostics, "the first is on line %u; keep one", span_line(first->span));
    }
    return first;
}

static bool is_same_file(const char *a, const char *b) {
    struct stat first, second;
    return !stat(a, &first) && !stat(b, &second) && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

// The file that the last of `chain` extends.
static Source *read_base(Diagnostics *diagnostics, const Statement *extends, Source *const *chain,
                         size_t length) {
    const char *from = chain[length - 1]->name, *slash = strrchr(from, '/');
    const int folder = slash && extends->text[0] != '/' ? (int)(slash - from + 1) : 0;
    const char *path = arena_format(diagnostics->arena, "%.*s%s", folder, from, extends->text);
    for (size_t i = 0; i < length; i++)
        if (is_same_file(path, chain[i]->name)) {
            report_error(diagnostics, extends->span, "%s extends itself%s", chain[i]->name,
                         i + 1 < length ? ", through this file" : "");
            return NULL;
        }
    const char *problem = NULL;
    Source *base = NULL;
    struct stat status;
    if (length == LIMIT_EXTENDS)
        problem =
            arena_format(diagnostics->arena,
                         "this chain of `extends` is past the limit of %d files", LIMIT_EXTENDS);
    else if (!stat(path, &status) && !S_ISREG(status.st_mode))
        problem = arena_format(diagnostics->arena, "%s is not an ordinary file", path);
    else
        base = source_read(diagnostics->arena, strcmp(path, "-") ? path : "./-", &problem);
    if (!base)
        report_error(diagnostics, extends->span, "%s", problem);
    if (!base && stat(path, &status))
        report_help(diagnostics, "the path starts from the folder of the file that names it");
    return base;
}

static Clause *new_clause(Program *program, Statement *statement, size_t layer) {
    Clause *clause = ARENA_NEW(program->arena, Clause, 1);
    *clause = (Clause){.statement = statement, .layer = layer};
    return clause;
}

static bool read_chain(Program *program, Source *source) {
    Diagnostics *diagnostics = program->diagnostics;
    Source *chain[LIMIT_EXTENDS];
    Statements files[LIMIT_EXTENDS];
    size_t length = 0;
    for (const Statement *extends = NULL; length == 0 || extends;) {
        chain[length] = length ? read_base(diagnostics, extends, chain, length) : source;
        if (!chain[length])
            return false;
        const Statements file = files[length] = parse_source(chain[length], diagnostics);
        if (file.is_cut_short)
            return false;
        find_single(diagnostics, file, STATEMENT_MODEL, "model");
        find_single(diagnostics, file, STATEMENT_UNTIL, "until");
        extends = find_single(diagnostics, file, STATEMENT_EXTENDS, "extends");
        length++;
    }
    program->top_layer = length - 1;
    for (size_t layer = 0; layer < length; layer++) {
        const Statements file = files[length - 1 - layer];
        for (size_t i = 0; i < file.count; i++)
            ARENA_PUSH(program->arena, program->clauses, program->clause_count,
                       new_clause(program, &file.items[i], layer));
    }
    return true;
}

// Whether it declares its name whole, as opposed to giving a value to some elements.
static bool is_whole(const Statement *statement) {
    for (size_t i = 0; i < statement->head->count; i++)
        if (statement->head->args[i]->kind != NODE_RANGE)
            return false;
    return true;
}

static uint32_t arity_of(const Statement *statement) {
    return statement->arguments ? statement->arguments->count : 0;
}

static bool is_alike(const Symbol *symbol, const Statement *statement) {
    return symbol->kind == statement->kind && symbol->rank == statement->head->count &&
           symbol->arity == arity_of(statement);
}

// A name keeps its place in the order of columns while it stays a state, or stays a column.
static bool keeps_its_place(const Symbol *symbol, const Clause *clause) {
    const StatementKind kind = clause->statement->kind;
    return symbol->origin->layer == clause->layer || symbol->kind == kind ||
           (symbol_is_column(symbol) && kind >= STATEMENT_HARVEST);
}

static Symbol *intern(Program *program, const Clause *clause) {
    const char *name = clause->statement->head->text;
    void **slot = table_slot(&program->by_name, name, strlen(name));
    if (!*slot || !keeps_its_place(*slot, clause)) {
        Symbol *symbol = *slot = ARENA_NEW(program->arena, Symbol, 1);
        symbol->name = name;
        ARENA_PUSH(program->arena, program->symbols, program->symbol_count, symbol);
    }
    return *slot;
}

// Drops the symbols whose names have moved on to others.
static void number_symbols(Program *program) {
    uint32_t count = 0;
    for (size_t i = 0; i < program->symbol_count; i++) {
        Symbol *symbol = program->symbols[i];
        if (program_find(program, symbol->name) != symbol)
            continue;
        symbol->number = count;
        program->symbols[count++] = symbol;
    }
    program->symbol_count = count;
}

static void declare(Program *program, Clause *clause) {
    const Statement *statement = clause->statement;
    const Span span = statement->head->span;
    if (statement->head->count > LIMIT_RANK) {
        report_error(program->diagnostics, span, "an array has at most %d indices", LIMIT_RANK);
        program_excuse(program, statement->head->text);
        return;
    }
    Symbol *symbol = intern(program, clause);
    const bool whole = is_whole(statement), alike = symbol->origin && is_alike(symbol, statement);
    if (!symbol->origin || (symbol->origin->layer < clause->layer && (whole || !alike))) {
        clause->replaced = symbol->kind == statement->kind ? symbol->declaration : NULL;
        symbol->kind = statement->kind;
        symbol->rank = statement->head->count;
        symbol->arity = arity_of(statement);
        symbol->origin = clause;
        symbol->declaration = NULL;
    } else if (!alike || (whole && symbol->declaration)) {
        const Clause *first = symbol->declaration ? symbol->declaration : symbol->origin;
        report_error(program->diagnostics, span, "`%s` is declared twice", symbol->name);
        report_help(program->diagnostics, "it is already %s, on %s; rename or remove one",
                    symbol_description(symbol),
                    describe_line(program->arena, first->statement->span, span));
        program_excuse(program, symbol->name);
        return;
    }
    if (whole)
        symbol->declaration = clause;
    clause->symbol = symbol;
}

static void add_rule(Program *program, Rules *rules, Clause *clause) {
    ARENA_PUSH(program->arena, rules->items, rules->count, clause);
}

// The nearest name among symbols of the kinds from STATEMENT_STATE to `last`.
static const char *nearest_symbol(const Program *program, const char *name, StatementKind last) {
    PpmSuggestion spelling = {.word = name};
    for (size_t i = 0; i < program->symbol_count && !program->diagnostics->overflowed; i++)
        if (program->symbols[i]->kind <= last)
            ppm_suggestion_offer(&spelling, program->symbols[i]->name);
    return spelling.nearest;
}

static void report_not_a_state(Program *program, const Statement *statement, const Symbol *symbol) {
    const Node *head = statement->head;
    const char *what = statement->kind == STATEMENT_HISTORY ? "a history" : "an equation";
    Diagnostics *diagnostics = program->diagnostics;
    if (symbol) {
        report_error(diagnostics, head->span, "`%s` is %s, and only a state has %s", head->text,
                     symbol_description(symbol), what);
        report_help(diagnostics, "declare it with `state`, or remove this line");
        return;
    }
    report_error(diagnostics, head->span, "`%s` has %s, but is not declared", head->text, what);
    const char *nearest = nearest_symbol(program, head->text, STATEMENT_STATE);
    if (nearest)
        report_help(diagnostics, "did you mean `%s`? If not, add: state %s = …", nearest,
                    head->text);
    report_help(diagnostics, "give it an initial value: state %s = …", head->text);
    program_excuse(program, head->text);
    if (nearest)
        program_excuse(program, nearest);
}

static bool check_rank(Program *program, const Symbol *symbol, const Node *head) {
    if (head->count == 0 || head->count == symbol->rank)
        return true;
    if (symbol->rank == 0)
        report_error(program->diagnostics, head->span, "`%s` is not an array", symbol->name);
    else
        report_error(program->diagnostics, head->span, "`%s` takes %u ind%s, not %u", symbol->name,
                     symbol->rank, symbol->rank == 1 ? "ex" : "ices", head->count);
    program_excuse(program, symbol->name);
    return false;
}

// An equation or history lapses when a variant makes its state into something else.
static void attach_to_state(Program *program, Clause *clause) {
    const Statement *statement = clause->statement;
    Symbol *symbol = program_find(program, statement->head->text);
    if (symbol && clause->layer < symbol->origin->layer &&
        (symbol->kind != STATEMENT_STATE || statement->head->count != symbol->rank))
        return;
    if (!symbol || symbol->kind != STATEMENT_STATE) {
        if (!program_is_excused(program, statement->head->text))
            report_not_a_state(program, statement, symbol);
    } else if (check_rank(program, symbol, statement->head)) {
        clause->symbol = symbol;
        add_rule(program,
                 statement->kind == STATEMENT_HISTORY ? &symbol->histories : &symbol->equations,
                 clause);
    }
}

static void attach(Program *program, Clause *clause) {
    const StatementKind kind = clause->statement->kind;
    if (clause->symbol && clause->layer < clause->symbol->origin->layer)
        clause->symbol = NULL;
    else if (clause->symbol)
        add_rule(program, &clause->symbol->values, clause);
    else if (kind == STATEMENT_RATE || kind == STATEMENT_MAP || kind == STATEMENT_HISTORY)
        attach_to_state(program, clause);
}

Program *program_read(Source *source, Diagnostics *diagnostics) {
    Arena *arena = diagnostics->arena;
    Program *program = ARENA_NEW(arena, Program, 1);
    *program = (Program){.arena = arena,
                         .diagnostics = diagnostics,
                         .file = source->name,
                         .by_name = {.arena = arena},
                         .excused = {.arena = arena},
                         .element_rules = {.arena = arena}};
    if (!read_chain(program, source))
        return NULL;
    for (size_t i = 0; i < program->clause_count; i++) {
        Clause *clause = program->clauses[i];
        if (clause->statement->kind <= STATEMENT_OUTPUT)
            declare(program, clause);
        else if (clause->statement->kind == STATEMENT_BROKEN)
            program_excuse(program, clause->statement->head->text);
    }
    number_symbols(program);
    for (size_t i = 0; i < program->clause_count; i++)
        attach(program, program->clauses[i]);
    return program;
}

static bool is_zero(const Node *arguments) {
    const Node *first = arguments->args[0];
    return arguments->count == 1 && first->kind == NODE_NUMBER && first->text &&
           !first->text[strspn(first->text, "0.")];
}

static Symbol *find_setting(Program *program, const Statement *setting) {
    Diagnostics *diagnostics = program->diagnostics;
    const Node *head = setting->head;
    Symbol *symbol = program_find(program, head->text);
    if (!symbol && !program_is_excused(program, head->text)) {
        report_error(diagnostics, head->span, "%s has no parameter, constant or state `%s`",
                     program->file, head->text);
        const char *nearest = nearest_symbol(program, head->text, STATEMENT_CONST);
        if (nearest)
            report_help(diagnostics, "did you mean `%s`?", nearest);
    } else if (symbol && symbol->kind > STATEMENT_CONST) {
        report_error(diagnostics, head->span, "`%s` is %s, so it cannot be given a value",
                     head->text, symbol_description(symbol));
        report_help(diagnostics, "declare it with `param`, or redefine it in a variant");
    } else if (symbol && setting->arguments &&
               (symbol->kind != STATEMENT_STATE || !is_zero(setting->arguments))) {
        report_error(diagnostics, setting->arguments->span,
                     "only a state's initial value is written with a time, as x(0)");
    } else if (symbol && check_rank(program, symbol, head)) {
        return symbol;
    }
    return NULL;
}

Rules program_read_settings(Program *program, const char *flag, const char *list) {
    Rules rules = {0};
    const char *problem = NULL;
    Source *source = source_from_bytes(program->arena, flag, list, strlen(list), &problem);
    if (!source || !source->text[strspn(source->text, " \t\n")]) {
        report_error(program->diagnostics, (Span){0}, "%s takes a list such as a=1,b=2", flag);
        return rules;
    }
    source->is_flag = true;
    const Statements settings = parse_source(source, program->diagnostics);
    for (size_t i = 0; i < settings.count && !settings.is_cut_short; i++) {
        Clause *clause =
            new_clause(program, &settings.items[i], program->top_layer + ++program->setting_count);
        clause->symbol = find_setting(program, clause->statement);
        // The 0 of x(0) has been checked, and is no function's argument.
        clause->statement->arguments = NULL;
        if (clause->symbol)
            add_rule(program, &rules, clause);
    }
    return rules;
}
