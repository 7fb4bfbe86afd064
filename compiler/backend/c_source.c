#include "compiler/backend/c_source.h"

#include "compiler/backend/c_writer.h"
#include "compiler/backend/embedded.h"
#include "compiler/backend/structure.h"
#include "runtime/core/error.h"
#include "runtime/include/ppm_version.h"

// With more states than this, the runtime's own vectorised step is as fast.
enum { MOST_FUSED_STATES = 24 };

static void write_fused(CWriter *w) {
    text_format(&w->text, "#define FUSED_SIZE %zu\n#define FUSED_READS_PAST %d\n",
                w->model->state_count, w->system->read_count > 0);
    embedded_header(&w->text, "runtime/integrate/fused.h");
    text_add(&w->fields, "    .fused_rk5 = fused_rk5,\n    .fused_rk8 = fused_rk8,\n");
}

static bool uses_time(const System *system) {
    for (size_t i = 0; i < system->model->state_count; i++)
        if (system->rates[i]->uses & USES_TIME)
            return true;
    return false;
}

static bool per_capita_ratios(const CWriter *w) {
    ExprList rates = {0};
    for (size_t i = 0; i < w->model->state_count; i++)
        if (w->system->per_capita[i])
            expr_list_add(w->arena, &rates, w->system->rates[i]);
    return has_ratios(rates.items, rates.count);
}

// An upper bound: each time that holds a delayed value may add a level.
static size_t delay_depth(const System *system) {
    size_t depth = 1;
    for (size_t j = 0; j < system->delay_count; j++)
        depth += (system->delays[j].lag->uses & USES_DELAYED) != 0;
    return depth;
}

static void write_descriptor(CWriter *w) {
    Text *out = &w->text;
    text_format(out,
                "extern const PpmModel %s;\nconst PpmModel %s = {\n    .layout = PPM_LAYOUT,\n    "
                ".title = ",
                w->options->symbol, w->options->symbol);
    code_string(out, w->model->title);
    text_format(
        out,
        ",\n    .is_native = %d,\n    .is_map = %d,\n    .uses_time = %d,\n    .has_ratios = %d,\n"
        "    .delay_depth = %zu,\n    .cost = %zu,\n",
        w->options->native, w->model->is_map, uses_time(w->system), per_capita_ratios(w),
        delay_depth(w->system), w->rate_cost);
    text_add(out, text_string(&w->fields));
    text_add(out, "};\n");
}

CSource c_source(const System *system, const SourceOptions *options, PpmError *error) {
    const Model *model = system->model;
    Arena *arena = expr_pool_arena(model->pool);
    CWriter writer = {system, model, options, arena, .text.arena = arena, .fields.arena = arena};
    text_add(&writer.text,
             "// A population model, written as C by ppm " PPM_VERSION
             ". It needs nothing else to compile.\n"
             "// Link it with libppm to integrate it; the model itself starts at `rate`.\n\n");
    embedded_header(&writer.text, "runtime/include/ppm_model.h");
    code_prelude(&writer.text);
    c_write_functions(&writer);
    c_write_tables(&writer);
    if (options->fused && !model->is_map && model->state_count <= MOST_FUSED_STATES)
        write_fused(&writer);
    write_descriptor(&writer);
    if (!expr_pool_overflowed(model->pool))
        return (CSource){text_string(&writer.text), writer.cost};
    ppm_fail(error, PPM_BAD_INPUT, "%s: the model's expressions grow past the limit on their size",
             model->file);
    return (CSource){0};
}
