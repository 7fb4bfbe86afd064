// The runtime's API, and each of its paths once under the sanitizers.
#include "compiler/backend/engine.h"
#include "compiler/model/load.h"
#include "runtime/integrate/delays.h"
#include "runtime/integrate/run.h"
#include "runtime/sweep/sweep.h"
#include "tests/unit/unit.h"

static int open_arena(void **state) {
    *state = arena_new();
    return 0;
}

static int close_arena(void **state) {
    arena_free(*state);
    return 0;
}

static const Engine *compile(Arena *arena, const char *text) {
    PpmError error = {0};
    const Model *model =
        model_load_bytes(arena, "m.ppm", text, strlen(text), &(LoadOptions){0}, stderr);
    assert_non_null(model);
    const Engine *engine = engine_for_sweep(model, PPM_ENGINE_AUTO, NULL, &error);
    assert_non_null(engine);
    return engine;
}

static void release(void *run) {
    ppm_run_free(run);
}

static PpmRun *started(Arena *arena, const char *text, double until) {
    PpmError error = {0};
    PpmRun *run =
        ppm_run_new(compile(arena, text)->host.model, &(PpmOptions){.until = until}, &error);
    assert_non_null(run);
    arena_defer(arena, release, run);
    assert_int_equal(ppm_run_start(run, &error), PPM_OK);
    return run;
}

static double first_state_at(PpmRun *run, double t) {
    double row[64];
    PpmError error = {0};
    if (ppm_run_sample(run, t, row, &error))
        fail_msg("%s", error.message);
    return row[0];
}

static void each_path_reaches_its_closed_form(void **state) {
    const struct {
        const char *model;
        double until, want;
    } cases[] = {
        {"state x = 1\nx' = x*(t - 100)", 200, 1},
        {"state x = 1 in real\nx' = -1e7*(x - cos(t)) - sin(t)", 10, cos(10)},
        {"state x[1..40] = 1\nx[1]' = -x[1]/2\nx[i]' = 1e5*(x[i - 1] - x[i])", 2, exp(-1)},
        {"state u = 1 in real\nhistory u = 0\nu' = -u(t - 1)", 10, 19223.0 / 362880},
        {"state x = 1\nx' = -x(t - 1e-9)", 10, exp(-10)},
        {"state x = 1\nx' = -0.5*x(floor(t))", 5, 1.0 / 32},
        {"state x = 0.1\nx' = x*(1 - x)\nharvest h from x = if(x > 0.5, 2*x, 0)", 50, 0.5},
        {"state x = 0\nx' = 1\nwhen x > 1: x = 0.25\nevery 3: x = x/2", 3.25, 0.625},
        {"state x = 1\nx' = t - 2\nharvest h from x = 1", 5, 2},
        {"state x = 1, y = 0, z = 0\nx' = y*z/(y + z) - x\ny' = 0\nz' = 0", 1, exp(-1)},
        {"state x = 1\nx(t + 1) = x + x(t - 1)", 10, 144},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        PpmRun *run = started(*state, cases[i].model, cases[i].until);
        const double got = first_state_at(run, cases[i].until);
        const PpmStats work = ppm_run_stats(run);
        assert_near(got, cases[i].want, 1e-6);
        // No part may remember a run, whether that was finished or left half way.
        for (int halves = 1; halves <= 2; halves++) {
            assert_int_equal(ppm_run_start(run, &(PpmError){0}), PPM_OK);
            const double again = first_state_at(run, halves * cases[i].until / 2);
            assert_true(halves < 2 || again == got);
        }
        assert_int_equal(ppm_run_stats(run).evaluations, work.evaluations);
    }
}

static void a_run_can_be_set_and_started_again(void **state) {
    PpmRun *run = started(*state, "state x = K/2\nparam r = 1, K = 2*r\nx' = r*x*(1 - x/K)", 3);
    PpmError error = {0};
    uint64_t seed = 4;
    for (int trial = 0; trial < 50; trial++) {
        const double r = 0.1 + 3 * unit_random(&seed), t = 3 * unit_random(&seed);
        assert_int_equal(ppm_run_set(run, "r", r, &error), PPM_OK);
        assert_int_equal(ppm_run_start(run, &error), PPM_OK);
        assert_near(first_state_at(run, t), 2 * r / (1 + exp(-r * t)), 1e-7);
    }
}

