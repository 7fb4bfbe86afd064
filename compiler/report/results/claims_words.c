// The sentence for each finding about a claim.
#include "compiler/report/results/claims_writers.h"

#include "compiler/prove/sign/region.h"
#include "compiler/report/results/diagram_writers.h"
#include "compiler/report/results/equilibria_writers.h"

#include <string.h>

enum { LONGEST_COORDINATE = 40, EIGENVALUES_SHOWN = 4 };

#define STABILITY "the equilibrium {nearest}{family,} is {stability}: {grounds}"
#define LYAPUNOV "V is 0 at the point, positive elsewhere, and "
#define DULAC(sign, other)                                                        \
    "div(H f) is " sign " almost everywhere inside the {plane}, and never " other \
    ", so no cycle lies there"

// Those that are inapplicable or fruitless complete the opening that claim_reason() gives them.
// NOLINTBEGIN(bugprone-suspicious-missing-comma): with designators, no comma can go missing
static const char *const sentences[] = {
    [FINDING_HAS_EVENTS] =
        "a model with events, whose equations do not say all that its solutions do",
    [FINDING_HAS_DELAYS] =
        "a model with delays, whose rates depend on the past as well as on the state",
    [FINDING_IS_MAP] = "a map, which has no derivative in time",
    [FINDING_HOPF_OF_MAP] =
        "a map; its counterpart there is a torus point, which `ppm bifurcation` finds",
    [FINDING_IS_FORCED] = "a model that depends on time t",
    [FINDING_FUNCTION_OF_TIME] = "a function of time t",
    [FINDING_RATE_UNDEFINED] = "the equation of {state} has no value with these parameters",
    [FINDING_CLAIM_UNDEFINED] = "a part of the claim has no value with these parameters",
    [FINDING_TOO_LARGE] = "the expressions grew too large to examine",
    [FINDING_OUTSIDE] = "{state} = {e} lies outside the domain",
    [FINDING_PERHAPS_OUTSIDE] = "{state} = {e} may lie outside the domain",

    [FINDING_EQUILIBRIUM] = "there is an equilibrium at {nearest}{family}",
    [FINDING_NO_EQUILIBRIUM] = "no equilibrium lies there{instead}",
    [FINDING_EQUILIBRIUM_OPEN] = "an equilibrium lies there",
    [FINDING_TOTAL_MAY_BE_MISSING] = "the search for conserved totals was cut short, so it is not "
                                     "known which points lie on the initial state's level",
    [FINDING_STABILITY_AGREES] = STABILITY,
    [FINDING_STABILITY_DIFFERS] = STABILITY,
    [FINDING_EXAMPLE_DIFFERS] = STABILITY,
    [FINDING_ONE_FOUND_DIFFERS] = STABILITY "; but another may lie as near",
    [FINDING_STABILITY_UNKNOWN] =
        "there is an equilibrium at {nearest}, but {undecided}: {spectrum}",

    [FINDING_SPECIAL_POINT] = "there is a {point}{cycle} at {nearest}",
    [FINDING_NO_SPECIAL_POINT] = "no {point} lies there; {further}{nearest}",
    [FINDING_LOCATED_COARSELY] =
        "there is a {point}{cycle} at {nearest}, but it is not located finely enough to compare",
    [FINDING_SEARCH_INCOMPLETE] =
        "no {point} was found there, and {further}{nearest}, but the search is incomplete ({gap})",
    [FINDING_CYCLE_FLIP_UNSEEN] =
        "no {point} was found there, but only cycles born at Hopf points nearby are followed",
    [FINDING_FLIP_WITH_DELAYS] = "a flow with delays",
    [FINDING_NO_ROOM_TO_FLIP] = "flips belong to maps, and to the cycles of flows in three or more "
                                "states; a flow in {space} has no period doubling",

    [FINDING_V_FALLS] = LYAPUNOV "decreases strictly",
    [FINDING_V_NEVER_GROWS] = LYAPUNOV "never grows; whether it decreases strictly was not settled",
    [FINDING_V_FLAT_AT] =
        LYAPUNOV "never grows; it does not decrease strictly, as {V'} is 0 at {at}",
    [FINDING_V_FLAT_SOMEWHERE] = LYAPUNOV "never grows; it does not decrease strictly",
    [FINDING_V_CONSTANT] = LYAPUNOV "constant along solutions; it does not decrease strictly",
    [FINDING_V_UNDEFINED] = "V has no value at {at}",
    [FINDING_V_NOT_ZERO] = "V is not 0 at the point: it is {value} at {at}",
    [FINDING_V_NEGATIVE] = "V is not positive: it is {value} at {at}",
    [FINDING_V_ZERO_ELSEWHERE] = "V is not positive everywhere else: it is 0 at {at}",
    [FINDING_V_GROWS] = "V grows: {V'} is {value} at {at}",
    [FINDING_V_GROWS_WHERE_HELD] =
        "V grows along the edge of the domain, where a state is held: {V'} is {value} at {at}",
    [FINDING_V_NEEDS_STATE] = "the point leaves out a state on which the value of V there depends",
    [FINDING_V_ZERO_OPEN] = "V is 0 at the point",
    [FINDING_V_CONTINUITY_OPEN] = "V is continuous where {e} may be 0",
    [FINDING_V_BOUNDARY_OPEN] = "V is continuous up to the boundary",
    [FINDING_V_SIGN_OPEN] = "V is positive away from the point",
    [FINDING_GROWTH_OPEN] = "V never grows",
    [FINDING_GROWTH_ON_FACE_OPEN] = "V never grows where {at}",
    [FINDING_GROWTH_ON_EDGES_OPEN] = "V never grows along the edges of the domain",
    [FINDING_GROWTH_AT_TIES_OPEN] = "V never grows where the model tests for equality",

    [FINDING_DIV_POSITIVE] = DULAC("positive", "negative"),
    [FINDING_DIV_NEGATIVE] = DULAC("negative", "positive"),
    [FINDING_DIV_CHANGES_SIGN] =
        "div(H f) changes sign: it is {other value} at {other}, and {value} at {at}",
    [FINDING_DIV_ZERO] = "div(H f) is 0 everywhere, as at {at}",
    [FINDING_DIV_ZERO_IN_PART] = "div(H f) is 0 throughout a part of the domain, as at {at}",
    [FINDING_NOT_INVARIANT] = "the plane is not invariant: {state}' is {value} at {at}",
    [FINDING_H_UNDEFINED_ON_PLANE] = "H has no value at {at}",
    [FINDING_H_UNDEFINED] = "H is not smooth: it has no value at {at}",
    [FINDING_H_HAS_POLE] = "H is not smooth: its divisor {e} changes sign in the domain",
    [FINDING_NOT_A_PLANE] = "{free} free states, only to a plane; name one as in `on z = 0`",
    [FINDING_RATE_MAY_JUMP] =
        "the criterion needs continuous rates, and that of {state} may not be so where {e} is 0",
    [FINDING_INVARIANCE_OPEN] = "{state}' is 0 on the plane",
    [FINDING_H_SMOOTHNESS_OPEN] = "H is smooth where {e} may be 0",
    [FINDING_DIV_SIGN_OPEN] = "div(H f) keeps one sign",
    [FINDING_DIV_ZEROS_OPEN] = "div(H f) is 0 almost nowhere",

    [FINDING_W_BOUNDED] = "W' + eta*W <= mu throughout the domain with eta = {eta} and mu = {mu}, "
                          "so in the long run W is at most {mu/eta}",
    [FINDING_W_ESCAPES] =
        "for every eta > 0, W' + eta*W grows without bound along {other} as {s} grows",
    [FINDING_W_BOUND_OPEN] = "W' + eta*W has an upper bound for some eta > 0",
};
// NOLINTEND(bugprone-suspicious-missing-comma)

