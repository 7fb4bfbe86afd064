#include "compiler/backend/jit.h"

#include "compiler/algebra/builtin.h"
#include "compiler/backend/native.h"
#include "runtime/core/error.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#ifdef PPM_WITHOUT_TCC

// The greatest cost turns the optimiser off.
const void *jit_compile(Arena *arena, const char *source, const char *symbol, PpmError *error) {
    return native_compile(arena, (CSource){source, SIZE_MAX}, "", symbol, error);
}

#else

#include <libtcc.h>

static void keep_message(void *context, const char *message) {
    ppm_fail(context, PPM_FAILED, "internal error in generated code: %s", message);
}

static void release(void *state) {
    tcc_delete(state);
}

// ISO C has no cast from a function's address to the void * that libtcc takes.
#define ADDRESS(function) (__extension__(const void *)(function))

static double from_unsigned(uint64_t value) {
    return (double)value;
}

static uint64_t to_unsigned(double value) {
    return (uint64_t)value;
}

// What libtcc's code for doubles, integers and structs may name though the source does not. Which
// of them depends on its version and the processor. Its own library of them need not be installed.
static void add_helpers(TCCState *state) {
    static const double minus_zero = -0.0;
    static const float minus_zero_float = -0.0F;
    tcc_add_symbol(state, "__mzerodf", &minus_zero);
    tcc_add_symbol(state, "__mzerosf", &minus_zero_float);
    tcc_add_symbol(state, "__floatundidf", ADDRESS(from_unsigned));
    tcc_add_symbol(state, "__fixunsdfdi", ADDRESS(to_unsigned));
    tcc_add_symbol(state, "memcpy", ADDRESS(memcpy));
    tcc_add_symbol(state, "memmove", ADDRESS(memmove));
    tcc_add_symbol(state, "memset", ADDRESS(memset));
}

static void add_functions(TCCState *state) {
    tcc_add_symbol(state, "sqrt", ADDRESS(sqrt));
    tcc_add_symbol(state, "pow", ADDRESS(pow));
    for (size_t function = 0; function < BUILTIN_COUNT; function++) {
        const BuiltinInfo *info = builtin_info((Builtin)function);
        if (strncmp(info->c_name, "ppm_", 4) != 0)
            tcc_add_symbol(state, info->c_name, ADDRESS(info->unary));
    }
}

static int relocate(TCCState *state) {
#ifdef TCC_RELOCATE_AUTO // dropped along with the second argument
    return tcc_relocate(state, TCC_RELOCATE_AUTO); // NOLINT(performance-no-int-to-ptr)
#else
    return tcc_relocate(state);
#endif
}

const void *jit_compile(Arena *arena, const char *source, const char *symbol, PpmError *error) {
    TCCState *state = tcc_new();
    if (!state) {
        ppm_out_of_memory(error);
        return NULL;
    }
    arena_defer(arena, release, state);
    tcc_set_error_func(state, error, keep_message);
    tcc_set_options(state, "-nostdlib -nostdinc -w");
    tcc_set_output_type(state, TCC_OUTPUT_MEMORY);
    add_helpers(state);
    add_functions(state);
    const bool compiled = tcc_compile_string(state, source) == 0 && relocate(state) >= 0;
    const void *address = compiled ? tcc_get_symbol(state, symbol) : NULL;
    if (!address && error->status == PPM_OK)
        ppm_fail(error, PPM_FAILED, "libtcc could not load the compiled model");
    return address;
}

#endif