static void misuse_is_refused(void **state) {
    PpmRun *run = started(*state, "state x = 1\nparam rate = 1\nx' = -rate*x", 2);
    PpmError error = {0};
    double row[1];
    assert_near(first_state_at(run, 1), exp(-1), 1e-7);
    assert_int_equal(ppm_run_sample(run, 0.5, row, &error), PPM_BAD_INPUT);
    assert_int_equal(ppm_run_sample(run, 3, row, &error), PPM_BAD_INPUT);
    assert_int_equal(ppm_run_set(run, "rtae", 1, &error), PPM_BAD_INPUT);
    assert_non_null(strstr(error.message, "`rate`"));
    assert_int_equal(ppm_run_set(run, "x", -1, &error), PPM_OK);
    assert_int_equal(ppm_run_start(run, &error), PPM_BAD_INPUT);
    assert_int_equal(ppm_run_sample(run, 0, row, &error), PPM_BAD_INPUT);
}

static void history_is_bounded_by_the_delay(void **state) {
    PpmRun *run =
        started(*state, "state x = 0.5\nx' = 2*x*(1 - x(t - 1))\nevery 3: x = 0.9*x", 3000);
    assert_true(first_state_at(run, 3000) > 0);
    assert_true(ppm_run_stats(run).steps[PPM_RK8] > 5000);
    const PpmDelays *delays = ppm_run_stepper(run);
    assert_true(delays->history.room < 100 && delays->break_room < 100);
}

typedef struct {
    const PpmSweep *sweep;
    size_t next;
} Checker;

// The logistic equation at rest has the exponent -r, and every other measure is 1.
static bool check_outcome(void *context, size_t point, const PpmOutcome *outcome) {
    Checker *checker = context;
    const double r = ppm_sweep_value(checker->sweep, point, 0);
    assert_int_equal(point, checker->next++);
    assert_int_equal(outcome->count, ppm_sweep_width(checker->sweep));
    for (size_t k = 0; k < outcome->count; k++)
        assert_near(outcome->values[k], checker->sweep->measure == PPM_LYAPUNOV ? -r : 1, 1e-6);
    return true;
}

static bool go_on(void *context) {
    return context;
}

static void sweeps_deliver_in_order(void **state) {
    const PpmHost *host = &compile(*state, "state x = 0.1\nparam r = 1\nx' = r*x*(1 - x)")->host;
    for (unsigned trial = 0; trial < 8; trial++) {
        const PpmMeasure measure = (PpmMeasure)(trial / 2);
        const PpmLaneNeed need = {measure == PPM_LYAPUNOV, measure != PPM_LYAPUNOV};
        const PpmSweep sweep = {.model = host->model,
                                .lanes = trial % 2 ? host->lanes(host->context, need) : NULL,
                                .options = {.rtol = 1e-8, .until = 60},
                                .settings = (double[]){NAN, NAN},
                                .axes = {{0, 1, 2, 100}},
                                .axis_count = 1,
                                .measure = measure,
                                .transient = -1,
                                .exponents = 1,
                                .end = 100,
                                .stride = 1,
                                .threads = 3};
        Checker checker = {&sweep, 0};
        PpmError error = {0};
        assert_true(sweep.lanes || trial % 2 == 0);
        assert_int_equal(ppm_sweep(&sweep, &(PpmConsumer){check_outcome, go_on, &checker}, &error),
                         PPM_OK);
        assert_int_equal(checker.next, 100);
    }
}

static void a_budget_stops_a_run(void **state) {
    PpmRun *run = started(*state, "state x = 1 in real, y = 0 in real\nx' = y\ny' = -x", 1e9);
    PpmContext context = {0};
    PpmError error = {0};
    double row[2];
    ppm_run_limit(run, ppm_budget(&context, 0.001));
    assert_int_equal(ppm_run_sample(run, 1e9, row, &error), PPM_FAILED);
    assert_non_null(strstr(error.message, "used up its budget"));
    context.cancelled = true;
    ppm_run_limit(run, ppm_budget(&context, 1000));
    assert_int_equal(ppm_run_start(run, &error), PPM_OK);
    assert_int_equal(ppm_run_sample(run, 1, row, &error), PPM_FAILED);
    assert_non_null(strstr(error.message, "cancelled"));
}

