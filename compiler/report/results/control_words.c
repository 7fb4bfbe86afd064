// The words for each way in which a design is refused.
#include "compiler/report/results/control_writers.h"

#include "compiler/report/results/sentences.h"
#include "runtime/core/error.h"

enum { MOST_IN_MODE = 8 };

#define HIDDEN_MODE                                                                             \
    "the target is uncontrollable with these inputs: they cannot reach a mode of {mode}, with " \
    "eigenvalue {re}{im}, which "

static const char *const refusals[] = {
    [CONTROL_OUT_OF_BUDGET] =
        "the budget ran out before the design was finished; --budget allows more",
    [CONTROL_HAS_EVENTS] = "{event}: this model has events, whose jumps no input to its equations "
                           "can cancel, so feedback cannot hold it at a target",
    [CONTROL_TOO_MANY_STATES] = "--on is limited to models of {most} states",
    [CONTROL_DELAY_VARIES] =
        "a delay changes with time, so there is no fixed linearisation to design on",
    [CONTROL_NONE_FOR_DELAYS] = "no feedback on the present state was found that makes the target "
                                "stable{at that rate} with these delays\nhelp: add states to --on; "
                                "with an input on every state, the law cancels the delays",
    [CONTROL_GAINS_TOO_LARGE] =
        "the target is all but uncontrollable with these inputs: the gains that it needs are too "
        "large to compute\nhelp: add states to --on{or lower}",
    [CONTROL_MODE_PERSISTS] = HIDDEN_MODE "does not decay\nhelp: add one of those states to --on",
    [CONTROL_MODE_TOO_SLOW] = HIDDEN_MODE
    "decays more slowly than --rate\nhelp: add one of those states to --on, or lower --rate",
    [CONTROL_TARGET_MISSING] =
        "--target leaves out {state}; with an input on every state, each needs a target\nhelp: add "
        "it, or name the states that have inputs with --on",
    [CONTROL_TARGET_NOT_FINITE] = "the target of {state} is not a finite number",
    [CONTROL_TARGET_OUTSIDE] = "the target {state} = {value} cannot be reached: it lies outside "
                               "the domain of {state}, {domain}",
    [CONTROL_IS_FORCED] =
        "the equation of {state} depends on time t, so there is no fixed linearisation to design "
        "on\nhelp: without --on, the law cancels the forcing too",
    [CONTROL_NO_VALUE] = "the equation of {state} has no value or no Jacobian at the target",
    [CONTROL_NO_DERIVATIVE] = "the equation of {state} has no derivative at the target, so there "
                              "is no linearisation to design on",
    [CONTROL_NOT_AT_REST] = "the target is unreachable with these inputs: {state} has none, and it "
                            "changes by {change} in unit time at {point}, so that point cannot be "
                            "made an equilibrium\nhelp: add {state} to --on{or aim}{holdable}",
};

PpmStatus control_refusal(Arena *arena, const Controller *controller, PpmError *error) {
    const Model *model = controller->model;
    const Place event = model->event_count ? model->events[0].place : (Place){"", 0};
    Text mode = {.arena = arena};
    for (size_t i = 0, named = 0; controller->in_mode && i < model->state_count; i++)
        if (controller->in_mode[i] && named++ < MOST_IN_MODE)
            list_add(&mode, "%s", model->states[i].name);
    const PhraseField fields[] = {
        {"{event}", arena_format(arena, "%s:%u", event.file, event.line)},
        {"{most}", arena_format(arena, "%d", CONTROL_MOST_FEEDBACK_STATES)},
        {"{at that rate}", controller->rate > 0 ? " at that rate" : ""},
        {"{or lower}", controller->rate > 0 ? ", or lower --rate" : ""},
        {"{mode}", text_string(&mode)},
        {"{re}", arena_format(arena, "%.6g", controller->re)},
        {"{im}", controller->im != 0 ? arena_format(arena, " ± %.6gi", controller->im) : ""},
        {"{state}", model->states[controller->state].name},
        {"{value}", arena_format(arena, "%.10g", controller->point[controller->state])},
        {"{domain}", arena_format(arena, "[%g, %g]", controller->low, controller->high)},
        {"{change}", arena_format(arena, "%.4g", controller->change)},
        {"{point}", state_phrase(arena, model, controller->point, STATES_IN_SENTENCE, 10)},
        {"{or aim}",
         controller->holdable ? ", or aim at a point that they can hold, such as " : ""},
        {"{holdable}", state_phrase(arena, model, controller->holdable, STATES_IN_SENTENCE, 10)},
        {NULL, NULL}};
    return ppm_fail(error,
                    controller->outcome == CONTROL_OUT_OF_BUDGET ? PPM_FAILED : PPM_BAD_INPUT, "%s",
                    phrase_fill(arena, refusals[controller->outcome], fields));
}
