// Switching harvests or controls off changes how the rates simplify, so each variant that differs
// is compiled as a model of its own, and gives the same numbers as ppm.
#include "compiler/backend/build_standalone.h"

#include "compiler/backend/c_source.h"
#include "compiler/backend/embedded.h"
#include "compiler/backend/toolchain.h"
#include "runtime/core/error.h"
#include "runtime/core/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

// The flags for any solvers that the embedded runtime does not hold.
#ifndef SOLVER_LIBRARIES
#define SOLVER_LIBRARIES ""
#endif

// The bits of a variant's number.
enum { NO_HARVEST = 1, NO_CONTROL = 2, VARIANTS = 4 };

typedef struct {
    Arena *arena;
    ToolFile *files;
    size_t file_count, cost;
    Text main;
} Sources;

static void add_file(Sources *sources, const char *name, const char *text, const char *flags) {
    ARENA_PUSH(sources->arena, sources->files, sources->file_count,
               (ToolFile){arena_format(sources->arena, "%s.c", name), text, strlen(text), flags});
}

static unsigned switchable(const Model *model) {
    unsigned bits = 0;
    for (size_t c = 0; c < model->column_count; c++)
        if (model->columns[c].kind != COLUMN_OUTPUT && !expr_is(model->columns[c].value, 0))
            bits |= model->columns[c].kind == COLUMN_HARVEST ? NO_HARVEST : NO_CONTROL;
    return bits;
}

// The lanes use this machine's vectors. On one that lacks them, a simulator takes the scalar path.
static const char *lane_flags(void) {
    return ppm_lanes_supported(8)   ? LANE_FLAGS " -mavx512f -mavx512dq -mfma"
           : ppm_lanes_supported(4) ? LANE_FLAGS " -mavx2 -mfma"
                                    : LANE_FLAGS;
}

// Each takes the compiler a good while, so there are two: for the measures, and for one exponent.
static const char *add_lanes(Sources *sources, const System *system, PpmLaneNeed need) {
    const char *symbol = arena_format(sources->arena, "lanes%u", need.exponents);
    const CSource source = lane_source(system, need, symbol);
    if (!source.text)
        return "0";
    add_file(sources, symbol, source.text, lane_flags());
    text_format(&sources->main, "extern const struct PpmLanes %s;\n", symbol);
    return arena_format(sources->arena, "&%s", symbol);
}

static PpmStatus add_variant(Sources *sources, const Model *model, unsigned variant,
                             PpmError *error) {
    if (variant & NO_HARVEST)
        model = model_without(model, COLUMN_HARVEST);
    if (variant & NO_CONTROL)
        model = model_without(model, COLUMN_CONTROL);
    const System *system = system_new(model);
    const char *symbol = arena_format(sources->arena, "model%u", variant);
    const CSource source = c_source(
        system, &(SourceOptions){symbol, .jacobian = true, .native = true, .fused = true}, error);
    if (!source.text)
        return error->status;
    add_file(sources, symbol, source.text, NULL);
    sources->cost += source.cost;
    const char *measuring = variant ? "0" : add_lanes(sources, system, (PpmLaneNeed){0, true});
    const char *tangent = variant ? "0" : add_lanes(sources, system, (PpmLaneNeed){1, false});
    text_format(&sources->main,
                "extern const struct PpmModel %s;\n#define VARIANT%u {&%s, {%s, %s}}\n", symbol,
                variant, symbol, measuring, tangent);
    return PPM_OK;
}

static void add_main(Sources *sources, unsigned bits, bool mpi) {
    Text *text = &sources->main;
    text_format(
        text,
        "static const PpmVariant variants[] = {VARIANT0, VARIANT%u, VARIANT%u, VARIANT%u};\n\n",
        bits & NO_HARVEST, bits & NO_CONTROL, bits);
    if (mpi)
        embedded_header(text, "runtime/simulator/mpi_main.h");
    else
        text_add(text, "int main(int argc, char **argv) {\n    return "
                       "ppm_standalone_main(variants, 0, argc, argv);\n}\n");
    add_file(sources, "main", text_string(text), NULL);
}

static PpmStatus deliver(void *out, const char *path, PpmError *error) {
    FILE *product = fopen(path, "r");
    const bool copied = product && ppm_copy_file(product, out);
    const int cause = errno;
    if (product)
        fclose(product);
    return copied ? PPM_OK
                  : ppm_fail(error, PPM_FAILED, "cannot write the simulator: %s", strerror(cause));
}

PpmStatus standalone_build(const Model *model, bool mpi, FILE *out, PpmError *error) {
    Arena *arena = expr_pool_arena(model->pool);
    Sources sources = {.arena = arena, .main = {.arena = arena}};
    embedded_header(&sources.main, "runtime/simulator/standalone.h");
    const unsigned bits = switchable(model);
    for (unsigned variant = 0; variant < VARIANTS; variant++)
        if ((variant & bits) == variant && add_variant(&sources, model, variant, error))
            return error->status;
    add_main(&sources, bits, mpi);
    ToolFile runtime = {.name = "simulator.o"};
    runtime.bytes = embedded_simulator(&runtime.length);
    ARENA_PUSH(arena, sources.files, sources.file_count, runtime);
    const ToolJob job = {toolchain_compiler(mpi), "-s " SOLVER_LIBRARIES " -lm -pthread",
                         sources.files, sources.file_count, sources.cost};
    return toolchain_build(arena, &job, NULL, deliver, out, error);
}
