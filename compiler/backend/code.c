// A function is written in three passes over its operations: list them, operands first; decide
// which need a variable; print. Sums can be very long, so no pass recurses far.
#include "compiler/backend/code.h"

#include "compiler/algebra/builtin.h"
#include "compiler/backend/operations.h"
#include "runtime/output/number_text.h"

#include <math.h>
#include <string.h>

// More operations than this in one statement are hard to read.
enum { LONGEST_STATEMENT = 12 };

// What the function being written knows about an operation.
typedef struct {
    uint32_t function; // the serial number of the function that the rest refers to
    uint32_t uses;
    uint32_t size;     // of its text, in operations
    uint32_t variable; // from 1; 0 if it is written where it is used
    uint32_t piece;    // that computes it
    uint32_t carried;  // its place in `carried`, from 1, if a later piece uses it
    uint32_t hoisted;  // its place in in->c, from 1; this one outlasts the function
} OpNote;

// Computes `op` into its variable, or stores it in out[store].
typedef struct {
    const Op *op;
    uint32_t piece;
    uint32_t store;
} CodeStatement;

static const uint32_t NO_STORE = UINT32_MAX;

typedef LIST_OF(const Op *) OpList;

struct Code {
    Arena *arena;
    CodeStyle style;
    Operations operations;
    OpNote *notes;
    size_t note_count;
    OpList hoisted;
    uint32_t serial;
};

typedef struct {
    Code *code;
    Arena *scratch;
    const CodeFunction *function;
    OpList order;
    CodeStatement *statements;
    size_t statement_count, operation_count;
    uint32_t variables, carried;
} FunctionWriter;

Code *code_new(ExprPool *pool, const CodeStyle *style) {
    Arena *arena = expr_pool_arena(pool);
    Code *code = ARENA_NEW(arena, Code, 1);
    *code = (Code){arena, *style,
                   .operations = {style->reciprocals, {.arena = arena}, {.arena = arena}}};
    return code;
}

static OpNote *note_of(const FunctionWriter *w, const Op *op) {
    return &w->code->notes[op->id];
}

static bool is_hoisted(const FunctionWriter *w, const Op *op) {
    return w->function->hoist && op->constant && op->operands[0];
}

static size_t operand_count(const FunctionWriter *w, const Op *op) {
    size_t count = 0;
    while (!is_hoisted(w, op) && count < 3 && op->operands[count])
        count++;
    return count;
}

// Counts a use. Returns true the first time.
static bool meet(const FunctionWriter *w, const Op *op) {
    OpNote *note = note_of(w, op);
    const bool first = note->function != w->code->serial;
    if (first)
        *note = (OpNote){.function = w->code->serial, .hoisted = note->hoisted};
    note->uses++;
    return first;
}

typedef struct {
    const Op *op;
    size_t next;
} OpVisit;

static void list_operations(FunctionWriter *w, const Op *root, OpVisit *stack) {
    size_t depth = 0;
    if (meet(w, root))
        stack[depth++] = (OpVisit){root, 0};
    while (depth > 0) {
        OpVisit *top = &stack[depth - 1];
        if (top->next == operand_count(w, top->op)) {
            ARENA_PUSH(w->scratch, w->order.items, w->order.count, top->op);
            depth--;
            continue;
        }
        const Op *operand = top->op->operands[top->next++];
        if (meet(w, operand))
            stack[depth++] = (OpVisit){operand, 0};
    }
}

static CodeInput input_of(const FunctionWriter *w, const Op *op) {
    return w->code->style.input(w->code->style.context, op->input);
}

// Marks the variables that a statement of `piece` takes from earlier pieces.
static void carry(FunctionWriter *w, const Op *op, uint32_t piece) {
    OpNote *note = note_of(w, op);
    if (!note->variable)
        for (size_t i = 0; i < operand_count(w, op); i++)
            carry(w, op->operands[i], piece);
    else if (note->piece != piece && !note->carried && op->kind != OP_INPUT)
        note->carried = ++w->carried;
}

