// CVODE's clock starts from 0 at each reset, so that its first tiny steps are not lost beside a
// large t. Linear systems are solved densely for small models, by KLU for large sparse ones, and by
// GMRES where the Jacobian was too large to compile.
#include "runtime/integrate/flow_jacobian.h"
#include "runtime/integrate/run.h"
#include "runtime/integrate/sundials_versions.h"

#include <stdlib.h>

enum { ALWAYS_DENSE = 24, DENSE_BY_DIFFERENCES = 300, KRYLOV_SIZE = 30, RETRY = 1 };

// The error of a BDF step is what it estimates, where the explicit pairs do better than theirs.
static const double TIGHTER = 0.02, TIGHTEST = 2e-14;

struct PpmStiff {
    PpmRun *run;
    SUNContext context;
    void *cvode;
    N_Vector state, derivative;
    SUNMatrix matrix;
    SUNLinearSolver solver;
    PpmJacobian jacobian;
    bool sparse, symbolic, fresh;
    double origin, h;
    double fastest;
    double *beside;  // the state a step away, which with the present one gives each state's size
    double *damping; // each state's own rate of return
};

static int rate(double t, N_Vector z, N_Vector slope, void *context) {
    const PpmStiff *stiff = context;
    ppm_flow_rate(stiff->run, stiff->origin + t, N_VGetArrayPointer(z), N_VGetArrayPointer(slope));
    return ppm_all_finite(N_VGetArrayPointer(slope), stiff->run->n) ? 0 : RETRY;
}

static int weigh(N_Vector z, N_Vector weights, void *context) {
    const PpmStiff *stiff = context;
    const PpmRun *run = stiff->run;
    const double rtol = fmax(TIGHTER * run->options.rtol, TIGHTEST);
    // CVODE averages the squared errors, which would let one state of many be far off.
    const double crowding = fmin(sqrt((double)run->n), rtol / TIGHTEST);
    double *out = N_VGetArrayPointer(weights);
    (void)z;
    ppm_scale_tolerances(run, stiff->beside, stiff->h, stiff->damping, rtol / crowding, out);
    for (size_t i = 0; i < run->n; i++)
        out[i] = 1 / out[i];
    return 0;
}

static void measure(PpmStiff *stiff) {
    const PpmJacobian *jacobian = &stiff->jacobian;
    stiff->fastest = 0;
    for (size_t j = 0; j < stiff->run->n; j++) {
        double sum = 0;
        for (size_t k = jacobian->starts[j]; k < jacobian->starts[j + 1]; k++)
            sum += fabs(jacobian->values[k]);
        stiff->fastest = ppm_greater(stiff->fastest, sum);
        stiff->damping[j] = fabs(jacobian->values[jacobian->diagonal[j]]);
    }
}

static int fill_matrix(double t, N_Vector z, N_Vector slope, SUNMatrix matrix, void *context,
                       N_Vector spare1, N_Vector spare2, N_Vector spare3) {
    PpmStiff *stiff = context;
    const PpmJacobian *jacobian = &stiff->jacobian;
    const size_t n = stiff->run->n;
    (void)slope, (void)spare1, (void)spare2, (void)spare3;
    ppm_jacobian_evaluate(stiff->run, &stiff->jacobian, stiff->origin + t, N_VGetArrayPointer(z));
    measure(stiff);
    for (size_t j = 0; j < n; j++) {
        for (size_t k = jacobian->starts[j]; k < jacobian->starts[j + 1]; k++) {
            if (stiff->sparse) {
                SM_INDEXVALS_S(matrix)[k] = (sunindextype)jacobian->rows[k];
                SM_DATA_S(matrix)[k] = jacobian->values[k];
            } else {
                SM_COLUMN_D(matrix, j)[jacobian->rows[k]] = jacobian->values[k];
            }
        }
    }
    for (size_t j = 0; stiff->sparse && j <= n; j++)
        SM_INDEXPTRS_S(matrix)[j] = (sunindextype)jacobian->starts[j];
    return 0;
}

