// Shared libraries kept between runs, under XDG_CACHE_HOME. No failure here is an error.
#pragma once

#include "compiler/base/arena.h"

// The cache's folder, made if need be; NULL unless it is the user's own and no one else can write
// it.
const char *cache_folder(Arena *arena);

// The path of the undamaged library stored under `key`, or NULL.
const char *cache_find(Arena *arena, const char *folder, const char *key);
// Moves the library at `path`, which is on the same file system, into the cache.
void cache_store(Arena *arena, const char *folder, const char *key, const char *path);
