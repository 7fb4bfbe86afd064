// A forked child does the work and sends its polynomials down a pipe: a count, then for each its
// content and its terms. Both ends are the same program, so words are sent as they lie in memory.
#include "compiler/algebra/poly/guard.h"

#include "compiler/base/text.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_BYTES = 1 << 28, LONGEST_WAIT = 1000000 };

static bool send_poly(FILE *out, const Poly *p) {
    const PolyRing *ring = p->ring;
    const size_t count = poly_term_count(p);
    slong *exponents = ARENA_NEW(ring->arena, slong, ring->count + 1);
    bool sent = fwrite(&count, sizeof count, 1, out) == 1 &&
                fmpz_out_raw(out, fmpq_numref(p->value->content)) &&
                fmpz_out_raw(out, fmpq_denref(p->value->content));
    for (size_t i = 0; sent && i < count; i++) {
        poly_term_sign(p, i, exponents);
        sent = fwrite(exponents, sizeof(slong), ring->count, out) == ring->count &&
               fmpz_out_raw(out, p->value->zpoly->coeffs + i);
    }
    return sent;
}

static const Poly *receive_poly(FILE *in, PolyRing *ring) {
    Poly *p = poly_blank(ring);
    ulong *exponents = ARENA_NEW(ring->arena, ulong, ring->count + 1);
    size_t count = 0;
    fmpz_t coefficient;
    fmpz_init(coefficient);
    bool read = fread(&count, sizeof count, 1, in) == 1 &&
                fmpz_inp_raw(fmpq_numref(p->value->content), in) &&
                fmpz_inp_raw(fmpq_denref(p->value->content), in);
    for (size_t i = 0; read && i < count; i++) {
        read = fread(exponents, sizeof(ulong), ring->count, in) == ring->count &&
               fmpz_inp_raw(coefficient, in);
        fmpz_mpoly_push_term_fmpz_ui(p->value->zpoly, coefficient, exponents, ring->context->zctx);
    }
    fmpz_clear(coefficient);
    ring->failed |= !read;
    return poly_seal(p);
}

// The child's exit status.
static int serve(int descriptor, const PolyRing *ring, PolyJob job, const void *context) {
    // FLINT prints when it aborts, and a child must not outlive a parent that is killed.
    close(STDOUT_FILENO);
    close(STDERR_FILENO);
    alarm((unsigned)fmin(ppm_budget_left(ring->budget), LONGEST_WAIT) + 2);
    const PolyList results = job(context);
    FILE *out = fdopen(descriptor, "wb");
    bool sent = out && !ring->failed && fwrite(&results.count, sizeof(size_t), 1, out) == 1;
    for (size_t i = 0; sent && i < results.count; i++)
        sent = send_poly(out, results.items[i]);
    return out && fclose(out) == 0 && sent ? 0 : 1;
}

// Reads to the end of the pipe. Returns false if the budget comes first.
static bool collect(int descriptor, PpmBudget budget, Text *bytes) {
    while (!ppm_budget_spent(budget) && bytes->length < MOST_BYTES) {
        struct pollfd wanted = {.fd = descriptor, .events = POLLIN};
        if (poll(&wanted, 1, (int)fmin(1000 * ppm_budget_left(budget), LONGEST_WAIT) + 1) <= 0)
            continue;
        char buffer[1 << 14];
        const ssize_t length = read(descriptor, buffer, sizeof buffer);
        if (length == 0 || (length < 0 && errno != EINTR))
            return length == 0;
        if (length > 0)
            text_add_bytes(bytes, buffer, (size_t)length);
    }
    return false;
}

static PolyList decode(PolyRing *ring, const Text *bytes) {
    PolyList results = {0};
    size_t count = 0;
    FILE *in = bytes->length ? fmemopen(bytes->data, bytes->length, "rb") : NULL;
    ring->failed |= !in || fread(&count, sizeof count, 1, in) != 1;
    while (results.count < count && !ring->failed)
        ARENA_PUSH(ring->arena, results.items, results.count, receive_poly(in, ring));
    if (in)
        fclose(in);
    return results;
}

PolyList poly_guarded(PolyRing *ring, PolyJob job, const void *context) {
    int ends[2];
    if (pipe(ends) != 0) {
        ring->failed = true;
        return (PolyList){0};
    }
    const pid_t child = fork();
    if (child == 0)
        _exit(serve(ends[1], ring, job, context));
    close(ends[1]);
    Text bytes = {.arena = ring->arena};
    ring->failed |= child < 0 || !collect(ends[0], ring->budget, &bytes);
    close(ends[0]);
    if (child > 0) {
        kill(child, SIGKILL);
        while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    return decode(ring, &bytes);
}
