// Solves the equations again with the parameters as symbols, and matches each form to the points
// that it gives at their present values.

#include "compiler/analysis/equilibria/dynamics.h"
#include "compiler/analysis/equilibria/formula.h"
#include "compiler/model/jacobian.h"
#include "compiler/prove/roots/forms.h"

// In states: the conditions for stability start from a dense matrix of formulas.
enum { LARGEST_JUDGED = 40 };
// Of the budget. The rest is for tidying the forms and finding their conditions.
static const double SOLVING_SHARE = 0.6;

typedef struct {
    Arena *arena, *scratch;
    const Model *model;
    ExprList free;
    BallPoint *precise; // remembers the free parameters' values
    Dynamics dynamics;
    Assumptions assumptions;
} FormSearch;

static void choose_symbols(FormSearch *work, bool zeros_too, Equilibria *result) {
    const Model *model = work->model;
    const ExprPoint start = model_start(model);
    // Where states may be negative, so as a rule may parameters.
    bool populations = true;
    for (size_t i = 0; i < model->state_count; i++)
        populations &= model->states[i].lower && expr_evaluate(model->states[i].lower, &start) >= 0;
    work->free = result->assumed_positive = (ExprList){0};
    ExprList *positive = &result->assumed_positive, *held = &result->held_at_zero;
    for (size_t i = 0; i < model->param_count; i++) {
        const ModelParam *param = &model->params[i];
        const Expr *symbol = expr_leaf(model->pool, EXPR_PARAM, i);
        if (param->definition->uses & USES_PARAM)
            continue;
        if (!zeros_too && start.params[i] == 0) {
            expr_list_add(work->arena, held, symbol);
            continue;
        }
        expr_list_add(work->scratch, &work->free, symbol);
        if (populations && start.params[i] > 0 &&
            !(param->low && expr_evaluate(param->low, &start) < 0))
            expr_list_add(work->arena, positive, symbol);
    }
    work->dynamics =
        dynamics_new(meaning_of(work->scratch, model, work->free), work->assumptions.budget);
}

static void give_parameters(const FormSearch *work, BallPoint *point) {
    for (size_t i = 0; i < work->free.count; i++)
        ball_give(point, work->free.items[i],
                  ball_evaluate(work->precise,
                                work->model->params[work->free.items[i]->index].definition));
}

static bool gives_point(const Problem *form, Site *site) {
    for (size_t i = 0; i < site->dynamics->problem.unknowns.count; i++) {
        arb_srcptr value = ball_evaluate(&site->point, form->values.items[i]);
        if (!arb_is_finite(value) || !arb_overlaps(value, site->root->values + i))
            return false;
    }
    for (size_t i = 0; i < form->equations.count; i++) {
        arb_srcptr value = ball_evaluate(&site->point, form->equations.items[i]);
        if (!arb_is_finite(value) || !arb_contains_zero(value))
            return false;
    }
    return true;
}

// `point` is the form's present place, by which piecewise rates are resolved; or NULL.
static Conditions stable_if(const FormSearch *work, const Problem *form, BallPoint *point) {
    const Dynamics *dynamics = &work->dynamics;
    ExprPool *pool = work->model->pool;
    const size_t n = dynamics->meaning.independent.count, area = n * n;
    if (n == 0 || n > LARGEST_JUDGED)
        return (Conditions){0};
    const Expr **rates = ARENA_NEW(work->scratch, const Expr *, n);
    for (size_t i = 0; i < n; i++) {
        rates[i] = dynamics->meaning.motion.items[i];
        if (rates[i]->uses & USES_SWITCH &&
            !(point && (rates[i] = smooth_piece(point, pool, rates[i]))))
            return (Conditions){0};
    }
    const Jacobian jacobian = jacobian_of(pool, rates, n);
    const Expr **entries = ARENA_NEW(work->scratch, const Expr *, 2 * area);
    for (size_t at = 0; at < 2 * area; at++)
        entries[at] = expr_integer(pool, 0);
    for (size_t m = 0; m < jacobian.matrix_count; m++) {
        for (size_t k = 0; k < jacobian.matrices[m].count; k++) {
            const JacobianEntry entry = jacobian.matrices[m].entries[k];
            const size_t column =
                expr_list_find(dynamics->meaning.independent, form->keys.items[entry.column]);
            const Expr *value = expr_at_form(form, expr_undelayed(pool, entry.value));
            const Expr **slot = &entries[(m ? area : 0) + entry.row * n + column];
            value = tidy_formula(&work->assumptions, value);
            if (value->kind == EXPR_UNDEFINED || (m > 1 && !expr_is(value, 0)))
                return (Conditions){0};
            *slot = m > 1 ? *slot : value;
        }
    }
    const Expr *lag = jacobian.matrix_count > 1 ? jacobian.matrices[1].lag : NULL;
    if (lag && lag->uses & USES_TIME)
        return (Conditions){0};
    const SymbolicLinearisation linear = {n, work->model->is_map, entries, entries + area,
                                          lag ? expr_at_form(form, lag) : NULL};
    // States that only equations define are positive where the point exists.
    Assumptions assumptions = work->assumptions;
    for (size_t i = 0; i < work->model->state_count; i++)
        if (problem_requires(&dynamics->problem, form->keys.items[i], NEED_NONNEGATIVE))
            assumptions.positive =
                expr_list_with(work->scratch, assumptions.positive, form->keys.items[i]);
    return stability_conditions(&assumptions, &linear);
}

