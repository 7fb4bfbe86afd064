// CVODE's clock starts from 0 at each reset, so that its first tiny steps are not lost beside a
// large t. Linear systems are solved densely for small models, by KLU for large sparse ones, and by
// GMRES where the Jacobian was too large to compile.
#include "runtime/integrate/smooth/methods.h"
#include "runtime/integrate/smooth/sundials_versions.h"

enum { ALWAYS_DENSE = 24, DENSE_BY_DIFFERENCES = 300, KRYLOV_SIZE = 30, RETRY = 1 };

// The error of a BDF step is what it estimates, where the explicit pairs do better than theirs.
static const double TIGHTER = 0.02, TIGHTEST = 2e-14;
// A short way along the slope, as a share of an explicit step.
static const double FIRST_REACH = 1e-3;
// CVODE's own limit of 7 failed error tests lets a step shrink by only a few orders.
enum { MOST_FAILED_TESTS = 20, MOST_IDLE_STEPS = 200 };

struct PpmStiff {
    PpmPath *path;
    PpmFlow *flow;
    const PpmScale *scale;
    size_t n;
    SUNContext context;
    void *cvode;
    N_Vector state, derivative;
    SUNMatrix matrix;
    SUNLinearSolver solver;
    PpmJacobian jacobian;
    bool sparse, symbolic;
    double origin, h;
    double fastest;
    double *beside;  // the state a step away, which with the present one gives each state's size
    double *damping; // each state's own rate of return
};

static int rate(double t, N_Vector z, N_Vector slope, void *context) {
    const PpmStiff *stiff = context;
    ppm_flow_rate(stiff->flow, stiff->origin + t, N_VGetArrayPointer(z), N_VGetArrayPointer(slope));
    return ppm_all_finite(N_VGetArrayPointer(slope), stiff->n) ? 0 : RETRY;
}

static int weigh(N_Vector z, N_Vector weights, void *context) {
    const PpmStiff *stiff = context;
    const double rtol = fmax(TIGHTER * stiff->path->problem->options.rtol, TIGHTEST);
    // CVODE averages the squared errors, which would let one state of many be far off.
    const double crowding = fmin(sqrt((double)stiff->n), rtol / TIGHTEST);
    double *out = N_VGetArrayPointer(weights);
    (void)z;
    ppm_scale_tolerances(stiff->scale, stiff->beside, stiff->h, stiff->damping, rtol / crowding,
                         out);
    for (size_t i = 0; i < stiff->n; i++)
        out[i] = 1 / out[i];
    return 0;
}

