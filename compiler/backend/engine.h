// Turns a model into a descriptor that the runtime can run, and compiles it again on request.
#pragma once

#include "compiler/backend/system.h"
#include "runtime/simulator/simulator.h"

typedef struct {
    const System *system;
    PpmEngine kind;
    bool native, jacobian; // what the latest descriptor has
    bool lacks_compiler;
    FILE *messages;
    PpmHost host;
} Engine;

// The engine's `host` is ready to use. `messages`, which may be NULL, gets the warning that the
// system compiler was asked for and cannot be used. Returns NULL on failure.
Engine *engine_start(const Model *model, PpmEngine kind, FILE *messages, PpmError *error);
// The same with the Jacobian, and on libtcc until the sweep has said which native code it wants.
Engine *engine_for_sweep(const Model *model, PpmEngine kind, FILE *messages, PpmError *error);
