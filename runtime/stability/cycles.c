// Branches of periodic orbits, from each Hopf point to wherever they end.
#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "runtime/stability/branch_tracer.h"
#include "runtime/stability/collocation.h"

enum { TURN };
enum { MOST_TRIES = 4000 }; // steps along a branch
enum { CLIMBS = 16 };       // halvings that leave 10 digits of a peak

// Of the budget left, what one branch may take while other Hopf points wait.
static const double BRANCH_SHARE = 0.5;
static const double UNBOUNDED = 1e4;       // in ceilings
static const double OFF_HOPF = 3e-3;       // in scales: the first cycle's size, less if that fails
static const double EDGE_PRECISION = 1e-3; // in scales; the end then moves onto its Hopf point,
static const double NEAR_HOPF = 0.02;      // which is within this, in place and period together
static const double STANDSTILL = 1e-7; // the parameter's part in a tangent, where its sign is noise

// An infinite period. A cycle lingers if it is slower than this; the parameter has settled if it
// moves less than this many scales, or the second where the march can go no further.
static const double LINGERING = 0.05, SETTLED = 1e-6, SETTLED_IF_STUCK = 1e-3;
static const double ENDLESS = 1e4; // times the first period
// A rate has fallen to this share of its first value, and the period has grown this many times.
static const double FADED_RATE = 1e-3, SLOWED = 100;

// A population dies out if it is below this many floors, or the second once a multiplier is at 1;
// and in a step it falls by this share, while the period changes by less than that.
static const double RARE = 3e-4, RARE_IF_MARGINAL = 0.1, FALLING = 0.01, STEADY_PERIOD = 1e-3;
static const double EXTRAPOLATED_AWAY = 0.01; // the share of a value that extrapolation cannot tell

typedef struct {
    PpmTracer *tracer;
    PpmOrbit orbit;
    PpmCurve curve;
    double *start, *heading, *margins;
    bool *followed;  // by special point: a branch of cycles starts or ends there
    double slowness; // of the last cycle: its least speed, in widths of itself a period
} Cycles;

static size_t point_count(const PpmOrbit *orbit) {
    return orbit->intervals * PPM_DEGREE;
}

static bool solve(void *context, PpmCurveNewton *newton) {
    return ppm_orbit_solve(&((Cycles *)context)->orbit, newton);
}

static double param_scale(PpmOrbit *orbit, const double *z) {
    ppm_orbit_go(orbit, z, 0, 0);
    return ppm_field_scale_of(orbit->field, orbit->place, orbit->n);
}

static void scale(void *context, const double *z, double *scales) {
    PpmOrbit *orbit = &((Cycles *)context)->orbit;
    const size_t n = orbit->n;
    scales[PPM_ORBIT_PARAM] = param_scale(orbit, z);
    scales[PPM_ORBIT_LOG_PERIOD] = 1;
    const double weight = sqrt((double)point_count(orbit));
    for (size_t at = 0; at < point_count(orbit) * n; at++)
        scales[PPM_ORBIT_POINTS + at] = orbit->units[at % n] * weight;
}

static void fit_units(PpmOrbit *orbit, const double *z) {
    for (size_t i = 0; i < orbit->n; i++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t point = 0; point < point_count(orbit); point++) {
            low = fmin(low, ppm_orbit_point(orbit, z, point)[i]);
            high = fmax(high, ppm_orbit_point(orbit, z, point)[i]);
        }
        const double size = fmax(fmax(-low, high), 10 * orbit->field->floors[i]);
        orbit->units[i] = orbit->logged[i] ? fmax(1, (high - low) / 2) : size;
    }
}

// The amplitude along the reference orbit, which turns negative past a Hopf point.
static double amplitude(const PpmOrbit *orbit, const double *z) {
    double sum = 0;
    for (size_t point = 1; point < point_count(orbit); point++)
        for (size_t i = 0; i < orbit->n; i++)
            sum += (ppm_orbit_point(orbit, z, point)[i] - ppm_orbit_point(orbit, z, 0)[i]) /
                   orbit->units[i] *
                   (ppm_orbit_point(orbit, orbit->reference, point)[i] -
                    ppm_orbit_point(orbit, orbit->reference, 0)[i]) /
                   orbit->units[i];
    return sum;
}

