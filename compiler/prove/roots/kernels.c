// Steps that make a system with kernels simpler. Each builds new problems and solves them from the
// start, since a substitution changes the kernels themselves.
#include "compiler/prove/roots/kernels.h"

#include "compiler/algebra/builtin.h"

// In choosing an unknown to solve for, an equation costs its number of terms. A divisor that may be
// 0 costs more, as it splits the problem in two; and a tie goes to the last unknown.
static const double SPLIT_COST = 100, TIE_BREAK = 1e-4;

static Problem requiring(Problem problem, const Expr *value, Need need) {
    return problem_requiring(problem, (Constraint){value, need, false});
}

static void solve_nested(const PolySystem *system, Problem problem) {
    if (!system->lifting->ring->failed)
        solve_smooth(system->lifting->solver, &problem);
}

// A power such as x^0.9137 is smooth only where its base is not 0. Returns whether there was one.
static bool split_at_zero_base(const PolySystem *system) {
    const Lifting *lifting = system->lifting;
    Solver *solver = lifting->solver;
    for (size_t v = 0; v < lifting->ring->count; v++) {
        const Expr *atom = lifting->ring->variables[v].atom;
        bool occurs = false;
        for (size_t i = 0; i < system->equation_count; i++)
            occurs |= system->equations[i].items[0]->degrees[v] > 0;
        if (!occurs || atom->kind != EXPR_POWER || !expr_varies(atom->args[0]) ||
            problem_requires(lifting->problem, atom->args[0], NEED_NONZERO) ||
            ball_sign(ball_evaluate(&solver->constants, atom->args[1])) != 1)
            continue;
        const Problem problem = system_problem(system);

        const Expr *base = atom->args[0];
        ExprMap zero = {.arena = solver->arena};
        const ExprList nodes =
            expr_nodes(solver->arena, problem.equations.items, problem.equations.count);
        for (size_t i = 0; i < nodes.count; i++)
            if (nodes.items[i]->kind == EXPR_POWER && nodes.items[i]->args[0] == base &&
                ball_sign(ball_evaluate(&solver->constants, nodes.items[i]->args[1])) == 1)
                expr_map_put(&zero, nodes.items[i], expr_integer(solver->pool, 0));
        solve_nested(system, problem_equating(problem_applying(problem, &zero), base));
        solve_nested(system, requiring(problem, base, NEED_NONZERO));
        return true;
    }
    return false;
}

// An equation may hold all over a face without the unknown being a factor, as with 1 - exp(-x).
// Returns whether there was one.
static bool split_at_hidden_face(const PolySystem *system) {
    const Lifting *lifting = system->lifting;
    Solver *solver = lifting->solver;
    const Expr *zero = expr_integer(solver->pool, 0);
    for (size_t i = 0; i < system->equation_count; i++) {
        const Expr *equation = poly_expr(system->equations[i].items[0]);
        for (size_t v = 0; v < lifting->problem->unknowns.count; v++) {
            const Expr *x = lifting->problem->unknowns.items[v];
            if (!lifting->nonnegative[v] || equation == x ||
                system_is_nonzero(system, poly_variable(lifting->ring, v)) ||
                !expr_vanishes(solver->pool, expr_replace(solver->pool, equation, x, zero),
                               solver->budget))
                continue;
            const Problem problem = system_problem(system);
            solve_nested(system, problem_replacing(problem, x, zero));
            solve_nested(system, requiring(problem, x, NEED_NONZERO));
            return true;
        }
    }
    return false;
}

