#include "compiler/backend/native.h"

#include "compiler/backend/cache.h"
#include "compiler/backend/toolchain.h"
#include "compiler/base/text.h"
#include "runtime/core/error.h"

#include <dlfcn.h>
#include <string.h>
#include <sys/auxv.h>
#ifdef __x86_64__
#include <cpuid.h>
#endif

#if defined(__x86_64__) || defined(__aarch64__)
static const char THIS_PROCESSOR[] = "-march=native";
#else
static const char THIS_PROCESSOR[] = "";
#endif

// A home folder may be shared by machines with different processors.
static void describe_processor(Text *key) {
#ifdef __x86_64__
    unsigned model = 0, own_core = 0, features[6] = {0};
    __get_cpuid(1, &model, &own_core, &features[0], &features[1]);
    __get_cpuid_count(7, 0, &features[2], &features[3], &features[4], &features[5]);
    text_format(key, "%x", model);
    for (size_t i = 0; i < sizeof features / sizeof *features; i++)
        text_format(key, " %x", features[i]);
#endif
    text_format(key, " %lx %lx\n", getauxval(AT_HWCAP), getauxval(AT_HWCAP2));
}

static const char *key_of(Arena *arena, const ToolJob *job) {
    Text key = {.arena = arena};
    text_format(&key, "%s %s\n", job->compiler, job->flags);
    describe_processor(&key);
    text_add(&key, job->files[0].bytes);
    return text_string(&key);
}

typedef struct {
    Arena *arena;
    const char *symbol, *folder, *key;
    const void *address;
} Load;

static void unload(void *library) {
    dlclose(library);
}

static bool load_library(Load *load, const char *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library)
        return false;
    arena_defer(load->arena, unload, library);
    load->address = dlsym(library, load->symbol);
    return load->address;
}

static PpmStatus load_and_store(void *context, const char *path, PpmError *error) {
    Load *load = context;
    if (!load_library(load, path))
        return ppm_fail(error, PPM_FAILED, "cannot load the compiled model: %s", dlerror());
    if (load->folder)
        cache_store(load->arena, load->folder, load->key, path);
    return PPM_OK;
}

const void *native_compile(Arena *arena, CSource source, const char *flags, const char *symbol,
                           PpmError *error) {
    const ToolFile file = {"model.c", source.text, strlen(source.text), NULL};
    flags = arena_format(arena, "-shared -fPIC %s %s -lm", THIS_PROCESSOR, flags);
    const ToolJob job = {toolchain_compiler(false), flags, &file, 1, source.cost};
    Load load = {arena, symbol, cache_folder(arena), key_of(arena, &job), NULL};
    const char *cached = load.folder ? cache_find(arena, load.folder, load.key) : NULL;
    if (cached && load_library(&load, cached))
        return load.address;
    if (toolchain_build(arena, &job, load.folder, load_and_store, &load, error) && load.folder) {
        // The cache may be on a disk that is full, or that programs cannot run from.
        load.folder = NULL;
        toolchain_build(arena, &job, NULL, load_and_store, &load, error);
    }
    if (load.address)
        *error = (PpmError){0};
    return load.address;
}
