// Sentences and phrases about equilibria.
#include "compiler/report/results/equilibria_words.h"

#include "compiler/base/text.h"

const char *equilibrium_verdict(Arena *arena, const Equilibrium *point) {
    const char *stability = ppm_stability_name(point->stability);
    if (!point->has_kind || point->kind == PPM_DEGENERATE)
        return stability;
    return arena_format(arena, "%s %s", stability, ppm_kind_name(point->kind));
}

const char *equilibrium_eigenvalues(Arena *arena, const Equilibrium *point, size_t most) {
    Text text = {.arena = arena};
    for (size_t i = 0, shown = 0; i < point->eigenvalue_count && shown <= most; i++) {
        const PpmEigenvalue value = point->eigenvalues[i];
        if (value.im < 0)
            continue;
        text_add(&text, shown ? ", " : "");
        if (shown++ == most)
            text_add(&text, "…");
        else if (value.im == 0)
            text_format(&text, "%.6g", value.re + 0.0);
        else if (value.re == 0)
            text_format(&text, "±%.6gi", value.im);
        else
            text_format(&text, "%.6g ± %.6gi", value.re, value.im);
    }
    return text_string(&text);
}

const char *family_noun(Arena *arena, const EquilibriumFamily *family) {
    if (family->dimension > 2)
        return arena_format(arena, "a %zu-dimensional family", family->dimension);
    const ExprList nodes = expr_nodes(arena, family->relations, family->relation_count);
    bool flat = true;
    for (size_t i = 0; i < nodes.count; i++) {
        const Expr *e = nodes.items[i];
        unsigned varying = 0;
        for (uint32_t k = 0; k < e->count; k++)
            varying += (e->args[k]->uses & USES_STATE) != 0;
        flat &=
            e->kind == EXPR_SUM || e->kind == EXPR_COMPARE || varying <= (e->kind == EXPR_PRODUCT);
    }
    if (family->dimension == 1)
        return flat ? "a line" : "a curve";
    return flat ? "a plane" : "a surface";
}

const char *equilibria_totals_sentence(Arena *arena, const Model *model, const Equilibria *found) {
    const size_t count = found->totals.count;
    if (count == 0)
        return NULL;
    Text text = {.arena = arena};
    for (size_t k = 0; k < count; k++)
        text_format(&text, "%s%s = %.10g",
                    !k              ? ""
                    : k + 1 < count ? ", "
                                    : " and ",
                    expr_text(arena, found->totals.items[k].shown_sum, &model->names),
                    found->totals.items[k].shown_level);
    text_format(
        &text, " %s conserved. Equilibria and their stability refer to %s, from the initial state.",
        count > 1 ? "are" : "is", count > 1 ? "these levels" : "this level");
    return text_string(&text);
}

const char *equilibria_summary(Arena *arena, const Equilibria *found) {
    const size_t points = found->point_count, families = found->family_count;
    Text text = {.arena = arena};
    if (points)
        text_format(&text, "%zu equilibri%s", points, points == 1 ? "um" : "a");
    if (families)
        text_format(&text, "%s%zu famil%s%s", points ? " and " : "", families,
                    families == 1 ? "y" : "ies", points ? "" : " of equilibria");
    if (!points && !families)
        text_add(&text, "No equilibria");
    if (found->complete) {
        text_format(&text, ". The list is proved complete%s.",
                    found->totals.count ? " on this level" : "");
        return text_string(&text);
    }
    text_add(&text, " found. The list is not proved complete. Left unsearched: ");
    for (size_t i = 0; i < found->unsearched_count; i++)
        text_format(&text, "%s%s", i ? "; " : "", found->unsearched[i]);
    text_add(&text, ".");
    return text_string(&text);
}
