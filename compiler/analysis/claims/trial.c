// Verdicts, and the words for them.
#include "compiler/analysis/claims/trial.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/derive.h"
#include "compiler/algebra/poly/fraction.h"
#include "compiler/algebra/simplify.h"
#include "compiler/algebra/term.h"
#include "compiler/base/text.h"
#include "compiler/prove/sign/terms.h"

#include <string.h>

enum { LONGEST_COORDINATE = 40, MOST_FACTORED = 6, SHORT_ENOUGH = 90 };

// The methods each leave a share of the time to those that follow, so some is always left over.
static const double SPENT_SHARE = 0.5, SIMPLIFYING_SHARE = 0.1;
static const double TELLING_ALLOWANCE = 1.6;

void conclude(const Trial *trial, ClaimVerdict verdict, const char *format, ...) {
    Text text = {.arena = trial->arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    trial->result->verdict = verdict;
    trial->result->reason = text_string(&text);
}

void refute_at(const Trial *trial, Point point, const char *what) {
    trial->result->counterexample = named_point(trial, point);
    conclude(trial, CLAIM_FAILS, "%s at %s", what, point_text(trial, point));
}

void refute_by_value(const Trial *trial, Point point, const char *prefix, const char *name,
                     const Expr *e) {
    const double value = constant_value(region_at(&trial->region, e, point));
    refute_at(trial, point,
              arena_format(trial->region.arena, "%s: %s is %.6g", prefix, name, value));
}

void leave_open(const Trial *trial, const char *what) {
    if (ppm_budget_left(trial->region.budget) < (1 - SPENT_SHARE) * trial->seconds)
        conclude(trial, CLAIM_UNDECIDED,
                 "the time budget of %g s did not suffice to prove or refute that %s",
                 trial->seconds, what);
    else
        conclude(trial, CLAIM_UNDECIDED, "it could be neither proved nor refuted that %s", what);
}

const Expr *along_solutions(const Trial *trial, const Expr *e, const Expr *const *rates) {
    const Region *region = &trial->region;
    ExprMap tangents = {.arena = region->arena};
    for (size_t i = 0; i < region->count; i++)
        expr_map_put(&tangents, region->axes[i].variable,
                     i < trial->model->state_count ? rates[i] : expr_integer(region->pool, 1));
    return expr_derive_along(region->pool, e, &tangents);
}

const Expr *named_change(const Trial *trial) {
    const Model *model = trial->model;
    const Expr **rates = ARENA_NEW(trial->region.arena, const Expr *, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        rates[i] = model->states[i].rate;
    const Expr *change = along_solutions(trial, trial->claim->function, rates);
    return change->uses & USES_DELAYED ? NULL : change;
}

// `b`, if its text is shorter than `allowance` times that of `a`.
static const Expr *shorter(const Trial *trial, const Expr *a, const Expr *b, double allowance) {
    const double limit = allowance * (double)strlen(trial_text(trial, a));
    return b->kind != EXPR_UNDEFINED && (double)strlen(trial_text(trial, b)) < limit ? b : a;
}

// Multiplied out in the offsets from the centre.
static const Expr *about_centre(const Region *region, const Expr *e) {
    ExprPool *pool = region->pool;
    Point out = ARENA_NEW(region->arena, const Expr *, region->count);
    Point back = ARENA_NEW(region->arena, const Expr *, region->count);
    for (size_t i = 0; i < region->count; i++) {
        const Axis *axis = &region->axes[i];
        out[i] = axis->centre ? expr_add(pool, axis->variable, axis->centre) : NULL;
        back[i] = axis->centre ? expr_sub(pool, axis->variable, axis->centre) : NULL;
    }
    const ExprList terms = terms_of(region, region_at(region, e, out));
    return region_at(region, expr_sum(pool, terms.items, terms.count), back);
}

static bool is_polynomial(const Region *region, const Expr *e) {
    const ExprList nodes = expr_nodes(region->arena, &e, 1);
    for (size_t i = 0; i < nodes.count; i++)
        if (nodes.items[i]->kind == EXPR_POWER && is_varying(nodes.items[i]) &&
            expr_is_negated(nodes.items[i]->args[1]))
            return false;
    return is_rational(region, e);
}

// Factors and offsets from the centre show the sign, so they are worth some length.
static const Expr *telling_form(const Trial *trial, const Region *region, const Expr *part) {
    const Expr *telling = region_axes_in(region, part).count <= MOST_FACTORED
                              ? expr_factored(region->pool, part, region->budget)
                              : part;
    const bool has_factors = expr_factors(&telling).count > 1 || telling->kind == EXPR_POWER;
    if (is_polynomial(region, part))
        telling = shorter(trial, telling, about_centre(region, part),
                          has_factors ? 1 : TELLING_ALLOWANCE);
    return shorter(trial, part, telling, TELLING_ALLOWANCE);
}

void show_derivative(const Trial *trial, const char *name, const Expr *e, const Expr *other) {
    const Region region = region_sharing_time(trial->region, SIMPLIFYING_SHARE);
    ExprPool *pool = region.pool;
    const Separation split = separate(&region, terms_of(&region, e));
    const Expr *best = expr_factored(pool, split.constant, region.budget);
    for (size_t i = 0; i < split.parts.count; i++)
        best = expr_add(pool, best, telling_form(trial, &region, split.parts.items[i]));
    const Expr *plain = ppm_budget_spent(region.budget) ? e : expr_simplify(pool, e);
    best = shorter(trial, shorter(trial, e, plain, 1), best, TELLING_ALLOWANCE);
    if (other && strlen(trial_text(trial, best)) > SHORT_ENOUGH && !ppm_budget_spent(region.budget))
        best = shorter(trial, best, shorter(trial, other, expr_simplify(pool, other), 1), 1);
    trial->result->derivative_name = name;
    trial->result->derivative = best;
}

Jumps jumps_of(const Trial *trial, const Expr *const *list, size_t count) {
    const ExprList nodes = expr_nodes(trial->region.arena, list, count);
    Jumps jumps = JUMPS_NONE;
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *node = nodes.items[i];
        if (!is_varying(node))
            continue;
        if (node->kind == EXPR_COMPARE && node->index >= RELATION_EQUAL)
            return JUMPS_ON_THIN_SETS;
        if (call_info(node)->smoothness == CALL_JUMPS && trial->model->is_map)
            return JUMPS_ON_THIN_SETS;
        if (node->kind == EXPR_COMPARE || call_info(node)->smoothness >= CALL_JUMPS)
            jumps = JUMPS_ACROSS;
    }
    return jumps;
}

bool check_in_domain(const Trial *trial) {
    for (size_t i = 0; i < trial->claim->value_count; i++) {
        const ClaimValue *value = &trial->values[i];
        const int side = side_of_domain(&trial->region, value->variable->index, value->value);
        if (!side)
            continue;
        conclude(trial, side == SIGN_UNKNOWN ? CLAIM_UNDECIDED : CLAIM_FAILS,
                 "%s = %s %s outside the domain", axis_label(trial, value->variable->index),
                 trial_text(trial, value->value), side == SIGN_UNKNOWN ? "may lie" : "lies");
        return false;
    }
    return true;
}

const char *trial_text(const Trial *trial, const Expr *e) {
    return expr_text(trial->region.arena, e, &trial->model->names);
}

const char *axis_label(const Trial *trial, size_t axis) {
    return axis < trial->model->state_count ? trial->model->states[axis].name : "t";
}

const char *point_text(const Trial *trial, Point point) {
    Text text = {.arena = trial->region.arena};
    for (size_t i = 0, named = 0; i < trial->region.count && named <= MOST_NAMED; i++) {
        if (!point[i])
            continue;
        const char *value = trial_text(trial, point[i]);
        if (strlen(value) > LONGEST_COORDINATE)
            value = arena_format(text.arena, "%.17g", constant_value(point[i]));
        if (named++ == MOST_NAMED)
            text_add(&text, ", …");
        else
            text_format(&text, "%s%s = %s", text.length ? ", " : "", axis_label(trial, i), value);
    }
    return text_string(&text);
}

NamedValues named_point(const Trial *trial, Point point) {
    const size_t n = trial->region.count;
    const char **names = ARENA_NEW(trial->arena, const char *, n);
    NamedValues named = {names, ARENA_NEW(trial->arena, double, n), 0};
    for (size_t i = 0; i < n; i++) {
        if (!point[i])
            continue;
        names[named.count] = axis_label(trial, i);
        named.values[named.count++] = constant_value(point[i]);
    }
    return named;
}
