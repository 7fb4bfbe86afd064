#include "compiler/backend/engine.h"

#include "compiler/backend/c_source.h"
#include "compiler/backend/jit.h"
#include "compiler/backend/native.h"

// The system compiler takes so long to start that a small Jacobian may as well come at once.
enum { SMALL_MODEL = 50 };

static const char symbol[] = "ppm_model";

// Without the system compiler everything still runs, on libtcc.
static const void *compile_natively(Engine *engine, CSource source, const char *flags) {
    if (!source.text || engine->lacks_compiler)
        return NULL;
    PpmError reason = {0};
    const void *compiled = native_compile(expr_pool_arena(engine->system->model->pool), source,
                                          flags, symbol, &reason);
    engine->lacks_compiler = !compiled;
    if (!compiled && engine->messages && engine->kind == PPM_ENGINE_NATIVE)
        fprintf(engine->messages, "ppm: warning: using the tcc engine, because %s\n",
                reason.message);
    return compiled;
}

static const PpmModel *compile(Engine *engine, bool native, bool jacobian, PpmError *error) {
    const Model *model = engine->system->model;
    jacobian |= native && !model->is_map && model->state_count <= SMALL_MODEL;
    const CSource source =
        c_source(engine->system, &(SourceOptions){symbol, jacobian, native, native}, error);
    if (!source.text)
        return NULL;
    const PpmModel *compiled =
        native ? compile_natively(engine, source, "")
               : jit_compile(expr_pool_arena(model->pool), source.text, symbol, error);
    if (compiled) {
        engine->native = native;
        engine->jacobian = jacobian;
    }
    return compiled;
}

// A run goes on with the descriptor that it has if this fails.
static const PpmModel *recompile(void *context, PpmNeed need) {
    Engine *engine = context;
    PpmError ignored = {0};
    if (need == PPM_NEED_JACOBIAN)
        return engine->jacobian
                   ? NULL
                   : compile(engine, engine->native && engine->kind == PPM_ENGINE_NATIVE, true,
                             &ignored);
    const bool allowed = engine->kind != PPM_ENGINE_TCC && !engine->native;
    return allowed ? compile(engine, true, engine->jacobian, &ignored) : NULL;
}

static const PpmLanes *compile_lanes(void *context, PpmLaneNeed need) {
    Engine *engine = context;
    return compile_natively(engine, lane_source(engine->system, need, symbol), LANE_FLAGS);
}

static Engine *start(const Model *model, PpmEngine kind, bool for_sweep, FILE *messages,
                     PpmError *error) {
    Engine *engine = ARENA_NEW(expr_pool_arena(model->pool), Engine, 1);
    *engine = (Engine){.system = system_new(model), .kind = kind, .messages = messages};
    const PpmModel *compiled = NULL;
    if (kind == PPM_ENGINE_NATIVE && !for_sweep)
        compiled = compile(engine, true, false, error);
    if (!compiled)
        compiled = compile(engine, false, for_sweep, error);
    engine->host = (PpmHost){.model = compiled,
                             .program = "ppm",
                             .has_settings = true,
                             .recompile = recompile,
                             .lanes = compile_lanes,
                             .context = engine};
    return compiled ? engine : NULL;
}

Engine *engine_start(const Model *model, PpmEngine kind, FILE *messages, PpmError *error) {
    return start(model, kind, false, messages, error);
}

Engine *engine_for_sweep(const Model *model, PpmEngine kind, FILE *messages, PpmError *error) {
    return start(model, kind, true, messages, error);
}