// All but the conditions for stability. NULL if the form is not present and never can be.
static ClosedForm *close_form(const FormSearch *work, const Problem *form, bool is_present) {
    const size_t n = work->model->state_count;
    ExprList needs = {0};
    for (size_t i = 0; i < form->constraint_count; i++) {
        const Expr *value = tidy_formula(&work->assumptions, form->constraints[i].value);
        if (form->constraints[i].need != NEED_NONZERO && !expr_is(value, 0))
            expr_list_add(work->scratch, &needs, value);
    }
    bool never = false;
    ClosedForm closed = {.exists_if = conditions_of(&work->assumptions, needs, &never)};
    if (never && !is_present)
        return NULL;
    closed.formula = ARENA_NEW(work->arena, const Expr *, n);
    for (size_t i = 0; i < n; i++)
        if (form->values.items[i] != form->keys.items[i])
            closed.formula[i] = tidy_formula(&work->assumptions, form->values.items[i]);
    for (size_t i = 0; i < form->equations.count; i++)
        expr_list_add(work->arena, &closed.equations,
                      tidy_equation(&work->assumptions, form->equations.items[i]));

    return arena_copy(work->arena, &closed, 1, sizeof closed);
}

// A closed form whose conditions hold now gives a point of a family, which is not listed.
static bool exists_now(const FormSearch *work, const ClosedForm *form) {
    const ExprPoint start = model_start(work->model);
    bool exists = form->equations.count == 0;
    for (size_t i = 0; i < form->exists_if.count && exists; i++)
        exists = expr_evaluate(form->exists_if.items[i], &start) == 1;
    return exists;
}

typedef struct {
    ClosedForm *closed; // NULL if it is not to be shown
    const Root *root;   // the first point that it is shown for, or NULL
    bool is_present, has_jacobian;
} FormMatch;

static void open_site(const FormSearch *work, const Root *root, Site *site) {
    site_open(site, &work->dynamics, root, work->assumptions.budget);
    give_parameters(work, &site->point);
}

// The most explicit of the forms that give the point, or their count if none does.
static size_t form_of(const FormSearch *work, const Solver *solver, const Root *root,
                      FormMatch *matches) {
    Site site;
    open_site(work, root, &site);
    size_t best = solver->form_count, fewest = SIZE_MAX;
    for (size_t f = 0; f < solver->form_count; f++) {
        if (!gives_point(&solver->forms[f], &site))
            continue;
        matches[f].is_present = true;
        if (solver->forms[f].equations.count < fewest)
            best = f, fewest = solver->forms[f].equations.count;
    }
    arena_free(site.arena);
    return best;
}

static void add_stability(const FormSearch *work, const Problem *form, FormMatch match) {
    Site site = {0};
    if (match.root)
        open_site(work, match.root, &site);
    match.closed->stable_if = stable_if(work, form, match.root ? &site.point : NULL);
    arena_free(site.arena);
}

// The conditions for stability cost most, so they wait until every point has its formula.
static void match_forms(const FormSearch *work, const Solver *solver, const Root *roots,
                        Equilibria *result) {
    const PpmBudget budget = work->assumptions.budget;
    FormMatch *matches = ARENA_NEW(work->scratch, FormMatch, solver->form_count);
    for (size_t k = 0; k < result->point_count && !ppm_budget_spent(budget); k++) {
        Equilibrium *point = &result->points[k];
        const size_t f = form_of(work, solver, &roots[k], matches);
        if (f == solver->form_count)
            continue;
        if (!matches[f].closed)
            matches[f] = (FormMatch){close_form(work, &solver->forms[f], true), &roots[k], true,
                                     point->has_kind || !point->caveat.kind ||
                                         point->caveat.kind == CAVEAT_UNRESOLVED ||
                                         point->stability == PPM_STABLE};
        point->form = matches[f].closed;
    }
    for (size_t f = 0; f < solver->form_count && !ppm_budget_spent(budget); f++) {
        ClosedForm *form =
            matches[f].is_present ? NULL : close_form(work, &solver->forms[f], false);
        if (!form || exists_now(work, form))
            continue;
        matches[f] = (FormMatch){.closed = form, .has_jacobian = true};
        ARENA_PUSH(work->arena, result->absent, result->absent_count, form);
    }
    for (size_t f = 0; f < solver->form_count && !ppm_budget_spent(budget); f++)
        if (matches[f].has_jacobian)
            add_stability(work, &solver->forms[f], matches[f]);
}

void find_closed_forms(Arena *arena, const Root *roots, PpmBudget budget, Equilibria *result) {
    const Model *model = result->model;
    FormSearch work = {
        .arena = arena, .scratch = arena_new(), .model = model, .assumptions.budget = budget};
    choose_symbols(&work, true, result);
    if (work.dynamics.meaning.totals.count != result->totals.count)
        choose_symbols(&work, false, result);
    result->piecewise = work.dynamics.meaning.uses & USES_SWITCH;
    BallPoint precise = ball_point(work.scratch, model->pool, 4L * FIRST_PRECISION);
    work.precise = &precise;
    Problem *problem = &work.dynamics.problem;
    problem->positive = result->assumed_positive;
    work.assumptions =
        (Assumptions){arena, model->pool, problem->positive, budget, model_start(model).params};

    Solver solver = solver_new(work.scratch, model->pool, model->state_count,
                               ppm_budget_share(budget, SOLVING_SHARE));
    solver.generic = true;
    give_parameters(&work, &solver.constants);
    solver_run(&solver, problem);
    match_forms(&work, &solver, roots, result);
    result->forms_cut_short =
        solver.gap_count || work.dynamics.meaning.totals.shortfall || ppm_budget_spent(budget);
    arena_free(work.scratch);
}
