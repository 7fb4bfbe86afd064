// A model as C for the SIMD lanes of a sweep.
#include "compiler/algebra/builtin.h"
#include "compiler/backend/c_writer.h"
#include "compiler/backend/embedded.h"

// Beyond these, the lanes' arrays outgrow the cache, and their code the compiler's patience.
enum { MOST_LANE_STATES = 64, MOST_LANE_OPERATIONS = 4000, MOST_INLINED_OPERATIONS = 80 };
enum { ORTHOGONALISING_COST = 8 }; // in operations, for each state and pair of tangents

#ifdef __GLIBC__
enum { HAS_LIBMVEC = 1 };
#else
enum { HAS_LIBMVEC = 0 };
#endif

// Even a choice by a parameter differs from lane to lane.
static bool has_choices(const System *system, Arena *arena) {
    const ExprList nodes = expr_nodes(arena, system->rates, system->model->state_count);
    for (size_t i = 0; i < nodes.count; i++)
        if (nodes.items[i]->kind == EXPR_IF && (nodes.items[i]->uses & (USES_STATE | USES_TIME)))
            return true;
    return system->switch_count;
}

static bool suits(const System *system, PpmLaneNeed need, Arena *arena) {
    const Model *model = system->model;
    const size_t size = model->state_count + need.exponents * (model->state_count + 1);
    return !model->is_map && !model->event_count && size <= MOST_LANE_STATES &&
           !(system->delay_count && system->delays[0].in_rates) && !has_choices(system, arena);
}

// The kernel reads only whether each state is per capita and has an upper bound.
static void write_tables(Text *out, const System *system, const SystemJacobian *jacobian) {
    text_add(out, "static const PpmState states[] = {\n");
    for (size_t i = 0; i < system->model->state_count; i++)
        text_format(out, "    {.per_capita = %d, .upper = %s},\n", system->per_capita[i],
                    system->model->states[i].upper ? "0" : "PPM_UNBOUNDED");
    text_add(out, "};\n\nstatic const PpmEntry entries[] = {\n");
    for (size_t e = 0; e < jacobian->count; e++)
        text_format(out, "    {%u, %u},\n", jacobian->entries[e].row, jacobian->entries[e].column);
    text_add(out, "    {0, 0},\n};\n\n");
}

// Returns the cost of a step's functions.
static size_t write_functions(Text *out, const System *system, const SystemJacobian *jacobian,
                              size_t *constant_count) {
    const size_t n = system->model->state_count;
    const CodeStyle vector = {"Lane", "LaneInput", "lane_", c_input, system, .reciprocals = true};
    const CodeStyle scalar = {"double", "PpmInput", NULL, c_input, system, .reciprocals = true};
    Code *code = code_new(system->model->pool, &vector);
    const size_t cost =
        code_function(code, out, &(CodeFunction){"rate", system->rates, n, NULL, true}) +
        code_function(code, out,
                      &(CodeFunction){"jacobian", jacobian->values, jacobian->count, NULL, true});
    code_function(code, out, &(CodeFunction){"magnitude", system->magnitudes, n, NULL, true});
    *constant_count = code_constants(code, out, &scalar);
    return cost;
}

CSource lane_source(const System *system, PpmLaneNeed need, const char *symbol) {
    Arena *arena = expr_pool_arena(system->model->pool);
    if (!suits(system, need, arena))
        return (CSource){0};
    const SystemJacobian jacobian = need.exponents ? system_jacobian(system) : (SystemJacobian){0};
    Text functions = {.arena = arena}, out = {.arena = arena};
    size_t constant_count = 0;
    const size_t cost = write_functions(&functions, system, &jacobian, &constant_count);
    if (cost > MOST_LANE_OPERATIONS || expr_pool_overflowed(system->model->pool))
        return (CSource){0};
    text_format(
        &out,
        "#define LANE_STATES %zu\n#define LANE_EXPONENTS %u\n#define LANE_ENTRIES %zu\n"
        "#define LANE_MEASURES %d\n#define LANE_HAS_LIBRARY %d\n#define LANE_RATE_INLINED %d\n\n",
        system->model->state_count, need.exponents, jacobian.count, need.measures, HAS_LIBMVEC,
        cost + (size_t)ORTHOGONALISING_COST * need.exponents * need.exponents *
                    system->model->state_count <=
            MOST_INLINED_OPERATIONS);
    embedded_header(&out, "runtime/include/ppm_model.h");
    code_prelude(&out);
    embedded_header(&out, "runtime/sweep/lane_type.h");
    for (size_t i = 0; i < BUILTIN_COUNT; i++) {
        const BuiltinInfo *info = builtin_info((Builtin)i);
        if (info->smoothness == CALL_SMOOTH)
            text_format(&out, "LANE_%s(%s)\n", info->in_libmvec ? "VECTOR" : "SCALAR",
                        info->c_name);
    }
    text_add(&out, "LANE_INLINE void rate(const LaneInput *in, Lane *restrict out),\n"
                   "    jacobian(const LaneInput *in, Lane *restrict out);\n\n");
    text_add(&out, text_string(&functions));
    write_tables(&out, system, &jacobian);
    embedded_header(&out, "runtime/sweep/lane_kernel.h");
    text_format(&out,
                "const PpmLanes %s = {LANE_WIDTH, LANE_EXPONENTS, LANE_MEASURES, %zu, constants, "
                "advance};\n",
                symbol, constant_count);
    return (CSource){text_string(&out), cost};
}