const char *claim_verdict_word(const Judgement *judgement) {
    static const char *const words[] = {
        [CLAIM_UNDECIDED] = "undecided", [CLAIM_HOLDS] = "holds", [CLAIM_FAILS] = "fails"};
    return words[finding_verdict(judgement->finding.kind)];
}

const char *claim_derivative_name(const Model *model, const ModelClaim *claim) {
    if (claim->kind == CLAIM_LYAPUNOV)
        return model->is_map ? "V(t + 1) - V(t)" : "V'";
    return claim->kind == CLAIM_DULAC ? "div(H f)" : "W'";
}

// "x = 1, y = 1/3", of the coordinates that are not NULL.
static const char *point_phrase(Arena *arena, const ExprNames *names, size_t n, Point point) {
    Text text = {.arena = arena};
    for (size_t i = 0, named = 0; point && i <= n && named <= STATES_IN_SENTENCE; i++) {
        if (!point[i])
            continue;
        const char *value = expr_text(arena, point[i], names);
        if (strlen(value) > LONGEST_COORDINATE && !(point[i]->uses & USES_SYMBOL))
            value = arena_format(arena, "%.17g", constant_value(point[i]));
        if (named++ == STATES_IN_SENTENCE)
            list_add(&text, "…");
        else
            list_add(&text, "%s = %s", i < n ? names->states[i] : "t", value);
    }
    return text_string(&text);
}

