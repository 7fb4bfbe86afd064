// Evaluates derivatives in balls. Where a piecewise function switches, there is a derivative only
// if every piece that meets there gives the same.
#include "compiler/analysis/equilibria/dynamics.h"

#include "compiler/algebra/derive.h"
#include "compiler/prove/roots/faces.h"
#include "compiler/prove/roots/piecewise.h"

// That may meet at a point, in one rate: they double with each switch.
enum { MOST_PIECES = 64 };

static int sign_at_site(void *context, const Expr *e) {
    Site *site = context;
    return ball_sign(ball_evaluate(&site->point, e));
}

void site_open(Site *site, const Dynamics *dynamics, const Root *root, PpmBudget budget) {
    Arena *arena = arena_new();
    *site = (Site){.dynamics = dynamics,
                   .root = root,
                   .arena = arena,
                   .pool = dynamics->problem.pool,
                   .point = ball_point(arena, dynamics->problem.pool, FIRST_PRECISION),
                   .approach = {dynamics->problem.pool, budget, &site->point, sign_at_site, site}};
    const ExprList states = dynamics->problem.unknowns, delayed = dynamics->meaning.delayed;
    for (size_t i = 0; i < states.count; i++)
        ball_give(&site->point, states.items[i], root->values + i);
    for (size_t i = 0; i < delayed.count; i++)
        ball_give(&site->point, delayed.items[i], root->values + delayed.items[i]->index);
}

bool site_is_zero(const Site *site, const Expr *state) {
    return arb_is_zero(site->root->values + state->index);
}

// What a switch comes to around the point; NULL if it switches there.
static const Expr *outcome_at(BallPoint *point, ExprPool *pool, const Expr *node) {
    const Switch choice = switch_of(pool, node);
    if (choice.test) {
        const int sign = ball_sign(ball_evaluate(point, choice.test));
        return abs(sign) == 1 ? choice.outcomes[sign + 1] : NULL;
    }
    arb_srcptr argument = ball_evaluate(point, stair_argument(pool, node));
    if (arb_contains_int(argument))
        return NULL;
    return stair_value(pool, node, expr_double(pool, floor(ball_middle(argument))));
}

const Expr *smooth_piece(BallPoint *point, ExprPool *pool, const Expr *e) {
    for (const Expr *node = switch_within(e); node; node = switch_within(e)) {
        const Expr *outcome = outcome_at(point, pool, node);
        if (!outcome)
            return NULL;
        e = expr_replace(pool, e, node, outcome);
    }
    return e;
}

// The value of a derivative whose formula may fail only here, as that of (1 - exp(-x))/x does at 0.
static arb_srcptr slope_at(Site *site, const Expr *slope) {
    arb_srcptr value = ball_evaluate(&site->point, slope);
    if (arb_is_finite(value))
        return value;
    const ExprList states = site->dynamics->problem.unknowns;
    ExprPool *pool = site->pool;
    slope = expr_undelayed(pool, slope);
    for (size_t i = 0; i < states.count && !arb_is_finite(value); i++) {
        if (!site_is_zero(site, states.items[i]) ||
            expr_replace(pool, slope, states.items[i], expr_integer(pool, 0))->kind !=
                EXPR_UNDEFINED)
            continue;
        Limit limit;
        slope = expr_on_face(&site->approach, slope, (ExprList){states.items + i, 1}, &limit);
        if (!slope)
            break;
        value = ball_evaluate(&site->point, slope);
    }
    return value;
}

typedef struct {
    Site *site;
    Linearisation *linear;
    ExprList states;
    size_t row;
    int pieces; // that have been seen in this row
} GradientRow;

static arb_ptr entry_for(const GradientRow *work, const Expr *variable) {
    const Linearisation *linear = work->linear;
    const size_t matrix =
        variable->kind == EXPR_DELAYED ? 1 + expr_list_find(linear->times, variable->args[0]) : 0;
    size_t column = variable->index < linear->size ? variable->index : linear->size - 1;
    while (work->states.items[column]->index != variable->index)
        column--;
    return linear->matrices + (matrix * linear->size + work->row) * linear->size + column;
}

