#include "compiler/backend/operations.h"

#include "compiler/algebra/builtin.h"

#include <float.h>
#include <math.h>

// Whole and half-whole powers up to this are multiplied out.
enum { LARGEST_PLAIN_POWER = 16 };

// Names are told apart by their addresses; equal ones that differ there would only not be shared.
static const Op *intern(Operations *ops, Op op) {
    const void *const key[] = {op.input ? (const void *)op.input : op.name, op.operands[0],
                               op.operands[1], op.operands[2]};
    const size_t length = (op.operands[2] ? 4 : 3) * sizeof *key;
    void **slot = op.kind == OP_NUMBER ? table_slot(&ops->table, &op.number, sizeof op.number)
                                       : table_slot(&ops->table, key, length);
    if (*slot)
        return *slot;
    op.id = (uint32_t)(ops->table.count - 1);
    op.constant = !op.input || op.input->kind == EXPR_PARAM;
    for (size_t i = 0; i < 3 && op.operands[i]; i++)
        op.constant = op.constant && op.operands[i]->constant;
    return *slot = arena_copy(ops->table.arena, &op, 1, sizeof op);
}

static const Op *number(Operations *ops, double value) {
    return intern(ops, (Op){.kind = OP_NUMBER, .number = value});
}

static const Op *infix(Operations *ops, const Op *a, const char *name, const Op *b) {
    return intern(ops, (Op){.kind = OP_INFIX, .name = name, .operands = {a, b}});
}

static const Op *call(Operations *ops, const char *name, const Op *a, const Op *b) {
    return intern(ops, (Op){.kind = OP_CALL, .name = name, .operands = {a, b}});
}

// In these two, a NULL operand stands for 1.
static const Op *times(Operations *ops, const Op *a, const Op *b) {
    return a && b ? infix(ops, a, "*", b) : a ? a : b;
}

static const Op *over(Operations *ops, const Op *a, const Op *b) {
    if (a && ops->reciprocals)
        return times(ops, a, infix(ops, number(ops, 1), "/", b));
    return infix(ops, a ? a : number(ops, 1), "/", b);
}

// A value and, kept apart so that a sum can subtract instead, its sign.
typedef struct {
    const Op *op;
    bool negative;
} Signed;

static const Op *with_sign(Operations *ops, Signed value) {
    if (!value.negative)
        return value.op;
    return intern(ops, (Op){.kind = OP_NEGATE, .name = "-", .operands = {value.op}});
}

static const Op *whole_power(Operations *ops, const Op *base, unsigned exponent) {
    if (exponent <= 1)
        return exponent ? base : NULL;
    const Op *half = whole_power(ops, base, exponent / 2);
    return times(ops, times(ops, half, half), exponent % 2 ? base : NULL);
}

static bool is_divisor(const Expr *factor) {
    return factor->kind == EXPR_POWER && factor->args[1]->kind == EXPR_NUMBER &&
           factor->args[1]->value < 0;
}

// A factor, or for a divisor what it divides by.
static const Op *lower_factor(Operations *ops, const Expr *factor) {
    if (factor->kind != EXPR_POWER)
        return operations_lower(ops, factor);
    const Op *base = operations_lower(ops, factor->args[0]);
    if (factor->args[1]->kind != EXPR_NUMBER)
        return call(ops, "pow", base, operations_lower(ops, factor->args[1]));
    const double exponent = fabs(factor->args[1]->value);
    if (exponent > LARGEST_PLAIN_POWER || exponent < 0.5 || 2 * exponent != floor(2 * exponent))
        return call(ops, "pow", base, number(ops, exponent));
    const Op *root = exponent == floor(exponent) ? NULL : call(ops, "sqrt", base, NULL);
    return times(ops, whole_power(ops, base, (unsigned)exponent), root);
}

// The q of a number 1/q, which is better divided by; otherwise 0.
static double unit_denominator(const Operations *ops, const Expr *e) {
    if (ops->reciprocals || e->kind != EXPR_NUMBER || mpz_cmpabs_ui(mpq_numref(e->number), 1) != 0)
        return 0;
    return mpz_sizeinbase(mpq_denref(e->number), 2) <= DBL_MANT_DIG
               ? mpz_get_d(mpq_denref(e->number))
               : 0;
}

static const Op *multiply_constants(Operations *ops, const Expr *const *factors, size_t count) {
    const Op *product = NULL;
    for (size_t i = 0; i < count; i++) {
        const Expr *factor = factors[i];
        if (factor->kind == EXPR_NUMBER) {
            if (fabs(factor->value) != 1 && unit_denominator(ops, factor) == 0)
                product = number(ops, fabs(factor->value));
        } else if (expr_is_fixed(factor) && !is_divisor(factor)) {
            product = times(ops, product, lower_factor(ops, factor));
        } else if (expr_is_fixed(factor) && ops->reciprocals) {
            product = over(ops, product, lower_factor(ops, factor));
        }
    }
    return product;
}