static void margins(void *context, const double *z, double *values) {
    Cycles *cycles = context;
    PpmOrbit *orbit = &cycles->orbit;
    const PpmSystem *system = orbit->field->system;
    for (size_t k = 0; k < system->margin_count; k++)
        values[k] = DBL_MAX;
    for (size_t point = 0; point < point_count(orbit); point++) {
        ppm_orbit_go(orbit, z, point / PPM_DEGREE, (double)(point % PPM_DEGREE) / PPM_DEGREE);
        ppm_field_margins(orbit->field, orbit->place, cycles->margins);
        for (size_t k = 0; k < system->margin_count; k++)
            if (k >= orbit->n || !orbit->logged[k])
                values[k] = fmin(values[k], cycles->margins[k]);
    }
    values[system->margin_count] = amplitude(orbit, z);
}

// Folds are seen both by the turn of the parameter and by a multiplier. The first fails in a canard
// explosion, where the parameter stands still to rounding, and the second beside a saddle.
static void measure(void *context, PpmNode *node, bool spectrum) {
    PpmOrbit *orbit = &((Cycles *)context)->orbit;
    const double turn = node->tangent[PPM_ORBIT_PARAM] / param_scale(orbit, node->z);
    if (!spectrum || fabs(turn) > STANDSTILL)
        node->tests[TURN] = turn;
    if (spectrum)
        ppm_orbit_multipliers(orbit, node->z, &node->spectrum);
}

static bool rebase(void *context, PpmNode *node) {
    Cycles *cycles = context;
    fit_units(&cycles->orbit, node->z);
    ppm_orbit_adapt(&cycles->orbit, node);
    cycles->curve.size = ppm_orbit_size(&cycles->orbit, cycles->orbit.intervals);
    ppm_copy(cycles->orbit.reference, node->z, cycles->curve.size);
    return true;
}

static double state_at(PpmOrbit *orbit, const double *z, double time, size_t state) {
    ppm_orbit_go_to_time(orbit, z, time);
    return ppm_field_observe(orbit->field, orbit->place)[state];
}

// The greatest value of sign × state near a time, by steps that halve.
static double climb(PpmOrbit *orbit, const double *z, size_t state, double sign, double time,
                    double step) {
    double best = sign * state_at(orbit, z, time, state);
    for (int round = 0; round < CLIMBS; round++)
        for (int side = -1; side <= 1; side += 2) {
            const double trial = time + side * ldexp(step, -round),
                         value = sign * state_at(orbit, z, trial, state);
            if (value > best) {
                best = value;
                time = trial;
                break;
            }
        }
    return sign * best;
}

// Fills in the mean, the extremes and the yield. `room` holds seven numbers for each state.
static void describe_orbit(Cycles *cycles, const double *z, PpmSample *sample, double *room) {
    PpmOrbit *orbit = &cycles->orbit;
    const size_t states = orbit->field->system->state_count;
    double *mean = room, *extremes = mean + states, *times = extremes + 2 * states,
           *steps = times + 2 * states;
    sample->yield = 0;
    for (size_t point = 0; point < point_count(orbit); point++) {
        const size_t j = point / PPM_DEGREE, k = point % PPM_DEGREE;
        const double width = ppm_orbit_width(orbit, j);
        ppm_orbit_go(orbit, z, j, orbit->gauss[k]);
        const double *values = ppm_field_observe(orbit->field, orbit->place);
        sample->yield += width * orbit->weights[k] * values[states];
        for (size_t e = 0; e < 2 * states; e++) {
            const size_t i = e < states ? e : e - states;
            const double value = values[i];
            mean[i] += width * orbit->weights[k] * value / 2;
            if (point == 0 || (e < states ? value < extremes[e] : value > extremes[e])) {
                extremes[e] = value;
                times[e] = orbit->mesh[j] + width * orbit->gauss[k];
                steps[e] = width / PPM_DEGREE;
            }
        }
    }
    for (size_t i = 0, e = states; i < states; i++, e++) {
        extremes[i] = climb(orbit, z, i, -1, times[i], steps[i]);
        extremes[e] = climb(orbit, z, i, 1, times[e], steps[e]);
    }
    sample->state = mean;
    sample->low = extremes;
    sample->high = extremes + states;
}

static void measure_slowness(Cycles *cycles, const double *z) {
    PpmOrbit *orbit = &cycles->orbit;
    const size_t n = orbit->n;
    double *low = orbit->spare, *high = low + n;
    cycles->slowness = INFINITY;
    for (size_t pass = 0; pass < 2; pass++)
        for (size_t j = 0; j < orbit->intervals; j++) {
            ppm_orbit_go(orbit, z, j, 0);
            ppm_field_rates(orbit->field, orbit->place);
            double speed = 0;
            for (size_t i = 0; i < n; i++) {
                low[i] = pass + j ? fmin(low[i], orbit->place[i]) : orbit->place[i];
                high[i] = pass + j ? fmax(high[i], orbit->place[i]) : orbit->place[i];
                speed = fmax(speed, fabs(orbit->field->rates[i]) / (high[i] - low[i]));
            }
            if (pass)
                cycles->slowness = fmin(cycles->slowness, speed * exp(z[PPM_ORBIT_LOG_PERIOD]));
        }
}

