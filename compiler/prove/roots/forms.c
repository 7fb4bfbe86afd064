// Solves what square roots can solve.
#include "compiler/prove/roots/forms.h"

#include "compiler/algebra/poly/collect.h"

enum { LARGEST_SQUARED = 31 };

void expr_map_roots(ExprPool *pool, ExprMap *map, ExprList nodes, const Expr *root,
                    const Expr *value) {
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *node = nodes.items[i];
        if (node->kind != EXPR_POWER || node->args[0] != root->args[0] ||
            expr_is_integer(node->args[1]))
            continue;
        const Expr *power = expr_div(pool, node->args[1], root->args[1]);
        if (expr_is_integer(power))
            expr_map_put(map, node, expr_pow(pool, value, power));
    }
}

const Expr *expr_at_form(const Problem *form, const Expr *e) {
    ARENA_SCRATCH(scratch);
    ExprMap map = {.arena = scratch};
    const ExprList nodes = expr_nodes(scratch, &e, 1);
    for (size_t i = 0; i < form->keys.count; i++)
        if (form->keys.items[i]->kind == EXPR_STATE)
            expr_map_put(&map, form->keys.items[i], form->values.items[i]);
        else
            expr_map_roots(form->pool, &map, nodes, form->keys.items[i], form->values.items[i]);
    return problem_substitute(form, e, &map);
}

// A square root, up to its sign, with what is a square taken outside. `inside` gets the rest.
static const Expr *square_root(const Poly *p, const Expr **inside) {
    ExprPool *pool = p->ring->pool;
    const PolyFactors factors = poly_factor(p);
    const Expr *outside = expr_integer(pool, 1);
    *inside = poly_expr(factors.unit);
    for (long k = 2; k <= LARGEST_SQUARED; k++)
        while (!expr_is(*inside, 0) &&
               expr_is_integer(expr_div(pool, *inside, expr_integer(pool, k * k)))) {
            *inside = expr_div(pool, *inside, expr_integer(pool, k * k));
            outside = expr_mul(pool, outside, expr_integer(pool, k));
        }
    for (size_t i = 0; i < factors.count; i++) {
        const Expr *base = fraction_written(fraction_whole(factors.items[i].base), NULL);
        const long power = (long)factors.items[i].power;
        outside = expr_mul(pool, outside, expr_pow(pool, base, expr_integer(pool, power / 2)));
        *inside = power % 2 ? expr_mul(pool, *inside, base) : *inside;
    }
    return outside;
}

typedef struct {
    const Expr *unknown;
    long power; // of the unknown that the roots give, 1 or 2
    const Expr *roots[2], *discriminant;
} Quadratic;

static Quadratic solve_quadratic(const Poly *p, size_t v) {
    ExprPool *pool = p->ring->pool;
    const slong step = p->degrees[v] / 2;
    const Poly *a = poly_leading(p, v), *b = poly_coefficient(p, v, step);
    const Poly *four_ac =
        poly_mul(poly_mul(poly_integer(p->ring, 4), a), poly_coefficient(p, v, 0));
    Quadratic q = {.unknown = p->ring->variables[v].atom, .power = step};
    const Expr *outside = square_root(poly_sub(poly_mul(b, b), four_ac), &q.discriminant);
    const Expr *centre = fraction_written(fraction_whole(poly_neg(b)), NULL);
    const Expr *reach = expr_mul(pool, outside, expr_sqrt(pool, q.discriminant));
    const Expr *twice_a = fraction_written(fraction_whole(poly_add(a, a)), NULL);
    q.roots[0] = expr_div(pool, expr_add(pool, centre, reach), twice_a);
    q.roots[1] = expr_div(pool, expr_sub(pool, centre, reach), twice_a);
    return q;
}

// The roots of an equation that is quadratic in its only unknown, or in the square of it.
static Quadratic read_quadratic(const Solver *solver, const Expr *equation) {
    ARENA_SCRATCH(arena);
    PolyRing *ring = poly_ring_new(arena, solver->pool, &equation, 1,
                                   (PolyLimits){solver->budget, .opaque_roots = true});
    const Poly *p = fraction_of(ring, equation).numerator;
    size_t unknown = 0, count = 0;
    for (size_t v = 0; v < ring->count; v++)
        if (p->degrees[v] && expr_varies(ring->variables[v].atom))
            unknown = v, count += ring->variables[v].atom->count ? 2 : 1;
    Quadratic q = {0};
    const slong degree = count == 1 ? p->degrees[unknown] : 0;
    if (degree == 2 || (degree == 4 && poly_is_zero(poly_coefficient(p, unknown, 1)) &&
                        poly_is_zero(poly_coefficient(p, unknown, 3))))
        q = solve_quadratic(p, unknown);
    if (ring->failed)
        q.unknown = NULL;
    return q;
}

static void add_with_root(Solver *solver, Problem problem, const Quadratic *q, const Expr *root) {
    if (q->power == 2) {
        problem = problem_requiring(problem, (Constraint){root, NEED_POSITIVE, false});
        root = expr_sqrt(solver->pool, root);
        const Problem mirror = problem_replacing(problem, q->unknown, expr_neg(solver->pool, root));
        solver_add_forms(solver, &mirror);
    }
    problem = problem_replacing(problem, q->unknown, root);
    solver_add_forms(solver, &problem);
}

void solver_add_forms(Solver *solver, const Problem *problem) {
    if (problem->equations.count != problem->unknowns.count || !problem_box(problem) ||
        solver_gives_up(solver, problem))
        return;
    for (size_t i = 0; i < problem->equations.count; i++) {
        const Quadratic q = read_quadratic(solver, problem->equations.items[i]);
        if (!q.unknown)
            continue;
        const Problem rest = problem_requiring(problem_dropping(*problem, i),
                                               (Constraint){q.discriminant, NEED_POSITIVE, false});
        add_with_root(solver, rest, &q, q.roots[0]);
        add_with_root(solver, rest, &q, q.roots[1]);
        return;
    }
    ARENA_PUSH(solver->arena, solver->forms, solver->form_count, solver_in_states(solver, problem));
}