static uint32_t add_statement(FunctionWriter *w, const Op *op, uint32_t store) {
    const size_t limit = w->code->style.piece_limit;
    const uint32_t piece = limit ? (uint32_t)(w->operation_count / limit) : 0;
    const OpNote *note = note_of(w, op);
    carry(w, op, piece);
    w->operation_count += note->variable || !note->size ? 1 : note->size;
    ARENA_PUSH(w->scratch, w->statements, w->statement_count, (CodeStatement){op, piece, store});
    return piece;
}

static void place(FunctionWriter *w, const Op *op) {
    Code *code = w->code;
    OpNote *note = note_of(w, op);
    if (is_hoisted(w, op) && !note->hoisted) {
        ARENA_PUSH(code->arena, code->hoisted.items, code->hoisted.count, op);
        note->hoisted = (uint32_t)code->hoisted.count;
    }
    const size_t operands = operand_count(w, op);
    note->size = operands > 0;
    for (size_t i = 0; i < operands; i++) {
        const OpNote *operand = note_of(w, op->operands[i]);
        note->size += operand->variable ? 0 : operand->size;
    }
    const bool named = op->kind == OP_INPUT && input_of(w, op).local;
    if (named || (operands && (note->uses > 1 || note->size >= LONGEST_STATEMENT))) {
        note->piece = add_statement(w, op, NO_STORE);
        note->variable = named ? 1 : ++w->variables;
    }
}

static void plan(FunctionWriter *w, const Op *const *roots) {
    const size_t count = w->function->count;
    OpVisit *stack = ARENA_NEW(w->scratch, OpVisit, w->code->operations.table.count);
    size_t *ends = ARENA_NEW(w->scratch, size_t, count);
    for (size_t i = 0; i < count; i++) {
        if (roots[i])
            list_operations(w, roots[i], stack);
        ends[i] = w->order.count;
    }
    for (size_t i = 0, next = 0; i < count; i++) {
        for (; next < ends[i] && next < w->order.count; next++)
            place(w, w->order.items[next]);
        if (roots[i])
            add_statement(w, roots[i], (uint32_t)i);
    }
}

typedef enum { LOOSEST, SUM, PRODUCT, SIGN, TIGHTEST } Precedence;

static Precedence precedence_of(const Op *op) {
    if (op->kind == OP_INFIX && strchr("+-*/", op->name[0]))
        return strchr("+-", op->name[0]) ? SUM : PRODUCT;
    if (op->kind == OP_NEGATE || (op->kind == OP_NUMBER && op->number < 0))
        return SIGN;
    return op->kind <= OP_INPUT || op->kind == OP_CALL ? TIGHTEST : LOOSEST;
}

static void print_operation(const FunctionWriter *w, Text *out, const Op *op, uint32_t piece);

static void print_operand(const FunctionWriter *w, Text *out, const Op *op, uint32_t piece,
                          Precedence least) {
    const OpNote *note = note_of(w, op);
    if (is_hoisted(w, op)) {
        text_format(out, "in->c[%u]", note->hoisted - 1);
    } else if (op->kind == OP_INPUT) {
        const CodeInput input = input_of(w, op);
        text_add(out, note->variable && note->piece == piece ? input.local : input.access);
    } else if (note->variable && note->piece != piece) {
        text_format(out, "carried[%u]", note->carried - 1);
    } else if (note->variable) {
        text_format(out, "v%u", note->variable);
    } else {
        text_add(out, precedence_of(op) < least ? "(" : "");
        print_operation(w, out, op, piece);
        text_add(out, precedence_of(op) < least ? ")" : "");
    }
}

// Compilers warn of a product used as a condition, so a number is compared with 0.
static void print_condition(const FunctionWriter *w, Text *out, const Op *op, uint32_t piece) {
    const bool number = precedence_of(op) != LOOSEST || op->kind == OP_SELECT;
    text_add(out, number ? "(" : "");
    print_operand(w, out, op, piece, SUM);
    text_add(out, number ? " != 0)" : "");
}

