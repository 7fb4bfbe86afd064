// A forked child does the work and sends down a pipe the count of work, the number of polynomials,
// and for each its content and its terms. Both ends are the same program, so words are sent as they
// lie in memory.
#include "compiler/algebra/poly/guard.h"

#include "compiler/algebra/costs.h"
#include "compiler/base/memory.h"
#include "runtime/include/ppm_error.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

// How often the parent looks whether it is cancelled.
enum { GLANCE_MILLISECONDS = 50 };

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
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const double seconds = fmin(ppm_clock_allowance(ring->budget), INT_MAX);
    signal(SIGPROF, SIG_DFL);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = (time_t)seconds}, NULL);
    const PolyList results = job(context);
    const double work = ring->budget.context ? ring->budget.context->work : 0;
    FILE *out = fdopen(descriptor, "wb");
    bool sent = out && fwrite(&work, sizeof work, 1, out) == 1 && !ring->failed &&
                fwrite(&results.count, sizeof(size_t), 1, out) == 1;
    for (size_t i = 0; sent && i < results.count; i++)
        sent = send_poly(out, results.items[i]);
    return !out || fclose(out) != 0;
}

static PolyList receive(FILE *in, PolyRing *ring) {
    PolyList results = {0};
    size_t count = 0;
    double work = 0;
    if (fread(&work, sizeof work, 1, in) == 1 && ring->budget.context)
        ring->budget.context->work = work;
    ring->failed |= fread(&count, sizeof count, 1, in) != 1;
    while (results.count < count && !ring->failed)
        ARENA_PUSH(ring->arena, results.items, results.count, receive_poly(in, ring));
    return results;
}

PolyList poly_guarded(PolyRing *ring, PolyJob job, const void *context) {
    poly_charge(ring, COST_FORK);
    int ends[2], status = 0;
    const pid_t child = pipe(ends) == 0 ? fork() : -1;
    if (child == 0) {
        close(ends[0]);
        _exit(serve(ends[1], ring, job, context));
    }
    // Going on without the result would make the answer depend on the state of the machine.
    FILE *in = child > 0 && close(ends[1]) == 0 ? fdopen(ends[0], "rb") : NULL;
    if (!in)
        memory_exhausted();
    struct pollfd wanted = {.fd = ends[0], .events = POLLIN};
    while (!(ring->failed |= ppm_budget_spent(ring->budget)) &&
           poll(&wanted, 1, GLANCE_MILLISECONDS) <= 0)
        continue;
    if (ring->failed)
        kill(child, SIGKILL);
    const PolyList results = ring->failed ? (PolyList){0} : receive(in, ring);
    fclose(in);
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (WIFEXITED(status) && WEXITSTATUS(status) == PPM_FAILED)
        memory_exhausted();
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGPROF)
        ppm_clock_cut_in(ring->budget);
    return results;
}
