#include "compiler/backend/toolchain.h"

#include "compiler/base/text.h"
#include "runtime/core/error.h"
#include "runtime/core/files.h"
#include "runtime/core/process.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Operations past which the optimiser takes longer than it could save.
enum { THOROUGH_UP_TO = 10000, OPTIMISED_UP_TO = 60000 };
// POSIX lets a spawn that fails be told by this exit status alone, as it is under an emulator.
enum { COULD_NOT_START = 127 };

const char *toolchain_compiler(bool mpi) {
    const char *chosen = getenv(mpi ? "MPICC" : "CC");
    return chosen && chosen[strspn(chosen, " ")] ? chosen : mpi ? "mpicc" : "cc";
}

typedef struct {
    Arena *arena;
    const char **items;
    size_t count;
} Words;

static void add_word(Words *words, const char *word) {
    ARENA_PUSH(words->arena, words->items, words->count, word);
}

static void add_words(Words *words, const char *text) {
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        const size_t length = strcspn(text, " ");
        add_word(words, arena_format(words->arena, "%.*s", (int)length, text));
        text += length;
    }
}

static const char *path_in(Arena *arena, const char *folder, const char *name) {
    return arena_format(arena, "%s%s/%s", folder[0] == '-' ? "./" : "", folder, name);
}

static bool write_file(const char *path, const ToolFile *file) {
    FILE *out = fopen(path, "w");
    if (!out)
        return false;
    const bool written = fwrite(file->bytes, 1, file->length, out) == file->length;
    return fclose(out) == 0 && written;
}

static PpmStatus explain(const ToolJob *job, int status, FILE *log, PpmError *error) {
    char said[600] = "";
    if (log && fseek(log, 0, SEEK_SET) == 0)
        said[fread(said, 1, sizeof said - 1, log)] = '\0';
    if (status == PPM_PROCESS_MISSING || (status == COULD_NOT_START && !*said))
        return ppm_fail(error, PPM_FAILED, "the C compiler `%s` was not found; %s", job->compiler,
                        strstr(job->compiler, "mpi") ? "install libopenmpi-dev, or set MPICC"
                                                     : "install gcc or clang, or set CC");
    return ppm_fail(error, PPM_FAILED, "the C compiler `%s` failed%s%s", job->compiler,
                    *said ? ":\n" : "", said);
}

static Words start_command(Arena *arena, const ToolJob *job) {
    Words words = {.arena = arena};
    // "ccache gcc" is two words, but a path with a space in it is one.
    if (access(job->compiler, X_OK) == 0)
        add_word(&words, job->compiler);
    else
        add_words(&words, job->compiler);
    add_word(&words, job->cost <= THOROUGH_UP_TO    ? "-O2"
                     : job->cost <= OPTIMISED_UP_TO ? "-O1"
                                                    : "-O0");
    // Without contraction the result is the same, bit for bit, as libtcc's.
    add_words(&words, "-ffp-contract=off -fno-math-errno -pipe -w");
    return words;
}

static PpmStatus run_compiler(Words *words, const ToolJob *job, const char *folder,
                              const char *product, PpmError *error) {
    add_word(words, "-o");
    add_word(words, product);
    add_word(words, NULL);
    FILE *log = fopen(path_in(words->arena, folder, "log"), "w+");
    const int status = ppm_process_run(words->items, NULL, log, log);
    const PpmStatus result =
        status == 0 && access(product, R_OK) == 0 ? PPM_OK : explain(job, status, log, error);
    if (log)
        fclose(log);
    return result;
}

static PpmStatus compile(Arena *arena, const ToolJob *job, const char *folder, PpmError *error) {
    Words words = start_command(arena, job);
    for (size_t i = 0; i < job->file_count; i++) {
        const ToolFile *file = &job->files[i];
        const char *path = path_in(arena, folder, file->name);
        if (!write_file(path, file))
            return ppm_fail(error, PPM_FAILED, "cannot write %s: %s", path, strerror(errno));
        if (file->flags) {
            Words apart = start_command(arena, job);
            add_word(&apart, "-c");
            add_word(&apart, path);
            add_words(&apart, file->flags);
            path = arena_format(arena, "%s.o", path);
            if (run_compiler(&apart, job, folder, path, error))
                return error->status;
        }
        add_word(&words, path);
    }
    add_words(&words, job->flags);
    return run_compiler(&words, job, folder, path_in(arena, folder, "product"), error);
}

static const char *make_folder(Arena *arena, const char *parent) {
    const char *const parents[] = {parent, getenv("TMPDIR"), "/tmp"};
    for (size_t i = 0; i < sizeof parents / sizeof *parents; i++) {
        Text name = {.arena = arena};
        if (!parents[i] || !*parents[i])
            continue;
        text_format(&name, "%s/ppm-XXXXXX", parents[i]);
        if (mkdtemp(name.data))
            return name.data;
    }
    return NULL;
}

static void remove_folder(const char *folder) {
    DIR *entries = opendir(folder);
    for (const struct dirent *entry; entries && (entry = readdir(entries));)
        unlinkat(dirfd(entries), entry->d_name, 0);
    if (entries)
        closedir(entries);
    rmdir(folder);
}

PpmStatus toolchain_build(Arena *arena, const ToolJob *job, const char *parent,
                          PpmStatus (*use)(void *context, const char *path, PpmError *error),
                          void *context, PpmError *error) {
    const sigset_t before = ppm_hold_interrupts();
    const char *folder = make_folder(arena, parent);
    PpmStatus status = PPM_FAILED;
    if (folder) {
        status = compile(arena, job, folder, error);
        if (status == PPM_OK)
            status = use(context, path_in(arena, folder, "product"), error);
        remove_folder(folder);
    } else {
        ppm_fail(error, status, "cannot make a temporary folder: %s", strerror(errno));
    }
    ppm_release_interrupts(&before);
    return status;
}