// Returns false if a derivative has no value.
static bool add_gradient(const GradientRow *work, const Expr *piece) {
    Site *site = work->site;
    const Gradient gradient =
        expr_gradient(site->pool, piece, USES_STATE | USES_DELAYED, site->dynamics->gradients);
    for (size_t i = 0; i < gradient.count; i++) {
        arb_srcptr slope = slope_at(site, gradient.items[i].derivative);
        if (!arb_is_finite(slope))
            return false;
        arb_set(entry_for(work, gradient.items[i].variable), slope);
    }
    return true;
}

// Whether two pieces have the same value and the same gradient here.
static bool pieces_agree(Site *site, const Expr *a, const Expr *b) {
    ExprPool *pool = site->pool;
    const Expr *difference = expr_sub(pool, a, b);
    const Gradient gradient =
        expr_gradient(pool, difference, USES_STATE | USES_DELAYED, site->dynamics->gradients);
    for (size_t i = 0; i <= gradient.count; i++) {
        arb_srcptr value = slope_at(site, i ? gradient.items[i - 1].derivative : difference);
        if (!arb_is_finite(value) || !arb_contains_zero(value))
            return false;
    }
    return true;
}

// A piece of `e` that has its value and gradient here; NULL if those that meet here differ.
static const Expr *common_piece(GradientRow *work, const Expr *e) {
    Site *site = work->site;
    ExprPool *pool = site->pool;
    const Expr *node = switch_within(e);
    if (!node)
        return e;
    const Expr *outcome = outcome_at(&site->point, pool, node);
    if (outcome)
        return common_piece(work, expr_replace(pool, e, node, outcome));
    const Switch choice = switch_of(pool, node);
    const Problem *problem = &site->dynamics->problem;
    const Interval *domain = problem_box(problem);
    if (!choice.test || !domain || ++work->pieces > MOST_PIECES)
        return NULL;
    // Only the sides that lie in the domain count.
    const Interval range =
        choice.test->uses & USES_DELAYED && choice.test->kind != EXPR_DELAYED
            ? INTERVAL_REAL
            : problem_enclose(problem, domain, expr_undelayed(pool, choice.test));
    const Expr *below = expr_replace(pool, e, node, choice.outcomes[range.lo < 0 ? 0 : 2]);
    const Expr *above = expr_replace(pool, e, node, choice.outcomes[range.hi > 0 ? 2 : 0]);
    below = common_piece(work, below);
    above = below ? common_piece(work, above) : NULL;
    if (!above || !pieces_agree(site, below, above))
        return NULL;
    const Expr *jump = expr_sub(pool, expr_replace(pool, e, node, choice.outcomes[1]), above);
    return arb_contains_zero(slope_at(site, jump)) ? above : NULL;
}

static void find_times(Site *site, Linearisation *linear) {
    ExprPool *pool = site->pool;
    const ExprList delayed = site->dynamics->meaning.delayed;
    for (size_t i = 0, count = 0; i < delayed.count; i++) {
        const Expr *node = delayed.items[i];
        if (expr_list_find(linear->times, node->args[0]) < count)
            continue;
        const Expr *lag = expr_sub(pool, expr_leaf(pool, EXPR_TIME, 0), node->args[0]);
        if (lag->uses & USES_TIME)
            linear->flaw.kind = CAVEAT_MOVING_DELAY;
        expr_list_add(site->arena, &linear->times, node->args[0]);
        ARENA_PUSH(site->arena, linear->lags, count, ball_middle(ball_evaluate(&site->point, lag)));
    }
}

Linearisation site_linearise(Site *site, ExprList states, ExprList rates) {
    Linearisation linear = {.size = states.count};
    find_times(site, &linear);
    linear.matrices = balls_new(site->arena, (linear.times.count + 1) * linear.size * linear.size);
    for (size_t row = 0; row < linear.size && !linear.flaw.kind; row++) {
        GradientRow work = {site, &linear, states, row, 0};
        const Expr *piece = common_piece(&work, rates.items[row]);
        if (!piece || !add_gradient(&work, piece))
            linear.flaw = (StabilityCaveat){.kind = piece ? CAVEAT_NO_DERIVATIVE : CAVEAT_KINK,
                                            .state = states.items[row]->index};
    }
    return linear;
}