static const Op *divide(Operations *ops, const Op *product, const Expr *const *factors,
                        size_t count) {
    for (size_t i = 0; i < count; i++) {
        const Expr *factor = factors[i];
        if (unit_denominator(ops, factor) > 1)
            product = over(ops, product, number(ops, unit_denominator(ops, factor)));
        else if (is_divisor(factor) && !(expr_is_fixed(factor) && ops->reciprocals))
            product = over(ops, product, lower_factor(ops, factor));
    }
    return product;
}

// Constants come first, to be computed once a run. The divisions follow the first variable, since
// x/(x + y)*y survives where x*y would underflow.
static Signed lower_product(Operations *ops, const Expr *const *factors, size_t count) {
    const Op *product = multiply_constants(ops, factors, count);
    bool divided = false;
    for (size_t i = 0; i < count; i++) {
        if (expr_is_fixed(factors[i]) || is_divisor(factors[i]))
            continue;
        product = times(ops, product, lower_factor(ops, factors[i]));
        if (!divided)
            product = divide(ops, product, factors, count);
        divided = true;
    }
    if (!divided)
        product = divide(ops, product, factors, count);
    return (Signed){product ? product : number(ops, 1),
                    factors[0]->kind == EXPR_NUMBER && factors[0]->value < 0};
}

static Signed lower_term(Operations *ops, const Expr *term) {
    if (term->kind == EXPR_PRODUCT)
        return lower_product(ops, term->args, term->count);
    if (term->kind == EXPR_NUMBER)
        return (Signed){number(ops, fabs(term->value)), term->value < 0};
    return (Signed){operations_lower(ops, term), false};
}

static Signed add(Operations *ops, Signed a, Signed b) {
    if (!a.op)
        return b;
    if (a.negative == b.negative)
        return (Signed){infix(ops, a.op, "+", b.op), a.negative};
    return (Signed){a.negative ? infix(ops, b.op, "-", a.op) : infix(ops, a.op, "-", b.op), false};
}

static const Op *lower_sum(Operations *ops, const Expr *sum) {
    Signed total = {0};
    for (int constants = 1; constants >= 0; constants--)
        for (size_t i = 0; i < sum->count; i++)
            if (expr_is_fixed(sum->args[i]) == constants)
                total = add(ops, total, lower_term(ops, sum->args[i]));
    return with_sign(ops, total);
}

static const Op *lower_operator(Operations *ops, const Expr *e) {
    Op op = {.kind = OP_INFIX};
    for (size_t i = 0; i < e->count; i++)
        op.operands[i] = operations_lower(ops, e->args[i]);
    if (e->kind == EXPR_IF || e->kind == EXPR_NOT) {
        op.kind = e->kind == EXPR_IF ? OP_SELECT : OP_NOT;
    } else if (e->kind == EXPR_CALL) {
        op.kind = OP_CALL;
        op.name = call_info(e)->c_name;
    } else if (e->kind == EXPR_COMPARE) {
        op.name = relation_spelling((Relation)e->index);
    } else {
        op.name = e->kind == EXPR_AND ? "&&" : "||";
    }
    return intern(ops, op);
}

static const Op *lower_node(Operations *ops, const Expr *e) {
    switch (e->kind) {
    case EXPR_NUMBER:
        return number(ops, e->value);
    case EXPR_PI:
        return number(ops, M_PI);
    case EXPR_INFINITY:
        return number(ops, INFINITY);
    case EXPR_UNDEFINED:
        return infix(ops, number(ops, INFINITY), "-", number(ops, INFINITY));
    case EXPR_TIME:
    case EXPR_STATE:
    case EXPR_PARAM:
    case EXPR_SYMBOL:
    case EXPR_DELAYED:
        return intern(ops, (Op){.kind = OP_INPUT, .input = e});
    case EXPR_SUM:
        return lower_sum(ops, e);
    case EXPR_PRODUCT:
        return with_sign(ops, lower_product(ops, e->args, e->count));
    case EXPR_POWER:
        return lower_product(ops, &e, 1).op;
    default:
        return lower_operator(ops, e);
    }
}

const Op *operations_lower(Operations *operations, const Expr *e) {
    const Op *op = expr_map_get(&operations->lowered, e);
    if (!op) {
        op = lower_node(operations, e);
        expr_map_put(&operations->lowered, e, op);
    }
    return op;
}