static void print_operation(const FunctionWriter *w, Text *out, const Op *op, uint32_t piece) {
    const Op *const *operands = op->operands;
    const Precedence precedence = precedence_of(op);
    const char *prefix = w->code->style.call_prefix;
    switch (op->kind) {
    case OP_NUMBER:
        if (prefix)
            text_format(out, "%sof(", prefix);
        code_number(out, op->number);
        text_add(out, prefix ? ")" : "");
        break;
    case OP_INPUT:
        text_add(out, input_of(w, op).access);
        break;
    case OP_NEGATE:
        text_add(out, "-");
        print_operand(w, out, operands[0], piece, TIGHTEST);
        break;
    case OP_NOT:
        text_add(out, "!");
        print_condition(w, out, operands[0], piece);
        break;
    case OP_INFIX:
        print_operand(w, out, operands[0], piece, precedence == LOOSEST ? SUM : precedence);
        text_add(out, " ");
        text_add(out, op->name);
        text_add(out, " ");
        print_operand(w, out, operands[1], piece, (Precedence)(precedence + 1));
        break;
    case OP_CALL:
        text_format(out, "%s%s(", prefix ? prefix : "", op->name);
        for (size_t i = 0; i < 2 && operands[i]; i++) {
            text_add(out, i ? ", " : "");
            print_operand(w, out, operands[i], piece, LOOSEST);
        }
        text_add(out, ")");
        break;
    case OP_SELECT:
        print_condition(w, out, operands[0], piece);
        text_add(out, " ? ");
        print_operand(w, out, operands[1], piece, SUM);
        text_add(out, " : ");
        print_operand(w, out, operands[2], piece, SUM);
        break;
    }
}

static void print_statement(const FunctionWriter *w, Text *out, const CodeStatement *statement) {
    const Op *op = statement->op;
    const OpNote *note = note_of(w, op);
    const char *type = w->code->style.type;
    if (statement->store != NO_STORE) {
        const char *const *notes = w->function->notes;
        text_format(out, "    out[%u] = ", statement->store);
        print_operand(w, out, op, statement->piece, LOOSEST);
        if (notes && notes[statement->store])
            text_format(out, "; // %s\n", notes[statement->store]);
        else
            text_add(out, ";\n");
        return;
    }
    if (op->kind == OP_INPUT)
        text_format(out, "    const %s %s = ", type, input_of(w, op).local);
    else
        text_format(out, "    const %s v%u = ", type, note->variable);
    print_operation(w, out, op, statement->piece);
    text_add(out, ";\n");
    if (note->carried)
        text_format(out, "    carried[%u] = v%u;\n", note->carried - 1, note->variable);
}

static void print_whole(const FunctionWriter *w, Text *out, const char *body) {
    const CodeStyle *style = &w->code->style;
    text_format(out, "static void %s(const %s *in, %s *restrict out) {\n", w->function->name,
                style->input_type, style->type);
    if (!strstr(body, "in->") && !strstr(body, "in["))
        text_add(out, *body ? "    (void)in;\n" : "    (void)in, (void)out;\n");
    text_add(out, body);
    text_add(out, "}\n\n");
}

static void print_pieces(const FunctionWriter *w, Text *out, Text *body) {
    const CodeStyle *style = &w->code->style;
    const char *name = w->function->name;
    text_format(body, "    %s carried[%u];\n", style->type, w->carried + 1);
    for (size_t i = 0; i < w->statement_count;) {
        const uint32_t piece = w->statements[i].piece;
        text_format(body, "    %s_%u(in, carried, out);\n", name, piece);
        text_format(out,
                    "__attribute__((noinline))\nstatic void %s_%u(const %s *in, %s *restrict "
                    "carried, %s *restrict out) {\n    (void)in, (void)carried, (void)out;\n",
                    name, piece, style->input_type, style->type, style->type);
        for (; i < w->statement_count && w->statements[i].piece == piece; i++)
            print_statement(w, out, &w->statements[i]);
        text_add(out, "}\n\n");
    }
}