// The cycle's mean over time, as a point z.
static double *find_centre(Cycles *cycles, const double *z) {
    PpmOrbit *orbit = &cycles->orbit;
    double *centre = memset(cycles->tracer->start, 0, orbit->n * sizeof *centre);
    for (size_t point = 0; point < point_count(orbit); point++) {
        const size_t j = point / PPM_DEGREE, k = point % PPM_DEGREE;
        ppm_orbit_go(orbit, z, j, orbit->gauss[k]);
        for (size_t i = 0; i < orbit->n; i++)
            centre[i] += ppm_orbit_width(orbit, j) * orbit->weights[k] * orbit->place[i];
    }
    ppm_copy(centre + orbit->n, orbit->place + orbit->n, 2);
    return centre;
}

// The cycle lingers at an equilibrium, and its period has grown by a third while the parameter
// moved less than `tolerance`; or its period has grown out of all proportion.
static bool period_diverges(const Cycles *cycles, double tolerance) {
    const PpmBranch *branch = &cycles->tracer->branch;
    const PpmField *field = &cycles->tracer->field;
    const PpmSample *last = ppm_branch_end(branch, true);
    if (!(cycles->slowness < LINGERING))
        return false;
    const double reach = tolerance * ppm_field_scale_of(field, last->place, field->n);
    for (size_t i = branch->sample_count; i-- > 0;) {
        if (fabs(branch->samples[i].params[0] - last->params[0]) > reach)
            break;
        if (branch->samples[i].period < 0.75 * last->period)
            return true;
    }
    return last->period > ENDLESS * branch->samples[0].period;
}

// The period also diverges when the parameter is a rate, and falls to 0 at the end of the range.
static bool slows_to_rest(const Cycles *cycles) {
    PpmBranch *branch = &cycles->tracer->branch;
    const PpmSample *first = branch->samples, *last = first + branch->sample_count - 1;
    const PpmRange *range = &cycles->curve.ranges[0];
    const bool slows = (range->low == 0 || range->high == 0) &&
                       last->period > SLOWED * first->period &&
                       fabs(last->params[0]) < FADED_RATE * fabs(first->params[0]);
    branch->limit = slows ? 0 : branch->limit;
    return slows;
}

static const double *extrapolate(PpmTracer *tracer, size_t count, const double *from,
                                 const double *to, double share) {
    double *values = PPM_TAKE(tracer->workspace, double, count);
    for (size_t i = 0; values && i < count; i++) {
        const double value = to[i] + share * (to[i] - from[i]);
        values[i] = fabs(value) < EXTRAPOLATED_AWAY * fabs(to[i]) ? 0 : value;
    }
    return values ? values : to;
}

// When a population dies out all round the cycle, its logarithm would fall for ever. The last
// sample is then extrapolated to the cycle without it, where the two branches cross.
static bool sink_into_face(Cycles *cycles) {
    PpmTracer *tracer = cycles->tracer;
    const PpmField *field = &tracer->field;
    PpmSample *last = ppm_branch_end(&tracer->branch, true), *before = last - 1;
    const double least = last->stability == PPM_MARGINAL ? RARE_IF_MARGINAL : RARE;
    for (size_t i = 0; i < field->n && tracer->branch.sample_count > 2; i++) {
        if (!cycles->orbit.logged[i] ||
            last->place[i] > least * fmin(field->floors[i], tracer->branch.samples[0].place[i] /
                                                                PPM_FLOORS_PER_SIZE) ||
            before->place[i] < (1 + FALLING) * last->place[i] ||
            fabs(last->period / before->period - 1) > STEADY_PERIOD)
            continue;
        const double share = last->place[i] / (before->place[i] - last->place[i]);
        const size_t states = field->system->state_count;
        last->type = PPM_CYCLE_BRANCH;
        last->period += share * (last->period - before->period);
        last->params[0] += share * (last->params[0] - before->params[0]);
        last->place = extrapolate(tracer, field->width + 1, before->place, last->place, share);
        last->state = extrapolate(tracer, states, before->state, last->state, share);
        last->low = extrapolate(tracer, states, before->low, last->low, share);
        last->high = extrapolate(tracer, states, before->high, last->high, share);
        return true;
    }
    return false;
}

