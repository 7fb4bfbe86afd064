// Each part runs in a child process with a timer that ends it, so no model can make the report hang
// or take the other parts down with one. A child leaves its work in a file that has no name: a byte
// of flags, then its findings, the reason for any failure and its body, each ended by a NUL.
#include "compiler/report/part.h"
#include "runtime/core/clock.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

// More run at once than most machines have cores, so that slow parts do not hold up quick ones.
enum { AT_ONCE = 6, MOST_MESSAGES = 5, LACKS_GNUPLOT = 'g', PLAIN = '-' };
static const double WHOLE_BUDGETS = 2.5;

typedef struct {
    Part *part;
    pid_t child; // 0 while the slot is free
    FILE *messages;
} Slot;

static void mask_timer(int how) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGALRM);
    sigprocmask(how, &signals, NULL);
}

void part_publish(Part *part) {
    mask_timer(SIG_BLOCK);
    if (fseek(part->file, 0, SEEK_SET) == 0)
        fprintf(part->file, "%c%s%c%s%c%s%s%c", part->lacks_gnuplot ? LACKS_GNUPLOT : PLAIN,
                text_string(&part->findings), 0, part->error.status ? part->error.message : "", 0,
                text_string(&part->body), part->in_figures ? "</div>\n" : "", 0);
    if (fflush(part->file) != 0 || ferror(part->file))
        _exit(1);
    mask_timer(SIG_UNBLOCK);
}

static _Noreturn void work(Part *part, FILE *messages) {
    const struct itimerval timer = {
        .it_value = {(time_t)part->seconds, 1 + (suseconds_t)(999998 * fmod(part->seconds, 1))}};
    dup2(fileno(messages), STDERR_FILENO);
    signal(SIGALRM, SIG_DFL);
    mask_timer(SIG_UNBLOCK);
    setitimer(ITIMER_REAL, &timer, NULL);
    part->error.status = part->write(part);
    part_publish(part);
    _exit(0);
}

static void give_up(Part *part, const char *reason) {
    const char *sentence = arena_format(part->arena, "This part is incomplete: %s", reason);
    part_problem(part, sentence);
    part_finding(part, arena_format(part->arena, "%.*s.", (int)strcspn(sentence, "\n"), sentence));
    fprintf(part->options->messages, "ppm: warning: the report's part on %s is incomplete: %.*s\n",
            part->topic, (int)strcspn(reason, "\n"), reason);
}

static void close_slot(Slot *slot) {
    if (slot->part->file)
        fclose(slot->part->file);
    if (slot->messages)
        fclose(slot->messages);
    *slot = (Slot){0};
}

static void start(Slot *slot, Part *part, double end) {
    part->seconds = fmin(part->options->seconds, end - ppm_now());
    if (part->seconds <= 0) {
        give_up(part, "no time was left for it; --budget allows more");
        return;
    }
    *slot = (Slot){.part = part, .messages = tmpfile()};
    part->file = tmpfile();
    fflush(NULL);
    slot->child = part->file && slot->messages ? fork() : -1;
    if (slot->child == 0)
        work(part, slot->messages);
    if (slot->child < 0) {
        give_up(part, arena_format(part->arena, "it could not be started: %s", strerror(errno)));
        close_slot(slot);
    }
}

// Reads up to a delimiter. Returns false, and adds nothing, if that never comes.
static bool read_field(FILE *file, int delimiter, Text *into) {
    Text field = {.arena = into->arena};
    for (int c; (c = getc(file)) != EOF;) {
        if (c == delimiter) {
            text_add(into, text_string(&field));
            return true;
        }
        text_add_bytes(&field, &(char){(char)c}, 1);
    }
    return false;
}

// Two figures of one run give the same warning, which is kept once.
static void add_messages(Part *part, FILE *messages) {
    static const char opening[] = "ppm: ";
    fseek(messages, 0, SEEK_SET);
    for (size_t count = 0; count < MOST_MESSAGES;) {
        Text line = {.arena = part->arena};
        if (!read_field(messages, '\n', &line))
            return;
        const char *text = text_string(&line);
        text += strncmp(text, opening, strlen(opening)) ? 0 : strlen(opening);
        if (!strstr(text_string(&part->body), html_escape(part->arena, text))) {
            part_note(part, text);
            count++;
        }
    }
}

static void collect(Slot *slot, int status) {
    Part *part = slot->part;
    Text failure = {.arena = part->arena};
    fseek(part->file, 0, SEEK_SET);
    part->lacks_gnuplot = getc(part->file) == LACKS_GNUPLOT;
    if (read_field(part->file, 0, &part->findings) && read_field(part->file, 0, &failure))
        read_field(part->file, 0, &part->body);
    add_messages(part, slot->messages);
    if (failure.length)
        give_up(part, text_string(&failure));
    else if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
        give_up(part, arena_format(part->arena, "it ran out of its %.2g s; --budget allows more",
                                   part->seconds));
    else if (status != 0)
        give_up(part, WIFSIGNALED(status) ? strsignal(WTERMSIG(status))
                                          : "it ran out of memory or of room for its files");
    close_slot(slot);
}

// Waits until one of the children ends. Returns false if there are none.
static bool collect_one(Slot *slots) {
    int status = 0;
    const pid_t child = wait(&status);
    for (size_t s = 0; child > 0 && s < AT_ONCE; s++)
        if (slots[s].child == child)
            collect(&slots[s], status);
    return child > 0 || errno == EINTR;
}

static Slot *free_slot(Slot *slots) {
    for (size_t s = 0; s < AT_ONCE; s++)
        if (!slots[s].child)
            return &slots[s];
    return NULL;
}

void parts_run(Part *parts, size_t count) {
    const double end = ppm_now() + WHOLE_BUDGETS * parts->options->seconds;
    Slot slots[AT_ONCE] = {0};
    signal(SIGCHLD, SIG_DFL); // were it ignored, there would be no statuses to wait for
    size_t next = 0;
    do {
        for (Slot *slot; next < count && (slot = free_slot(slots));)
            start(slot, &parts[next++], end);
    } while (collect_one(slots));
}
