// Defines each family by relations, and finds what lies within another.
#include "compiler/analysis/equilibria/dynamics.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"
#include "compiler/prove/roots/forms.h"

// `difference` compared with 0, with its terms on the sides where they are positive.
static const Expr *balanced(ExprPool *pool, Relation relation, const Expr *difference) {
    const ExprSlice terms = expr_operands(&difference, EXPR_SUM);
    const Expr *left = expr_integer(pool, 0), *right = left;
    for (size_t i = 0; i < terms.count; i++)
        if (expr_is_negated(terms.items[i]))
            right = expr_sub(pool, right, terms.items[i]);
        else
            left = expr_add(pool, left, terms.items[i]);
    if (expr_varies(left) || !expr_varies(right))
        return expr_compare(pool, relation, left, right);
    const Relation mirror = relation == RELATION_GREATER         ? RELATION_LESS
                            : relation == RELATION_GREATER_EQUAL ? RELATION_LESS_EQUAL
                                                                 : relation;
    return expr_compare(pool, mirror, right, left);
}

static ExprList relations_of(Arena *arena, const Problem *shape, size_t state_count) {
    ExprPool *pool = shape->pool;
    ExprList list = {0};
    for (size_t i = 0; i < state_count; i++) {
        const Expr *x = shape->keys.items[i], *value = expr_simplify(pool, shape->values.items[i]);
        if (value != x)
            expr_list_add(arena, &list, expr_compare(pool, RELATION_EQUAL, x, value));
    }
    for (size_t i = 0; i < shape->equations.count; i++) {
        const Expr *zero = expr_expand(pool, shape->equations.items[i]);
        if (!expr_is(zero, 0))
            expr_list_add(arena, &list, balanced(pool, RELATION_EQUAL, zero));
    }
    for (size_t i = 0; i < shape->constraint_count; i++) {
        const Constraint *c = &shape->constraints[i];
        const Relation relation =
            c->need == NEED_POSITIVE ? RELATION_GREATER : RELATION_GREATER_EQUAL;
        const Expr *bound = balanced(pool, relation, expr_simplify(pool, c->value));
        if (c->is_piece && expr_varies(bound) && expr_list_find(list, bound) == list.count)
            expr_list_add(arena, &list, bound);
    }
    return list;
}

// Whether no relation is seen to fail at the root. A strict inequality may hold in the limit.
static bool holds_at(const Solver *solver, const EquilibriumFamily *family, const Root *root) {
    ARENA_SCRATCH(scratch);
    BallPoint point = ball_point(scratch, solver->pool, FIRST_PRECISION);
    for (size_t i = 0; i < solver->state_count; i++)
        ball_give(&point, expr_leaf(solver->pool, EXPR_STATE, i), root->values + i);
    bool holds = true;
    for (size_t i = 0; i < family->relation_count && holds; i++) {
        const Expr *relation = family->relations[i];
        if (relation->kind != EXPR_COMPARE)
            continue;
        arb_srcptr gap =
            ball_evaluate(&point, expr_sub(solver->pool, relation->args[0], relation->args[1]));
        const int sign = ball_sign(gap);
        holds = arb_is_finite(gap) &&
                relation_holds((Relation)relation->index, sign == SIGN_UNKNOWN ? 0 : sign);
    }
    return holds;
}

// Whether `e` is shown to be 0 on the family: outright, or as a multiple of one of its equations.
static bool vanishes_on(const Solver *solver, const Problem *shape, const Expr *e) {
    ARENA_SCRATCH(arena);
    e = expr_at_form(shape, e);
    const ExprList all = expr_list_with(arena, shape->equations, e);
    PolyRing *ring = poly_ring_new(arena, solver->pool, all.items, all.count,
                                   (PolyLimits){.budget = solver->budget});
    const Poly *p = fraction_of(ring, e).numerator;
    bool vanishes = poly_is_zero(p);
    for (size_t i = 0; i < shape->equations.count && !vanishes; i++)
        vanishes = poly_divide(p, fraction_of(ring, shape->equations.items[i]).numerator);
    vanishes &= !ring->failed;
    return vanishes;
}

// Whether the smaller family's formulas satisfy the larger's relations, all of them equations.
static bool lies_within(const Solver *solver, const Family *small, const EquilibriumFamily *large) {
    for (size_t i = 0; i < large->relation_count; i++) {
        const Expr *relation = large->relations[i];
        if (relation->kind != EXPR_COMPARE || relation->index != RELATION_EQUAL)
            return false;
        const Expr *gap = expr_sub(solver->pool, relation->args[0], relation->args[1]);
        if (!vanishes_on(solver, &small->shape, gap))
            return false;
    }
    return true;
}

static void add_family(Arena *arena, const Solver *solver, const Family *family,
                       Equilibria *result) {
    for (size_t k = 0; k < result->family_count; k++)
        if (holds_at(solver, &result->families[k], &family->example) &&
            lies_within(solver, family, &result->families[k]))
            return;
    const size_t n = solver->state_count;
    const ExprList relations = relations_of(arena, &family->shape, n);
    const EquilibriumFamily described = {
        family->dimension, relations.items, relations.count,
        arena_copy(arena, family->example.nearest, n, sizeof(double))};
    ARENA_PUSH(arena, result->families, result->family_count, described);
}

void gather_families(Arena *arena, Solver *solver, Equilibria *result) {
    for (size_t dimension = solver->state_count; dimension > 0; dimension--)
        for (size_t i = 0; i < solver->family_count; i++)
            if (solver->families[i].dimension == dimension)
                add_family(arena, solver, &solver->families[i], result);
    size_t kept = 0;
    for (size_t i = 0; i < solver->root_count; i++) {
        size_t k = 0;
        while (k < result->family_count &&
               !holds_at(solver, &result->families[k], &solver->roots[i]))
            k++;
        if (k == result->family_count)
            solver->roots[kept++] = solver->roots[i];
    }
    solver->root_count = kept;
}
