// A sweep over several processes. Rank r runs every size-th point from the r-th, and rank 0 merges
// the outcomes back into grid order. A message is a run of outcomes, each a PackedOutcome, its
// numbers, and its note padded to whole doubles.
#include "runtime/core/error.h"
#include "runtime/sweep/sweep.h"

#include <stdlib.h>
#include <string.h>

enum { FULL_MESSAGE = 1 << 16 }; // doubles

typedef struct {
    uint32_t count;
    uint16_t note_words, failed;
} PackedOutcome;

_Static_assert(sizeof(PackedOutcome) == sizeof(double), "a message is an array of doubles");

typedef struct {
    const PpmTransport *transport;
    PpmOutcome message; // as a growing array
} Sender;

static bool send_message(void *context) {
    Sender *sender = context;
    if (sender->message.count)
        sender->transport->send(sender->message.values,
                                (int)(sender->message.count * sizeof(double)));
    sender->message.count = 0;
    return !sender->message.failed;
}

static bool pack(void *context, size_t point, const PpmOutcome *outcome) {
    Sender *sender = context;
    double first = 0, note[sizeof(PpmError) / sizeof(double) + 1];
    const size_t length = outcome->note ? strnlen(outcome->note, sizeof note - 1) : 0;
    const PackedOutcome header = {(uint32_t)outcome->count,
                                  (uint16_t)(length ? length / sizeof(double) + 1 : 0),
                                  outcome->failed};
    (void)point;
    memcpy(&first, &header, sizeof first);
    memset(note, 0, header.note_words * sizeof(double));
    memcpy(note, length ? outcome->note : "", length);
    ppm_outcome_add(&sender->message, &first, 1);
    ppm_outcome_add(&sender->message, outcome->values, outcome->count);
    ppm_outcome_add(&sender->message, note, header.note_words);
    return sender->message.count < FULL_MESSAGE ? !sender->message.failed : send_message(sender);
}

typedef struct {
    double *words;
    size_t next, count;
} Inbox;

typedef struct {
    const PpmTransport *transport;
    const PpmConsumer *consumer;
    size_t end;
    Inbox *inboxes;
    bool out_of_memory;
} Merger;

static bool fill_inbox(Merger *merger, int rank) {
    Inbox *inbox = &merger->inboxes[rank];
    if (!merger->consumer->pause(merger->consumer->context))
        return false;
    const int length = merger->transport->probe(rank);
    free(inbox->words);
    *inbox = (Inbox){malloc((size_t)length), 0, (size_t)length / sizeof(double)};
    merger->out_of_memory = !inbox->words;
    if (inbox->words)
        merger->transport->receive(rank, inbox->words, length);
    return inbox->words;
}

static bool pass_on(Merger *merger, int rank, size_t point) {
    Inbox *inbox = &merger->inboxes[rank];
    if (inbox->next == inbox->count && !fill_inbox(merger, rank))
        return false;
    PackedOutcome header;
    memcpy(&header, inbox->words + inbox->next, sizeof header);
    double *values = inbox->words + inbox->next + 1;
    const PpmOutcome outcome = {values, header.count, header.count, header.failed,
                                header.note_words ? (char *)(values + header.count) : NULL};
    inbox->next += (size_t)1 + header.count + header.note_words;
    return merger->consumer->take(merger->consumer->context, point, &outcome);
}

static bool merge(void *context, size_t point, const PpmOutcome *own) {
    Merger *merger = context;
    bool going = merger->consumer->take(merger->consumer->context, point, own);
    for (int rank = 1; going && rank < merger->transport->size && ++point < merger->end; rank++)
        going = pass_on(merger, rank, point);
    return going;
}

static bool pause_merging(void *context) {
    const Merger *merger = context;
    return merger->consumer->pause(merger->consumer->context);
}

static PpmStatus lead(const PpmTransport *transport, const PpmSweep *own,
                      const PpmConsumer *consumer, PpmError *error) {
    Merger merger = {transport, consumer, own->end, calloc((size_t)transport->size, sizeof(Inbox)),
                     false};
    if (!merger.inboxes)
        return ppm_out_of_memory(error);
    const PpmStatus status = ppm_sweep(own, &(PpmConsumer){merge, pause_merging, &merger}, error);
    for (int rank = 0; rank < transport->size; rank++)
        free(merger.inboxes[rank].words);
    free(merger.inboxes);
    return merger.out_of_memory ? ppm_out_of_memory(error) : status;
}

PpmStatus ppm_cluster_sweep(const PpmTransport *transport, const PpmSweep *sweep,
                            const PpmConsumer *consumer, PpmError *error) {
    PpmSweep own = *sweep;
    own.first += (size_t)transport->rank;
    own.stride = (size_t)transport->size;
    if (transport->rank == 0)
        return lead(transport, &own, consumer, error);
    Sender sender = {.transport = transport};
    const PpmStatus status = ppm_sweep(&own, &(PpmConsumer){pack, send_message, &sender}, error);
    const bool lost = sender.message.failed;
    ppm_outcome_free(&sender.message);
    return lost ? ppm_out_of_memory(error) : status;
}