static bool make_solver(PpmStiff *stiff) {
    const size_t n = stiff->run->n;
    const sunindextype size = (sunindextype)n;
    const size_t filled = stiff->symbolic ? stiff->jacobian.starts[n] : 0;
    stiff->sparse = stiff->symbolic && n > ALWAYS_DENSE && filled < n * n / 3;
    if (stiff->sparse) {
        stiff->matrix =
            PPM_SUN_NEW(stiff->context, SUNSparseMatrix, size, size, (sunindextype)filled, CSC_MAT);
        stiff->solver =
            stiff->matrix ? PPM_SUN_NEW(stiff->context, SUNLinSol_KLU, stiff->state, stiff->matrix)
                          : NULL;
        if (stiff->solver) // AMD; the default ordering fills in badly beside a dense row
            SUNLinSol_KLUSetOrdering(stiff->solver, 0);
    } else if (stiff->symbolic || n <= DENSE_BY_DIFFERENCES) {
        stiff->matrix = PPM_SUN_NEW(stiff->context, SUNDenseMatrix, size, size);
        stiff->solver = stiff->matrix ? PPM_SUN_NEW(stiff->context, SUNLinSol_Dense, stiff->state,
                                                    stiff->matrix)
                                      : NULL;
    } else {
        stiff->solver =
            PPM_SUN_NEW(stiff->context, SUNLinSol_SPGMR, stiff->state, SUN_PREC_NONE, KRYLOV_SIZE);
    }
    return stiff->solver && !CVodeSetLinearSolver(stiff->cvode, stiff->solver, stiff->matrix);
}

static bool make_cvode(PpmStiff *stiff) {
    stiff->state = PPM_SUN_NEW(stiff->context, N_VNew_Serial, (sunindextype)stiff->run->n);
    stiff->derivative =
        PPM_SUN_NEW(stiff->context, N_VNewEmpty_Serial, (sunindextype)stiff->run->n);
    stiff->cvode = ppm_sun_quiet_bdf(stiff->context);
    if (!stiff->state || !stiff->derivative || !stiff->cvode)
        return false;
    N_VConst(0, stiff->state);
    return !CVodeInit(stiff->cvode, rate, 0, stiff->state) &&
           !CVodeSetUserData(stiff->cvode, stiff) && !CVodeWFtolerances(stiff->cvode, weigh) &&
           !CVodeSetStabLimDet(stiff->cvode, SUNTRUE) && !CVodeSetMaxHnilWarns(stiff->cvode, -1) &&
           !CVodeSetMaxErrTestFails(stiff->cvode, 20) && make_solver(stiff);
}

PpmStiff *ppm_stiff_new(PpmRun *run) {
    PpmStiff *stiff = PPM_TAKE(&run->memory, PpmStiff, 1);
    if (!stiff)
        return NULL;
    *stiff = (PpmStiff){.run = run,
                        .symbolic = run->model->jacobian,
                        .beside = PPM_TAKE(&run->memory, double, run->n),
                        .damping = PPM_TAKE(&run->memory, double, run->n)};
    if (!run->memory.failed && (!stiff->symbolic || ppm_jacobian_prepare(run, &stiff->jacobian)) &&
        ppm_sun_context_new(&stiff->context) && make_cvode(stiff))
        return stiff;
    ppm_stiff_free(stiff);
    return NULL;
}

void ppm_stiff_free(PpmStiff *stiff) {
    if (!stiff || !stiff->context)
        return;
    CVodeFree(&stiff->cvode);
    SUNLinSolFree(stiff->solver);
    SUNMatDestroy(stiff->matrix);
    N_VDestroy(stiff->state);
    N_VDestroy(stiff->derivative);
    SUNContext_Free(&stiff->context);
}

