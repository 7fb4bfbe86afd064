// Chooses between an explicit method and CVODE as the run goes.
#include "runtime/integrate/smooth/methods.h"

enum {
    WORTH_SWITCHING = 400, // explicit steps still to go
    STIFF_REVIEW = 64,     // steps between reviews of whether CVODE pays
    FIRST_PATIENCE = 32,
};

// An explicit step costs about as much as this many of CVODE's. A step that is under this share of
// the fastest time scale is not held back by stiffness.
static const double EXPLICIT_COST = 3, NOT_STIFF = 0.1;

void ppm_methods_start(PpmMethodChoice *methods) {
    methods->rk.h = 0;
    methods->rk.worst = methods->not_before = methods->evidence = 0;
    methods->patience = FIRST_PATIENCE;
}

static PpmStatus enter_stiff(PpmMethodChoice *methods, PpmPath *path) {
    if (!methods->stiff && !path->problem->model->jacobian &&
        ppm_problem_recompile(path->problem, PPM_NEED_JACOBIAN, path->error))
        return PPM_FAILED;
    if (!methods->stiff)
        methods->stiff = ppm_stiff_new(path, methods->rk.flow, methods->rk.scale);
    if (!methods->stiff)
        return ppm_out_of_memory(path->error);
    path->implicit = methods->fresh = true;
    methods->stint_t = methods->review_t = path->t;
    methods->stint_step = methods->review_step = path->steps;
    return PPM_OK;
}

// Each stint that did not pay doubles the wait for the next, which bounds what trying can cost.
static void leave_stiff(PpmMethodChoice *methods, PpmPath *path) {
    const double steps = (double)(path->steps - methods->stint_step + 1);
    const bool paid = path->t - methods->stint_t > steps * methods->rk.h;
    methods->patience = paid ? FIRST_PATIENCE : 2 * methods->patience;
    methods->not_before = path->steps + methods->patience;
    methods->evidence = 0;
    path->implicit = false;
}

static bool wants_stiff(const PpmMethodChoice *methods, const PpmPath *path, double longest) {
    const PpmProblem *problem = path->problem;
    if (path->steps < methods->not_before)
        return false;
    if (problem->options.method != PPM_AUTO)
        return problem->options.method == PPM_BDF;
    return methods->evidence >= RK_ENOUGH_EVIDENCE && 2 * methods->rk.h < longest &&
           problem->until - path->t > WORTH_SWITCHING * methods->rk.h;
}

static bool stiff_pays(PpmMethodChoice *methods, const PpmPath *path) {
    if (path->problem->options.method == PPM_BDF ||
        path->steps < methods->review_step + STIFF_REVIEW)
        return true;
    const double mean = (path->t - methods->review_t) / STIFF_REVIEW;
    const bool warming_up = methods->review_step == methods->stint_step;
    methods->review_t = path->t;
    methods->review_step = path->steps;
    return warming_up ||
           (EXPLICIT_COST * mean > methods->rk.h && ppm_stiff_ratio(methods->stiff) > NOT_STIFF);
}

PpmStatus ppm_methods_step(PpmMethodChoice *methods, double stop, double longest) {
    PpmPath *path = methods->rk.path;
    if (!path->implicit && wants_stiff(methods, path, longest) && enter_stiff(methods, path))
        return PPM_FAILED;
    bool continuing = !methods->fresh;
    methods->fresh = false;
    if (path->implicit) {
        if (stiff_pays(methods, path) &&
            (continuing || ppm_stiff_restart(methods->stiff, methods->rk.h)) &&
            ppm_stiff_step(methods->stiff, stop, longest))
            return PPM_OK;
        // The explicit method gets past what CVODE cannot, or else says why not.
        leave_stiff(methods, path);
        continuing = false;
    }
    const PpmStatus status = ppm_explicit_step(&methods->rk, continuing, stop, longest);
    if (methods->rk.looked_stiff)
        methods->evidence += methods->evidence < RK_ENOUGH_EVIDENCE ? 2 : 0;
    else
        methods->evidence -= methods->evidence > 0;
    return status;
}