static PpmPointType classify(const Cycles *cycles, const PpmCurveEvent *event) {
    const PpmField *field = &cycles->tracer->field;
    const PpmNode *before = event->before, *after = event->after;
    if (event->abrupt)
        return PPM_REGULAR;
    if (event->value.im != 0)
        return PPM_CYCLE_TORUS;
    if (event->value.re < 0)
        return PPM_CYCLE_FLIP;
    if (event->test == TURN)
        return before->orientation == after->orientation ? PPM_CYCLE_FOLD : PPM_REGULAR;
    if (before->orientation != after->orientation)
        return PPM_CYCLE_BRANCH;
    if (before->tests[TURN] * after->tests[TURN] < 0)
        return PPM_REGULAR; // marked by the turn
    const bool onward = before->tests[TURN] * after->tests[TURN] > 0;
    return onward && memchr(field->pinned, true, field->n) ? PPM_CYCLE_BRANCH : PPM_CYCLE_FOLD;
}

static PpmEnd visit(void *context, const PpmNode *node, const PpmCurveEvent *event) {
    Cycles *cycles = context;
    PpmTracer *tracer = cycles->tracer;
    const PpmSpectrum *spectrum = &node->spectrum;
    const PpmPointType type = event ? classify(cycles, event) : PPM_REGULAR;
    if (event && type == PPM_REGULAR && !event->at_end)
        return PPM_END_UNFINISHED;
    measure_slowness(cycles, node->z);
    double *room = PPM_TAKE(tracer->workspace, double, 7 * tracer->field.system->state_count);
    PpmEigenvalue *multipliers = PPM_TAKE(tracer->workspace, PpmEigenvalue, spectrum->count);
    PpmSample *sample = ppm_tracer_sample(tracer, find_centre(cycles, node->z), 0);
    if (tracer->workspace->failed)
        return PPM_END_UNFINISHED;
    describe_orbit(cycles, node->z, sample, room);
    sample->type = type;
    sample->period = exp(node->z[PPM_ORBIT_LOG_PERIOD]);
    sample->stability = spectrum->stability;
    sample->unstable = spectrum->unstable;
    sample->multipliers = multipliers;
    sample->multiplier_count = spectrum->count;
    for (size_t i = 0; i < spectrum->count; i++)
        multipliers[i] = spectrum->values[i];
    tracer->branch.limit = sample->params[0];
    if (period_diverges(cycles, SETTLED) || slows_to_rest(cycles))
        return PPM_END_PERIOD;
    if (!event && sink_into_face(cycles))
        return PPM_END_DOMAIN;
    return ppm_field_excess(&tracer->field, sample->place) > UNBOUNDED ? PPM_END_UNBOUNDED
                                                                       : PPM_END_UNFINISHED;
}

// Sets `start` to the equilibrium, as an orbit, and `heading` to the oscillation about it.
static bool set_out(Cycles *cycles, const PpmSample *hopf) {
    PpmTracer *tracer = cycles->tracer;
    PpmOrbit *orbit = &cycles->orbit;
    PpmField *field = &tracer->field;
    const size_t n = field->n;
    ppm_field_pin(field, hopf->place, NULL);
    if (!ppm_mode_find(&tracer->mode, hopf->place, hopf->omega))
        return false;
    ppm_field_pin(field, hopf->place, tracer->mode.excited);
    orbit->intervals = PPM_FEWEST_INTERVALS;
    for (size_t j = 0; j <= orbit->intervals; j++)
        orbit->mesh[j] = (double)j / (double)orbit->intervals;
    cycles->curve.size = ppm_orbit_size(orbit, orbit->intervals);
    cycles->start[PPM_ORBIT_PARAM] = hopf->params[0];
    cycles->start[PPM_ORBIT_LOG_PERIOD] = log(hopf->period);
    cycles->heading[PPM_ORBIT_PARAM] = cycles->heading[PPM_ORBIT_LOG_PERIOD] = 0;
    for (size_t at = 0; at < point_count(orbit) * n; at++) {
        const size_t i = at % n, point = at / n, index = PPM_ORBIT_POINTS + at;
        const double x = hopf->place[i],
                     angle = 2 * M_PI * (double)point / (double)point_count(orbit);
        orbit->logged[i] = field->system->vanishes[i] && x > 0;
        cycles->start[index] = orbit->logged[i] ? log(x) : x;
        cycles->heading[index] =
            creal(tracer->mode.right[i] * cexp(I * angle)) / (orbit->logged[i] ? x : 1);
        orbit->reference[index] = cycles->start[index] + cycles->heading[index];
    }
    fit_units(orbit, cycles->start);
    return true;
}

static PpmSample as_cycle(const PpmSample *hopf) {
    PpmSample sample = *hopf;
    sample.low = sample.high = hopf->state;
    return sample;
}