// What there is instead of the equilibrium claimed.
static const char *instead_phrase(Arena *arena, const Model *model, const Finding *finding,
                                  const char *nearest) {
    const Equilibria *all = finding->all;
    Text text = {.arena = arena};
    if (finding->e)
        text_format(&text, " (%s = %.10g is outside the domain)",
                    model->states[finding->state].name, constant_value(finding->e));
    for (size_t k = 0; k < all->totals.count; k++)
        text_format(
            &text, "%s the conserved %s has its initial value, %.10g", k ? " and" : " while",
            expr_text(arena, all->totals.items[k].sum, &model->names), all->totals.items[k].level);
    if (finding->nearest)
        text_format(&text, "; the nearest%s%s is %s", all->family_count ? " isolated one" : "",
                    all->complete ? "" : " that was found", nearest);
    else if (all->complete && !all->family_count)
        text_add(&text, "; the domain holds none at all");
    if (all->family_count)
        text_format(&text, "; there is also %s of them, %s", family_noun(arena, &all->families[0]),
                    family_description(arena, model, &all->families[0]));
    return text_string(&text);
}

static const char *spectrum_phrase(Arena *arena, const Model *model, const Equilibrium *point) {
    if (!point->eigenvalue_count && point->stability == PPM_UNSTABLE &&
        equilibrium_lacks_budget(point))
        return "one of its roots grows";
    if (!point->eigenvalue_count)
        return point->caveat.kind ? equilibrium_note(arena, model, point) : "";
    return arena_format(arena, "its %s %s",
                        point->eigenvalue_count > 1 ? "eigenvalues are" : "eigenvalue is",
                        equilibrium_eigenvalues(arena, point, EIGENVALUES_SHOWN));
}

static const char *gap_phrase(const Bifurcation *search) {
    PpmError error;
    if (bifurcation_refusal(search, &error))
        return arena_format(search->arena, "%s", error.message);
    const Sentences notes = bifurcation_notes(search);
    return notes.count ? notes.items[notes.count - 1] : "";
}

