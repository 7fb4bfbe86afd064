// Runs each part in a child process, so that no model can take the other parts down with one. Each
// counts its own work from 0, so the order in which they end changes nothing. A child leaves its
// work in a file that has no name: its Part, then its findings and its body, each ended by a NUL.
#include "compiler/report/part.h"
#include "runtime/core/error.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

// More run at once than most machines have cores, so that slow parts do not hold up quick ones.
enum { AT_ONCE = 6, MOST_MESSAGES = 5 };
// A child's exit status, which nothing else gives.
enum { STOPPED_BY_CLOCK = 100 };

// The work of the whole page, in parts' budgets.
static const double WHOLE_BUDGETS = 4;
// A part is begun again only if it can have this many times the work that it had.
static const double WORTH_REPEATING = 2;

static void mask_stop(int how) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGXCPU);
    sigprocmask(how, &signals, NULL);
}

void part_publish(Part *part) {
    mask_stop(SIG_BLOCK);
    if (fseek(part->file, 0, SEEK_SET) == 0 && fwrite(part, sizeof *part, 1, part->file) == 1)
        fprintf(part->file, "%s%c%s%s%c", text_string(&part->findings), 0, text_string(&part->body),
                part->in_figures ? "</div>\n" : "", 0);
    if (fflush(part->file) != 0 || ferror(part->file))
        _exit(PPM_FAILED);
    mask_stop(SIG_UNBLOCK);
}

static void end_child(int cause) {
    if (cause == SIGHUP)
        kill(-getpid(), SIGKILL);
    _exit(STOPPED_BY_CLOCK);
}

// The child leads a process group, which it ends when its parent does, however that happens. Work
// that never looks at its budget, gnuplot's too, meets a limit on processor time.
static void confine(pid_t parent, double processor_seconds) {
    sigset_t none;
    struct rlimit limit = {0};
    setpgid(0, 0);
    signal(SIGHUP, end_child);
    signal(SIGXCPU, end_child);
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    prctl(PR_SET_PDEATHSIG, SIGHUP);
    if (getppid() != parent)
        end_child(SIGHUP);
    getrlimit(RLIMIT_CPU, &limit);
    if (processor_seconds + 1 < (double)limit.rlim_cur)
        limit.rlim_cur = (rlim_t)processor_seconds + 1;
    setrlimit(RLIMIT_CPU, &limit);
}

static _Noreturn void work(Part *part, pid_t parent) {
    PpmContext *context = expr_pool_context(part->model->pool);
    *context = (PpmContext){.warn = context->warn, .listener = context->listener};
    part->budget = ppm_budget(context, part->seconds);
    dup2(fileno(part->messages), STDERR_FILENO);
    confine(parent, ppm_clock_allowance(part->budget));
    part->error.status = part->write(part);
    if (part->error.status && ppm_budget_spent(part->budget)) {
        ppm_fail(&part->error, PPM_FAILED, "it ran out of its %.2g s; --budget allows more",
                 part->seconds);
        part->wants_more = true;
    }
    part->work = context->work;
    part_publish(part);
    _exit(context->clock_cut_in ? STOPPED_BY_CLOCK : 0);
}

static void close_files(Part *part) {
    if (part->file)
        fclose(part->file);
    if (part->messages)
        fclose(part->messages);
    part->child = 0;
}

static bool start(Part *part, double seconds) {
    const pid_t parent = getpid();
    part_clear(part);
    part->seconds = part->work = seconds;
    part->wants_more = false;
    part->error = (PpmError){0};
    part->file = tmpfile();
    part->messages = tmpfile();
    fflush(NULL);
    part->child = part->file && part->messages ? fork() : -1;
    if (part->child == 0)
        work(part, parent);
    if (part->child > 0)
        return true;
    ppm_fail(&part->error, PPM_FAILED, "it could not be started: %s", strerror(errno));
    close_files(part);
    return false;
}