static size_t write_function(Code *code, Text *out, const CodeFunction *function,
                             const Op *const *roots) {
    FunctionWriter w = {.code = code, .scratch = arena_new(), .function = function};
    while (code->note_count < code->operations.table.count)
        ARENA_PUSH(code->arena, code->notes, code->note_count, (OpNote){0});
    code->serial++;
    plan(&w, roots);
    Text body = {.arena = w.scratch};
    if (w.statement_count && w.statements[w.statement_count - 1].piece > 0)
        print_pieces(&w, out, &body);
    else
        for (size_t i = 0; i < w.statement_count; i++)
            print_statement(&w, &body, &w.statements[i]);
    print_whole(&w, out, text_string(&body));
    arena_free(w.scratch);
    return w.operation_count;
}

size_t code_function(Code *code, Text *out, const CodeFunction *function) {
    const Op **roots = ARENA_NEW(code->arena, const Op *, function->count);
    for (size_t i = 0; i < function->count; i++)
        if (function->values[i])
            roots[i] = operations_lower(&code->operations, function->values[i]);
    return write_function(code, out, function, roots);
}

size_t code_constants(Code *code, Text *out, const CodeStyle *style) {
    const CodeFunction function = {.name = "constants", .count = code->hoisted.count};
    code->style = *style;
    write_function(code, out, &function, code->hoisted.items);
    return function.count;
}

void code_prelude(Text *out) {
    text_add(out, "double sqrt(double), pow(double, double);\ndouble ");
    for (size_t function = 0; function < BUILTIN_COUNT; function++) {
        const char *name = builtin_info((Builtin)function)->c_name;
        if (strncmp(name, "ppm_", 4) != 0)
            text_format(out, "%s%s(double)",
                        function == 0  ? ""
                        : function % 5 ? ", "
                                       : ",\n    ",
                        name);
    }
    text_add(out, ";\n\n"
                  "#ifdef __GNUC__\n"
                  "#define PPM_INFINITY __builtin_inf()\n"
                  "#define PPM_HELPER __attribute__((unused)) static inline double\n"
                  "#else\n"
                  "#define PPM_INFINITY 1e999\n"
                  "#define PPM_HELPER static inline double\n"
                  "#endif\n\n"
                  "// These pass a NaN on, so that it is not lost.\n"
                  "PPM_HELPER ppm_min(double a, double b) { return a < b || a != a ? a : b; }\n"
                  "PPM_HELPER ppm_max(double a, double b) { return a > b || a != a ? a : b; }\n"
                  "PPM_HELPER ppm_sign(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }\n"
                  "PPM_HELPER ppm_mod(double a, double b) { return a - b * floor(a / b); }\n\n");
}

void code_number(Text *out, double value) {
    char text[PPM_NUMBER_BYTES];
    if (!isfinite(value)) {
        text_add(out, value < 0 ? "-PPM_INFINITY" : "PPM_INFINITY");
        return;
    }
    ppm_number_exact(text, value);
    text_add(out, text);
    text_add(out, strpbrk(text, ".e") ? "" : ".0");
}

void code_string(Text *out, const char *string) {
    if (!string) {
        text_add(out, "0");
        return;
    }
    text_add(out, "\"");
    for (const char *c = string; *c; c++) {
        if (*c == '"' || *c == '\\' || *c == '?') // two question marks could open a trigraph
            text_format(out, "\\%c", *c);
        else if (*c < ' ' || *c > '~')
            text_format(out, "\\%03o", (unsigned char)*c);
        else
            text_add_bytes(out, c, 1);
    }
    text_add(out, "\"");
}
