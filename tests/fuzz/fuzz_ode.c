// Fuzzes the XPPAUT importer, and the passes behind it with what it writes.
#include "tests/fuzz/passes.h"

#include "compiler/exchange/xpp/xpp.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena *arena = arena_new();
    const char *problem = NULL;
    const Source *source = source_from_bytes(arena, "fuzz.ode", (const char *)data, size, &problem);
    Diagnostics diagnostics = {.arena = arena};
    const char *text = source ? xpp_import(source, &diagnostics) : NULL;
    diagnostics_print(&diagnostics, fuzz_messages(arena));
    if (text)
        fuzz_passes(arena, text, strlen(text), NULL);
    arena_free(arena);
    return 0;
}