static bool count_outcome(void *context, size_t point, const PpmOutcome *outcome) {
    *(size_t *)context = point + 1;
    return !outcome->failed;
}

static void a_budget_stops_a_sweep_whatever_the_threads(void **state) {
    const PpmHost *host = &compile(*state, "state x = 0.1\nparam r = 1\nx' = r*x*(1 - x)")->host;
    size_t reached[2] = {0};
    for (size_t trial = 0; trial < 2; trial++) {
        PpmContext context = {0};
        PpmError error = {0};
        const PpmSweep sweep = {.model = host->model,
                                .settings = (double[]){NAN, NAN},
                                .axes = {{0, 1, 2, 100000}},
                                .axis_count = 1,
                                .end = 100000,
                                .stride = 1,
                                .threads = 1 + 2 * trial,
                                .budget = ppm_budget(&context, 0.01)};
        const PpmConsumer consumer = {count_outcome, go_on, &reached[trial]};
        assert_int_equal(ppm_sweep(&sweep, &consumer, &error), PPM_FAILED);
        assert_true(ppm_budget_spent(sweep.budget));
    }
    assert_true(reached[0] > 0);
    assert_int_equal(reached[0], reached[1]);
}

// A kind of stepper that the runtime does not have: jumps of one individual, each after the mean
// wait. It takes the model's rate, and leaves the rest to the driver.
static void jumps_init(void *self, PpmPath *path) {
    *(PpmPath **)self = path;
}

static void jumps_nothing(void *self) {
    (void)self;
}

static PpmStatus jumps_restart(void *self) {
    (void)self;
    return PPM_OK;
}

static PpmStatus jumps_step(void *self, double stop) {
    PpmPath *path = *(PpmPath **)self;
    double rate = 0;
    ppm_call(path->problem, path->problem->model->rate, path->t, path->z, &rate);
    path->segment.t = path->t;
    path->segment.h = 1 / rate;
    path->segment.terms[0] = path->z[0];
    path->t = fmin(stop, path->t + 1 / rate);
    path->z[0] += path->t < stop;
    return PPM_OK;
}

static PpmStatus jumps_row(void *self, double t, double *z, double *states, double *columns) {
    (void)self, (void)t, (void)columns;
    states[0] = z[0];
    return PPM_OK;
}

// At the rate 1 + x the k-th jump comes at the k-th harmonic number: H(10) < 3 < H(11), H(82) < 5.
static void a_new_kind_of_stepper_plugs_in(void **state) {
    static const PpmStepper jumps = {sizeof(PpmPath *), jumps_init, jumps_nothing, jumps_nothing,
                                     jumps_restart,     jumps_step, jumps_row};
    const PpmModel *model = compile(*state, "state x = 0\nx' = 1 + x")->host.model;
    PpmError error = {0};
    PpmRun *run = ppm_run_with(&jumps, model, &(PpmOptions){.until = 5}, &error);
    arena_defer(*state, release, run);
    assert_int_equal(ppm_run_start(run, &error), PPM_OK);
    assert_near(first_state_at(run, 3), 10, 0);
    assert_near(first_state_at(run, 5), 82, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_path_reaches_its_closed_form),
        cmocka_unit_test(a_run_can_be_set_and_started_again),
        cmocka_unit_test(misuse_is_refused),
        cmocka_unit_test(history_is_bounded_by_the_delay),
        cmocka_unit_test(sweeps_deliver_in_order),
        cmocka_unit_test(a_budget_stops_a_run),
        cmocka_unit_test(a_budget_stops_a_sweep_whatever_the_threads),
        cmocka_unit_test(a_new_kind_of_stepper_plugs_in),
    };
    return cmocka_run_group_tests(tests, open_arena, close_arena);
}