// The argument at which a kernel has the value, with what the value needs added to the problem;
// NULL for a function that has no inverse.
static const Expr *invert(Problem *problem, const Expr *kernel, const Expr *value) {
    ExprPool *pool = problem->pool;
    if (kernel->kind == EXPR_POWER) {
        const Expr *base = kernel->args[0], *exponent = kernel->args[1];
        if (expr_varies(base) == expr_varies(exponent) || expr_is_integer(exponent))
            return NULL;
        *problem = requiring(*problem, value, NEED_POSITIVE);
        if (expr_varies(base))
            return expr_pow(pool, value, expr_div(pool, expr_integer(pool, 1), exponent));
        return expr_div(pool, expr_call(pool, BUILTIN_LOG, value, NULL),
                        expr_call(pool, BUILTIN_LOG, base, NULL));
    }
    const Expr *margin = NULL;
    const Expr *argument = kernel->kind == EXPR_CALL
                               ? builtin_inverse(pool, (Builtin)kernel->index, value, &margin)
                               : NULL;
    if (argument && margin)
        *problem = requiring(*problem, margin, NEED_POSITIVE);
    return argument;
}

// Reads p as a*m + b, for constants a and b and a product m of kernels, in which case it returns
// -b/a and fills in the powers of m. Returns NULL otherwise.
static const Expr *kernel_product(const PolySystem *system, const Poly *p, slong *powers) {
    if (system_has_role(system, p, ROLE_UNKNOWN))
        return NULL;
    const Poly *high = p, *product = poly_integer(p->ring, 1), *other = product;
    for (size_t v = 0; v < p->ring->count; v++) {
        if (system->lifting->roles[v] != ROLE_KERNEL || !p->degrees[v])
            continue;
        powers[v] = high->degrees[v] ? p->degrees[v] : -p->degrees[v];
        const Poly *power = poly_pow(poly_variable(p->ring, v), (ulong)p->degrees[v]);
        product = powers[v] > 0 ? poly_mul(product, power) : product;
        other = powers[v] > 0 ? other : poly_mul(other, power);
        high = powers[v] > 0 ? poly_coefficient(high, v, p->degrees[v]) : high;
    }
    const Poly *low = poly_divide(poly_sub(p, poly_mul(high, product)), other);
    if (!low || poly_is_zero(high) || system_has_role(system, low, ROLE_KERNEL))
        return NULL;
    return fraction_expr(fraction_new(poly_neg(low), high));
}

// The product of kernels as one kernel, or NULL.
static const Expr *as_one_kernel(const PolyRing *ring, const slong *powers) {
    ExprPool *pool = ring->pool;
    const Expr *exponent = expr_integer(pool, 0), *last = NULL;
    size_t count = 0;
    bool exponentials = true;
    for (size_t v = 0; v < ring->count; v++) {
        if (!powers[v])
            continue;
        last = ring->variables[v].atom;
        count += (size_t)labs(powers[v]);
        exponentials &= expr_calls(last, BUILTIN_EXP);
        exponent =
            expr_add(pool, exponent, expr_mul(pool, expr_integer(pool, powers[v]), last->args[0]));
    }
    if (exponentials && expr_varies(exponent))
        return expr_call(pool, BUILTIN_EXP, exponent, NULL);
    return count == 1 ? last : NULL;
}

// Solves an equation such as exp(a - x) = 2 for the argument. Returns whether there was one.
static bool solve_by_inverse(const PolySystem *system) {
    Solver *solver = system->lifting->solver;
    PolyRing *ring = system->lifting->ring;
    for (size_t i = 0; i < system->equation_count; i++) {
        slong *powers = ARENA_NEW(ring->arena, slong, ring->count);
        const Expr *value = kernel_product(system, system->equations[i].items[0], powers);
        const Expr *kernel = value ? as_one_kernel(ring, powers) : NULL;
        if (!kernel)
            continue;
        Problem problem = problem_dropping(system_problem(system), i);
        const Expr *argument = invert(&problem, kernel, value);
        if (!argument)
            continue;
        const Expr *inner = kernel->args[expr_varies(kernel->args[0]) ? 0 : 1];
        problem = problem_replacing(problem, kernel, value);
        solve_nested(system, problem_equating(problem, expr_sub(solver->pool, inner, argument)));
        return true;
    }
    return false;
}