// What comes before the delimiter; NULL if that never comes.
static const char *read_field(Arena *arena, FILE *file, int delimiter) {
    char *line = NULL;
    size_t room = 0;
    const ssize_t length = getdelim(&line, &room, delimiter, file);
    const bool whole = length > 0 && line[length - 1] == delimiter;
    const char *field = whole ? arena_format(arena, "%.*s", (int)length - 1, line) : NULL;
    free(line);
    return field;
}

// Two figures of one run give the same warning, which is kept once.
static void add_messages(Part *part) {
    static const char opening[] = "ppm: ";
    fseek(part->messages, 0, SEEK_SET);
    const char *text = NULL;
    for (size_t count = 0;
         count < MOST_MESSAGES && (text = read_field(part->arena, part->messages, '\n'));) {
        text += strncmp(text, opening, strlen(opening)) ? 0 : strlen(opening);
        if (!strstr(text_string(&part->body), html_escape(part->arena, text))) {
            part_note(part, text);
            count++;
        }
    }
}

static const char *cause_of_end(int status) {
    if (WIFSIGNALED(status))
        return WTERMSIG(status) == SIGKILL ? "it was killed, as when memory runs out"
                                           : strsignal(WTERMSIG(status));
    if (WEXITSTATUS(status) == STOPPED_BY_CLOCK)
        return "the clock stopped it before its budget was counted out; --budget allows more";
    return "it ran out of memory or of room for its files";
}

static void collect(Part *part, int status) {
    kill(-part->child, SIGKILL); // what a child that was cut short had started
    Part left;
    const char *findings = NULL, *body = NULL;
    if (fseek(part->file, 0, SEEK_SET) == 0 && fread(&left, sizeof left, 1, part->file) == 1 &&
        (findings = read_field(part->arena, part->file, 0)) &&
        (body = read_field(part->arena, part->file, 0))) {
        text_add(&part->findings, findings);
        text_add(&part->body, body);
        part->lacks_gnuplot = left.lacks_gnuplot;
        part->wants_more = left.wants_more && status == 0;
        part->work = fmin(left.work, part->seconds);
        part->error = left.error;
    }
    add_messages(part);
    if (status != 0)
        ppm_fail(&part->error, PPM_FAILED, "%s", cause_of_end(status));
    close_files(part);
}

// Runs the parts that want more work, with that much each.
static void run_round(Part *parts, size_t count, double seconds) {
    for (size_t next = 0, running = 0;;) {
        for (; next < count && running < AT_ONCE; next++)
            running += parts[next].wants_more && start(&parts[next], seconds);
        int status = 0;
        const pid_t child = running ? wait(&status) : -1;
        if (child < 0 && !(running && errno == EINTR))
            return;
        for (size_t k = 0; k < next; k++)
            if (parts[k].child == child && child > 0) {
                collect(&parts[k], status);
                running--;
            }
    }
}

static void give_up(Part *part, FILE *messages) {
    const char *reason = part->error.message;
    const int line = (int)strcspn(reason, "\n");
    part_problem(part, arena_format(part->arena, "This part is incomplete: %s", reason));
    part_finding(part, arena_format(part->arena, "This part is incomplete: %.*s.", line, reason));
    fprintf(messages, "ppm: warning: the report's part on %s is incomplete: %.*s\n", part->topic,
            line, reason);
}

// The parts share the page's work equally. What they leave then goes to those that wanted more.
void parts_run(Part *parts, size_t count, size_t costly, double most, FILE *messages) {
    const double first = fmin(most, WHOLE_BUDGETS * most / (double)costly);
    signal(SIGCHLD, SIG_DFL); // were it ignored, there would be no statuses to wait for
    run_round(parts, count, first);
    double left = WHOLE_BUDGETS * most, wanting = 0;
    for (size_t k = 0; k < count; k++) {
        left -= parts[k].work;
        wanting += parts[k].wants_more;
    }
    if (wanting > 0 && fmin(most, left / wanting) >= WORTH_REPEATING * first)
        run_round(parts, count, fmin(most, left / wanting));
    for (size_t k = 0; k < count; k++)
        if (parts[k].error.status)
            give_up(&parts[k], messages);
}
