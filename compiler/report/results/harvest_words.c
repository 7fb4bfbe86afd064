// A yield curve in plain words.
#include "compiler/report/results/diagram_writers.h"

static void say_maximum(Sentences *out, const Harvest *harvest) {
    const PpmSample *msy = harvest->msy;
    const char *where = axes_text(&harvest->bifurcation, msy->params);
    if (harvest->limit == YIELD_RANGE)
        say(out,
            "The sustainable yield is greatest at the end of the range: %.7g, at %s. A wider range "
            "may give more.",
            msy->yield, where);
    else if (harvest->limit == YIELD_UNFINISHED)
        say(out,
            "The sustainable yield is greatest where its branch could be followed no further: "
            "%.7g, at %s.",
            msy->yield, where);
    else
        say(out, "The maximum sustainable yield is %.7g, at %s.", msy->yield, where);
    if (harvest->limit == YIELD_STABILITY)
        say(out, "Its limit is a loss of stability: %s.",
            msy->type == PPM_FOLD
                ? "there the equilibrium vanishes in a fold, so the maximum itself leaves no margin"
            : msy->type == PPM_HOPF || msy->type == PPM_TORUS || msy->type == PPM_FLIP
                ? "beyond it the populations oscillate"
                : "beyond it the equilibrium does not last");
    if (harvest->marginal)
        say(out,
            "No equilibrium with a yield is stable; this one is marginal, so a disturbance need "
            "not die away.");
}

static const char *manner(const Harvest *harvest, const PpmSample *sample, size_t what) {
    return sample->type == PPM_FOLD && harvest_amount(harvest, sample, what) > 0 ? "abruptly " : "";
}

Sentences harvest_sentences(const Harvest *harvest) {
    const Bifurcation *bifurcation = &harvest->bifurcation;
    const Model *model = bifurcation->model;
    Sentences out = {.arena = bifurcation->arena};
    if (harvest->msy && !harvest->cut_short && !bifurcation->finished)
        say(&out, "The search is unfinished, so what follows holds only among the equilibria that "
                  "it found.");
    if (harvest->msy && harvest->cut_short)
        say(&out,
            "The search is unfinished. The greatest yield that it found at a %s equilibrium is "
            "%.7g, at %s; the maximum may be greater.",
            harvest->marginal ? "marginal" : "stable", harvest->msy->yield,
            axes_text(bifurcation, harvest->msy->params));
    else if (harvest->msy)
        say_maximum(&out, harvest);
    else if (!bifurcation->finished)
        say(&out, "The search is unfinished, and found no stable equilibrium with a yield.");
    else
        say(&out, "No stable equilibrium gives a yield in this range.");
    for (size_t i = 0; i < model->state_count; i++)
        if (harvest->lost[i])
            say(&out, "%s is lost %sat %s.", model->states[i].name,
                manner(harvest, harvest->lost[i], i),
                axes_text(bifurcation, harvest->lost[i]->params));
    if (harvest->collapse)
        say(&out, "The yield collapses %sat %s; past that nothing is yielded.",
            manner(harvest, harvest->collapse, model->state_count),
            axes_text(bifurcation, harvest->collapse->params));
    else if (harvest->msy && !harvest->cut_short)
        say(&out, "No collapse was found within this range.");
    if (harvest->unstable_first)
        say(&out,
            "Above %s no equilibrium with a yield is stable, and oscillations may bring a crash "
            "sooner.",
            axes_text(bifurcation, harvest->last_stable->params));
    return out;
}