// A branch whose cycles have shrunk to nothing ends on a Hopf point, which then needs no branch
// of its own.
static PpmEnd meet_hopf(Cycles *cycles) {
    const PpmTracer *tracer = cycles->tracer;
    PpmSample *last = ppm_branch_end(&tracer->branch, true);
    size_t nearest = SIZE_MAX;
    double least = NEAR_HOPF;
    if (last->type == PPM_CYCLE_BRANCH)
        return PPM_END_DOMAIN;
    for (size_t k = 0; k < tracer->diagram.point_count; k++) {
        const PpmSample *point = &tracer->diagram.points[k].at;
        const double distance = ppm_field_separation(&tracer->field, point->place, last->place) +
                                fabs(point->period / last->period - 1);
        if (point->type == PPM_HOPF && distance < least) {
            least = distance;
            nearest = k;
        }
    }
    if (nearest == SIZE_MAX)
        return PPM_END_DOMAIN;
    cycles->followed[nearest] = true;
    *last = as_cycle(&tracer->diagram.points[nearest].at);
    return PPM_END_HOPF;
}

static void follow_from(Cycles *cycles, const PpmSample *hopf) {
    PpmTracer *tracer = cycles->tracer;
    PpmBranch *branch = &tracer->branch;
    *branch = (PpmBranch){.kind = PPM_CYCLES, .ends = {PPM_END_HOPF, PPM_END_UNFINISHED}};
    PpmSample *first = ppm_tracer_sample(tracer, hopf->place, 0);
    if (!first)
        return;
    *first = as_cycle(hopf);
    for (int tries = 0; tries < 3 && branch->sample_count == 1 && set_out(cycles, hopf); tries++) {
        if (!ppm_curve_step_off(&cycles->curve, cycles->start, cycles->heading,
                                OFF_HOPF / pow(10, tries)))
            continue;
        const PpmRange *range = &cycles->curve.ranges[0];
        const double value = cycles->start[PPM_ORBIT_PARAM];
        if (value < range->low || value > range->high)
            branch->ends[1] = PPM_END_RANGE;
        else
            branch->ends[1] = ppm_curve_follow(&cycles->curve, cycles->start, cycles->heading, 1);
    }
    if (branch->ends[1] == PPM_END_DOMAIN)
        branch->ends[1] = meet_hopf(cycles);
    if (branch->ends[1] == PPM_END_UNFINISHED && branch->sample_count > 1 &&
        period_diverges(cycles, SETTLED_IF_STUCK))
        branch->ends[1] = PPM_END_PERIOD;
    ppm_tracer_keep(tracer);
}

void ppm_trace_cycles(PpmTracer *tracer) {
    PpmField *field = &tracer->field;
    PpmWorkspace workspace = {0};
    Cycles cycles = {.tracer = tracer};
    ppm_orbit_init(&cycles.orbit, field, &workspace);
    const size_t capacity = ppm_orbit_size(&cycles.orbit, PPM_MOST_INTERVALS);
    cycles.start = PPM_TAKE(&workspace, double, capacity);
    cycles.heading = PPM_TAKE(&workspace, double, capacity);
    cycles.margins = PPM_TAKE(&workspace, double, field->system->margin_count);
    cycles.followed = PPM_TAKE(&workspace, bool, tracer->diagram.point_count);
    cycles.curve =
        (PpmCurve){.context = &cycles,
                   .workspace = field->workspace,
                   .room = ppm_curve_room(&workspace, capacity, field->system->margin_count + 1),
                   .capacity = capacity,
                   .ranges = {{PPM_ORBIT_PARAM, field->ranges[0].low, field->ranges[0].high}},
                   .range_count = 1,
                   .margin_count = field->system->margin_count + 1,
                   .discrete = true,
                   .precision = EDGE_PRECISION,
                   .most_steps = MOST_TRIES,
                   .methods = {solve, scale, margins, measure, visit, rebase}};
    const PpmSpecialPoint *points = tracer->diagram.points;
    for (size_t k = 0; k < tracer->diagram.point_count && !workspace.failed; k++) {
        bool others_wait = false;
        for (size_t j = k + 1; j < tracer->diagram.point_count; j++)
            others_wait |= points[j].at.type == PPM_HOPF && !cycles.followed[j];
        cycles.curve.budget =
            others_wait ? ppm_budget_share(field->budget, BRANCH_SHARE) : field->budget;
        if (points[k].at.type == PPM_HOPF && !cycles.followed[k])
            follow_from(&cycles, &points[k].at);
    }
    tracer->workspace->failed |= workspace.failed;
    ppm_workspace_free(&workspace);
}
