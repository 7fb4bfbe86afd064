// The names of the things in a diagram.
#include "runtime/stability/diagram.h"

const char *ppm_point_name(PpmPointType type) {
    static const char *const names[] = {
        [PPM_REGULAR] = "",
        [PPM_FOLD] = "fold",
        [PPM_BRANCH_POINT] = "branch",
        [PPM_HOPF] = "hopf",
        [PPM_FLIP] = "flip",
        [PPM_TORUS] = "torus",
        [PPM_CORNER] = "corner",
        [PPM_CYCLE_FOLD] = "cycle-fold",
        [PPM_CYCLE_BRANCH] = "cycle-branch",
        [PPM_CYCLE_FLIP] = "cycle-flip",
        [PPM_CYCLE_TORUS] = "cycle-torus",
        [PPM_CUSP] = "cusp",
        [PPM_BOGDANOV_TAKENS] = "bogdanov-takens",
        [PPM_BAUTIN] = "bautin",
        [PPM_YIELD_PEAK] = "yield-peak",
    };
    return names[type];
}

const char *ppm_criticality_name(PpmCriticality criticality) {
    static const char *const names[] = {NULL, "supercritical", "subcritical", "degenerate"};
    return names[criticality];
}

const char *ppm_branch_name(const PpmBranch *branch) {
    if (branch->kind == PPM_CURVE)
        return ppm_point_name(branch->curve_of);
    return branch->kind == PPM_CYCLES ? "cycles" : "equilibria";
}

const char *ppm_end_name(PpmEnd end) {
    static const char *const names[] = {
        [PPM_END_RANGE] = "range",         [PPM_END_DOMAIN] = "domain",
        [PPM_END_CLOSED] = "closed",       [PPM_END_UNBOUNDED] = "unbounded",
        [PPM_END_HOPF] = "hopf",           [PPM_END_PERIOD] = "infinite-period",
        [PPM_END_FREQUENCY] = "frequency", [PPM_END_UNFINISHED] = "unfinished",
    };
    return names[end];
}