// p less a multiple of q that leaves no kernel; or NULL.
static const Poly *without_shared_kernel(const PolySystem *system, const Poly *p, const Poly *q) {
    for (size_t v = 0; v < p->ring->count; v++) {
        if (system->lifting->roles[v] != ROLE_KERNEL || p->degrees[v] != 1 || q->degrees[v] != 1)
            continue;
        const Fraction ratio = fraction_new(poly_leading(p, v), poly_leading(q, v));
        if (!system_is_nonzero(system, ratio.denominator))
            continue;
        const Poly *rest = poly_sub(poly_mul(ratio.denominator, p), poly_mul(ratio.numerator, q));
        if (!system_has_role(system, rest, ROLE_KERNEL))
            return rest;
    }
    return NULL;
}

// A flow from one state to another, such as an uptake, drops out of a sum of their equations.
// Returns whether it did.
static bool solve_by_combining(const PolySystem *system) {
    const size_t count = system->equation_count;
    for (size_t k = 0; k < count * count; k++) {
        const Poly *p = system->equations[k / count].items[0];
        const Poly *q = system->equations[k % count].items[0];
        const Poly *rest = p == q ? NULL : without_shared_kernel(system, p, q);
        if (!rest)
            continue;
        const Problem problem = problem_dropping(system_problem(system), k / count);
        solve_nested(system, problem_equating(problem, poly_expr(rest)));
        return true;
    }
    return false;
}

static bool is_isolated(const PolySystem *system, const Poly *p, size_t unknown) {
    const PolyVariable *variables = p->ring->variables;
    if (p->degrees[unknown] != 1)
        return false;
    for (size_t v = 0; v < p->ring->count; v++)
        if (p->degrees[v] && system->lifting->roles[v] == ROLE_KERNEL &&
            expr_contains(variables[v].atom, variables[unknown].atom))
            return false;
    return true;
}

// Solves an equation for an unknown that it is linear in, and substitutes within the kernels too.
// With `safely`, only an affine equation will do. Returns whether there was one.
static bool solve_by_substitution(const PolySystem *system, bool safely) {
    const Lifting *lifting = system->lifting;
    size_t which = 0;
    Link best = {0};
    double least = INFINITY;
    for (size_t i = 0; i < system->equation_count; i++) {
        const Poly *p = system->equations[i].items[0];
        for (size_t v = 0; v < lifting->problem->unknowns.count; v++) {
            if (!is_isolated(system, p, v) || (safely && !system_is_affine(system, p)))
                continue;
            const double cost = (double)poly_term_count(p) - TIE_BREAK * (double)v +
                                SPLIT_COST * !system_is_nonzero(system, poly_leading(p, v));
            if (cost < least)
                least = cost, which = i, best = (Link){p, v};
        }
    }
    if (!best.poly)
        return false;
    const Poly *lead = poly_leading(best.poly, best.variable);
    const Poly *rest = poly_neg(poly_coefficient(best.poly, best.variable, 0));
    const Expr *divisor = poly_horner(lead), *dividend = poly_horner(rest);
    const Problem problem = problem_dropping(system_problem(system), which);

    if (!system_is_nonzero(system, lead))
        solve_nested(system, problem_equating(problem_equating(problem, divisor), dividend));
    solve_nested(system, problem_replacing(requiring(problem, divisor, NEED_NONZERO),
                                           lifting->ring->variables[best.variable].atom,
                                           expr_div(problem.pool, dividend, divisor)));
    return true;
}

bool simplify_kernels(const PolySystem *system) {
    return split_at_hidden_face(system) || solve_by_substitution(system, true) ||
           split_at_zero_base(system) || solve_by_inverse(system) || solve_by_combining(system);
}

bool substitute_in_kernels(const PolySystem *system) {
    return solve_by_substitution(system, false);
}