static void measure(PpmStiff *stiff) {
    const PpmJacobian *jacobian = &stiff->jacobian;
    stiff->fastest = 0;
    for (size_t j = 0; j < stiff->n; j++) {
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
    const size_t n = stiff->n;
    (void)slope, (void)spare1, (void)spare2, (void)spare3;
    ppm_jacobian_evaluate(&stiff->jacobian, stiff->flow, stiff->origin + t, N_VGetArrayPointer(z));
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
    const size_t n = stiff->n;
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
    stiff->state = PPM_SUN_NEW(stiff->context, N_VNew_Serial, (sunindextype)stiff->n);
    stiff->derivative = PPM_SUN_NEW(stiff->context, N_VNewEmpty_Serial, (sunindextype)stiff->n);
    stiff->cvode = ppm_sun_quiet_bdf(stiff->context);
    if (!stiff->state || !stiff->derivative || !stiff->cvode)
        return false;
    N_VConst(0, stiff->state);
    return !CVodeInit(stiff->cvode, rate, 0, stiff->state) &&
           !CVodeSetUserData(stiff->cvode, stiff) && !CVodeWFtolerances(stiff->cvode, weigh) &&
           !CVodeSetStabLimDet(stiff->cvode, SUNTRUE) && !CVodeSetMaxHnilWarns(stiff->cvode, -1) &&
           !CVodeSetMaxErrTestFails(stiff->cvode, MOST_FAILED_TESTS) && make_solver(stiff);
}

PpmStiff *ppm_stiff_new(PpmPath *path, PpmFlow *flow, const PpmScale *scale) {
    const PpmProblem *problem = path->problem;
    PpmStiff *stiff = PPM_TAKE(problem->memory, PpmStiff, 1);
    if (!stiff)
        return NULL;
    *stiff = (PpmStiff){path,
                        flow,
                        scale,
                        problem->n,
                        .symbolic = problem->model->jacobian,
                        .beside = ppm_numbers(problem, problem->n),
                        .damping = ppm_numbers(problem, problem->n)};
    if (!problem->memory->failed &&
        (!stiff->symbolic || ppm_jacobian_prepare(&stiff->jacobian, problem)) &&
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

bool ppm_stiff_restart(PpmStiff *stiff, double explicit_h) {
    PpmPath *path = stiff->path;
    double *slope = N_VGetArrayPointer(stiff->state);
    stiff->origin = path->t;
    stiff->h = 0;
    stiff->fastest = INFINITY;
    // Until there is a last step, a state at 0 takes its size from a short way along the slope.
    const double reach =
        FIRST_REACH * (explicit_h > 0 ? explicit_h : PPM_BRIEF_SHARE * path->problem->until);
    ppm_flow_rate(stiff->flow, path->t, path->z, slope);
    ppm_segment_line(&path->segment, path->t, reach, path->z, slope);
    for (size_t i = 0; i < stiff->n; i++)
        stiff->beside[i] = path->z[i] == 0 ? reach * slope[i] : path->z[i];
    memset(stiff->damping, 0, stiff->n * sizeof(double));
    ppm_copy(N_VGetArrayPointer(stiff->state), path->z, stiff->n);
    // The symbolic Jacobian is of one side of a threshold, not of the slide along it.
    const bool symbolic = stiff->symbolic && (stiff->sparse || !stiff->flow->switches->slide_count);
    return ppm_all_finite(path->segment.terms + stiff->n, stiff->n) &&
           !CVodeReInit(stiff->cvode, 0, stiff->state) &&
           (!stiff->matrix || !CVodeSetJacFn(stiff->cvode, symbolic ? fill_matrix : NULL));
}

// Taylor's series at the step's start is the polynomial that CVODE itself interpolates with.
static bool take_polynomial(PpmStiff *stiff, double end) {
    PpmSegment *segment = &stiff->path->segment;
    double factor = 1;
    CVodeGetLastOrder(stiff->cvode, &segment->degree);
    for (int k = 0; k <= segment->degree; k++) {
        double *terms = segment->terms + (size_t)k * stiff->n;
        N_VSetArrayPointer(terms, stiff->derivative);
        if (CVodeGetDky(stiff->cvode, end - stiff->h, k, stiff->derivative))
            return false;
        for (size_t i = 0; i < stiff->n; i++)
            terms[i] *= factor;
        factor *= stiff->h / (k + 1);
    }
    ppm_segment_from_powers(segment);
    return ppm_all_finite(segment->terms, ((size_t)segment->degree + 1) * stiff->n);
}

bool ppm_stiff_step(PpmStiff *stiff, double stop, double longest) {
    PpmPath *path = stiff->path;
    const double last = stop - stiff->origin, start = path->t - stiff->origin;
    // Only the first step looks at this, to guess its own length.
    const double aim = fmin(last, start + (1 / FIRST_REACH) * path->segment.h);
    double end = start;
    CVodeSetMaxStep(stiff->cvode, isfinite(longest) ? longest : 0);
    // Steps too short to move the run's own clock are taken together.
    for (int tries = 0; stiff->origin + end <= path->t; tries++)
        if (tries == MOST_IDLE_STEPS || CVodeSetStopTime(stiff->cvode, last) ||
            CVode(stiff->cvode, aim, stiff->state, &end, CV_ONE_STEP) < 0)
            return false;
    CVodeGetLastStep(stiff->cvode, &stiff->h);
    if (!take_polynomial(stiff, end))
        return false;
    const double t = end >= last || stop - (stiff->origin + end) < ppm_time_slack(stop)
                         ? stop
                         : stiff->origin + end;
    path->segment.t = path->t;
    path->segment.h = t - path->t;
    path->t = t;
    ppm_copy(stiff->beside, path->z, stiff->n);
    ppm_copy(path->z, N_VGetArrayPointer(stiff->state), stiff->n);
    path->stats.steps[PPM_BDF]++;
    return true;
}

double ppm_stiff_ratio(const PpmStiff *stiff) {
    return stiff->h * stiff->fastest;
}