void ppm_stiff_reset(PpmStiff *stiff) {
    stiff->fresh = true;
}

static bool start_afresh(PpmStiff *stiff) {
    PpmRun *run = stiff->run;
    double *slope = N_VGetArrayPointer(stiff->state);
    stiff->fresh = false;
    stiff->origin = run->t;
    stiff->h = 0;
    stiff->fastest = INFINITY;
    // Until there is a last step, a state at 0 takes its size from a short way along the slope.
    const double reach = 1e-3 * (run->rk.h > 0 ? run->rk.h : 1e-6 * run->values.until);
    ppm_flow_rate(run, run->t, run->z, slope);
    ppm_segment_line(&run->segment, run->t, reach, run->z, slope);
    for (size_t i = 0; i < run->n; i++)
        stiff->beside[i] = run->z[i] == 0 ? reach * slope[i] : run->z[i];
    memset(stiff->damping, 0, run->n * sizeof(double));
    ppm_copy(N_VGetArrayPointer(stiff->state), run->z, run->n);
    // The symbolic Jacobian is of one side of a threshold, not of the slide along it.
    const bool symbolic = stiff->symbolic && (stiff->sparse || !run->switches.slide_count);
    return ppm_all_finite(run->segment.terms + run->n, run->n) &&
           !CVodeReInit(stiff->cvode, 0, stiff->state) &&
           (!stiff->matrix || !CVodeSetJacFn(stiff->cvode, symbolic ? fill_matrix : NULL));
}

// Taylor's series at the step's start is the polynomial that CVODE itself interpolates with.
static bool take_polynomial(PpmStiff *stiff, double end) {
    PpmRun *run = stiff->run;
    PpmSegment *segment = &run->segment;
    double factor = 1;
    CVodeGetLastOrder(stiff->cvode, &segment->degree);
    for (int k = 0; k <= segment->degree; k++) {
        double *terms = segment->terms + (size_t)k * run->n;
        N_VSetArrayPointer(terms, stiff->derivative);
        if (CVodeGetDky(stiff->cvode, end - stiff->h, k, stiff->derivative))
            return false;
        for (size_t i = 0; i < run->n; i++)
            terms[i] *= factor;
        factor *= stiff->h / (k + 1);
    }
    ppm_segment_from_powers(segment);
    return ppm_all_finite(segment->terms, ((size_t)segment->degree + 1) * run->n);
}

bool ppm_stiff_step(PpmStiff *stiff, double stop, double longest) {
    PpmRun *run = stiff->run;
    if (stiff->fresh && !start_afresh(stiff))
        return false;
    const double last = stop - stiff->origin, start = run->t - stiff->origin;
    // Only the first step looks at this, to guess its own length.
    const double aim = fmin(last, start + 1e3 * run->segment.h);
    double end = start;
    CVodeSetMaxStep(stiff->cvode, isfinite(longest) ? longest : 0);
    // Steps too short to move the run's own clock are taken together.
    for (int tries = 0; stiff->origin + end <= run->t; tries++)
        if (tries == 200 || CVodeSetStopTime(stiff->cvode, last) ||
            CVode(stiff->cvode, aim, stiff->state, &end, CV_ONE_STEP) < 0)
            return false;
    CVodeGetLastStep(stiff->cvode, &stiff->h);
    if (!take_polynomial(stiff, end))
        return false;
    const double t = end >= last || stop - (stiff->origin + end) < ppm_time_slack(stop)
                         ? stop
                         : stiff->origin + end;
    run->segment.t = run->t;
    run->segment.h = t - run->t;
    run->t = t;
    ppm_copy(stiff->beside, run->z, run->n);
    ppm_copy(run->z, N_VGetArrayPointer(stiff->state), run->n);
    run->stats.steps[PPM_BDF]++;
    return true;
}

double ppm_stiff_ratio(const PpmStiff *stiff) {
    return stiff->h * stiff->fastest;
}