// For the claims that name a point: an equilibrium, or a special point.
static const char *fill_for_point(Arena *arena, const Model *model, const Judgement *judgement) {
    const Finding *finding = &judgement->finding;
    const char *nouns[] = {[CLAIM_HOPF] = "Hopf point",
                           [CLAIM_FOLD] = "fold",
                           [CLAIM_BRANCH] = "branch point",
                           [CLAIM_FLIP] = model->is_map ? "flip" : "flip of a cycle"};
    const char *nearest =
        finding->located ? arena_format(arena, "%s = %.10g", model->params[finding->param].name,
                                        finding->value + 0.0)
                         : state_phrase(arena, model, finding->nearest, STATES_IN_SENTENCE, 10);
    const char *spectrum = spectrum_phrase(arena, model, &finding->equilibrium);
    const char *distance = finding->equilibrium.stability == PPM_STABLE
                               ? "the distance from it falls all around it"
                               : "the distance from it rises nearby";
    const PhraseField fields[] = {
        {"{state}", model->states[finding->state].name},
        {"{nearest}", nearest},
        {"{family}", finding->in_family ? ", one of a family" : ""},
        {"{family,}", finding->in_family ? ", one of a family," : ""},
        {"{instead}", finding->all ? instead_phrase(arena, model, finding, nearest) : ""},
        {"{stability}", ppm_stability_name(finding->equilibrium.stability)},
        {"{undecided}", equilibrium_lacks_budget(&finding->equilibrium)
                            ? "its stability is not known"
                            : "linearisation cannot decide its stability"},
        {"{spectrum}", spectrum},
        {"{grounds}", finding->by_distance ? distance : spectrum},
        {"{point}", nouns[judgement->claim->kind]},
        {"{cycle}",
         finding->period ? arena_format(arena, " of a cycle of period %d", finding->period) : ""},
        {"{further}", finding->located ? "the nearest found is at " : "none was found further off"},
        {"{gap}", finding->search ? gap_phrase(finding->search) : "The budget ran out."},
        {"{space}", model->state_count == 1 ? "one state" : "the plane"},
        {NULL, NULL}};
    return phrase_fill(arena, sentences[finding->kind], fields);
}

// For the claims about a function: V, H or W.
static const char *fill_for_function(Arena *arena, const Model *model, const Judgement *judgement) {
    const Finding *finding = &judgement->finding;
    const Expr *eta = finding->eta, *mu = finding->mu;
    const char *letter = "s"; // for the parameter of a curve
    while (model_find(model, letter))
        letter = arena_format(arena, "%s_", letter);
    const ExprNames names = {model->names.states, model->names.params, &letter};
    const PhraseField fields[] = {
        {"{state}", model->states[finding->state].name},
        {"{e}", finding->e ? expr_text(arena, finding->e, &names) : ""},
        {"{at}", point_phrase(arena, &names, model->state_count, finding->at)},
        {"{other}", point_phrase(arena, &names, model->state_count, finding->other)},
        {"{value}", arena_format(arena, "%.6g", finding->value)},
        {"{other value}", arena_format(arena, "%.6g", finding->other_value)},
        {"{V'}", claim_derivative_name(model, judgement->claim)},
        {"{plane}", judgement->claim->value_count ? "invariant plane" : "domain"},
        {"{free}", arena_format(arena, "%zu", model->state_count - judgement->claim->value_count)},
        {"{eta}", eta ? expr_text(arena, eta, &names) : ""},
        {"{mu}", eta ? expr_text(arena, mu, &names) : ""},
        {"{mu/eta}", eta ? expr_text(arena, expr_div(model->pool, mu, eta), &names) : ""},
        {"{s}", letter},
        {NULL, NULL}};
    return phrase_fill(arena, sentences[finding->kind], fields);
}

const char *claim_reason(Arena *arena, const Model *model, const Judgement *judgement) {
    const ClaimEvidence evidence = finding_evidence(judgement->finding.kind);
    const char *words =
        (judgement->claim->function ? fill_for_function : fill_for_point)(arena, model, judgement);
    if (evidence == EVIDENCE_INAPPLICABLE)
        return arena_format(arena, "this kind of claim does not apply to %s", words);
    if (evidence != EVIDENCE_FRUITLESS)
        return words;
    if (!judgement->finding.short_of_budget)
        return arena_format(arena, "it could be neither proved nor refuted that %s", words);
    return arena_format(arena, "the budget did not suffice to prove or refute that %s", words);
}
