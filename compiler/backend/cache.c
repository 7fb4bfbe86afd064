// An entry is the library, then its whole key, then a checksum of both; the loader ignores what
// follows a library. Entries appear by renaming, so concurrent runs see them whole or not at all.
#include "compiler/backend/cache.h"

#include "compiler/base/hash_table.h"
#include "compiler/base/text.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_ENTRIES = 256, LARGEST_ENTRY = 1 << 30 };

static bool is_private(const struct stat *status) {
    return status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

const char *cache_folder(Arena *arena) {
    const char *root = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (!root || root[0] != '/')
        root = home && home[0] == '/' ? arena_format(arena, "%s/.cache", home) : NULL;
    if (!root)
        return NULL;
    const char *folder = arena_format(arena, "%s/ppm", root);
    for (const char *slash = folder; (slash = strchr(slash + 1, '/')) && access(folder, F_OK);)
        mkdir(arena_format(arena, "%.*s", (int)(slash - folder), folder), 0700);
    mkdir(folder, 0700);
    struct stat status;
    return !stat(folder, &status) && S_ISDIR(status.st_mode) && is_private(&status) ? folder : NULL;
}

static const char *entry_path(Arena *arena, const char *folder, const char *key) {
    return arena_format(arena, "%s/%016" PRIx64 ".so", folder, hash_bytes(key, strlen(key)));
}

static char *read_private(Arena *arena, const char *path, size_t *length) {
    const int file = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0)
        return NULL;
    struct stat status;
    char *bytes = NULL;
    if (!fstat(file, &status) && S_ISREG(status.st_mode) && is_private(&status) &&
        status.st_size < LARGEST_ENTRY) {
        *length = (size_t)status.st_size;
        bytes = ARENA_NEW(arena, char, *length);
        if (read(file, bytes, *length) != status.st_size)
            bytes = NULL;
    }
    close(file);
    return bytes;
}

const char *cache_find(Arena *arena, const char *folder, const char *key) {
    const char *path = entry_path(arena, folder, key);
    const size_t key_length = strlen(key);
    size_t length = 0;
    uint64_t checksum = 0;
    const char *bytes = read_private(arena, path, &length);
    if (!bytes || length <= key_length + sizeof checksum)
        return NULL;
    length -= sizeof checksum;
    memcpy(&checksum, bytes + length, sizeof checksum);
    if (checksum != hash_bytes(bytes, length) ||
        memcmp(bytes + length - key_length, key, key_length) != 0)
        return NULL;
    utimensat(AT_FDCWD, path, NULL, 0); // so that it is not the next to go
    return path;
}

// One entry comes in at a time, so dropping the least recently used keeps the count bounded.
static void make_room(Arena *arena, const char *folder) {
    DIR *entries = opendir(folder);
    if (!entries)
        return;
    const char *oldest = NULL;
    time_t oldest_time = 0;
    size_t count = 0;
    for (const struct dirent *entry; (entry = readdir(entries));) {
        const char *ending = strrchr(entry->d_name, '.');
        struct stat status;
        if (!ending || strcmp(ending, ".so") != 0 ||
            fstatat(dirfd(entries), entry->d_name, &status, 0))
            continue;
        if (count++ == 0 || status.st_mtime < oldest_time) {
            oldest = arena_format(arena, "%s/%s", folder, entry->d_name);
            oldest_time = status.st_mtime;
        }
    }
    closedir(entries);
    if (count >= MOST_ENTRIES && oldest)
        unlink(oldest);
}

void cache_store(Arena *arena, const char *folder, const char *key, const char *path) {
    size_t length = 0;
    const char *library = chmod(path, 0700) ? NULL : read_private(arena, path, &length);
    FILE *file = library ? fopen(path, "a") : NULL;
    if (!file)
        return;
    Text entry = {.arena = arena};
    text_add_bytes(&entry, library, length);
    text_add(&entry, key);
    const uint64_t checksum = hash_bytes(entry.data, entry.length);
    const bool written = fputs(key, file) >= 0 && fwrite(&checksum, sizeof checksum, 1, file) == 1;
    if (fclose(file) == 0 && written) {
        make_room(arena, folder);
        rename(path, entry_path(arena, folder, key));
    }
}
