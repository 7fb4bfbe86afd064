// The pool: it stores each distinct node once, and keeps to the limits in expr.h.
#include "compiler/algebra/pool.h"

#include "compiler/algebra/builtin.h"
#include "compiler/algebra/costs.h"
#include "compiler/algebra/number.h"

#include <string.h>

enum { FIRST_SLOTS = 256, SCRATCH_BYTES = 8 * 1024, LEAST_SMALL = -2, SMALL_COUNT = 8 };

typedef struct ScratchBlock {
    struct ScratchBlock *next;
    size_t room;
    max_align_t data[];
} ScratchBlock;

struct ExprPool {
    Arena *arena;
    const Expr **slots; // open addressing, at most half full
    size_t slot_count, node_count, bytes;
    bool overflowed;
    PpmContext *context;
    const Expr *undefined;
    const Expr *small[SMALL_COUNT];
    ScratchMark scratch;
};

static ScratchBlock *new_scratch_block(Arena *arena, size_t room) {
    ScratchBlock *block = arena_alloc(arena, 1, sizeof *block + room);
    block->room = room;
    return block;
}

ScratchMark pool_mark(const ExprPool *pool) {
    return pool->scratch;
}

void *pool_scratch(ExprPool *pool, size_t count, size_t size) {
    const size_t bytes = (count * size + 15) / 16 * 16;
    ScratchMark *top = &pool->scratch;
    while (top->used + bytes > top->block->room) {
        if (!top->block->next)
            top->block->next = new_scratch_block(pool->arena, 2 * top->block->room + bytes);
        *top = (ScratchMark){top->block->next, 0};
    }
    void *memory = (char *)top->block->data + top->used;
    top->used += bytes;
    return memory;
}

const Expr *pool_release(ExprPool *pool, ScratchMark mark, const Expr *result) {
    pool->scratch = mark;
    return result;
}

static uint32_t mix(uint32_t hash, uint64_t word) {
    uint64_t z = (word + 0x9e3779b97f4a7c15U * (hash + 1U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 29)) * 0x94d049bb133111ebU;
    return (uint32_t)(z >> 32);
}

static uint32_t mix_integer(uint32_t hash, mpz_srcptr z) {
    for (mp_size_t i = 0; i < (mp_size_t)mpz_size(z); i++)
        hash = mix(hash, mpz_getlimbn(z, i));
    return mix(hash, (uint64_t)mpz_sgn(z));
}

static void place(ExprPool *pool, const Expr *e) {
    size_t slot = e->hash & (pool->slot_count - 1);
    while (pool->slots[slot])
        slot = (slot + 1) & (pool->slot_count - 1);
    pool->slots[slot] = e;
}

static const Expr *insert(ExprPool *pool, Expr *e) {
    e->id = (uint32_t)pool->node_count++;
    if (2 * pool->node_count > pool->slot_count) {
        const Expr **old = pool->slots;
        const size_t old_count = pool->slot_count;
        pool->slot_count *= 2;
        pool->slots = ARENA_NEW(pool->arena, const Expr *, pool->slot_count);
        for (size_t i = 0; i < old_count; i++)
            if (old[i])
                place(pool, old[i]);
    }
    place(pool, e);
    return e;
}

bool expr_pool_charge(ExprPool *pool, size_t bytes) {
    const bool fits = pool->bytes + bytes <= (size_t)EXPR_MAX_MEGABYTES << 20;
    if (fits)
        pool->bytes += bytes;
    else
        pool->overflowed = true;
    return fits;
}

static const Expr *pool_overflow(ExprPool *pool) {
    pool->overflowed = true;
    return pool->undefined;
}

// NULL when the pool is full.
static Expr *allocate(ExprPool *pool, size_t extra) {
    const size_t bytes = sizeof(Expr) + extra;
    return expr_pool_charge(pool, bytes) ? arena_alloc(pool->arena, 1, bytes) : NULL;
}

static unsigned own_uses(ExprKind kind, size_t index) {
    switch (kind) {
    case EXPR_TIME:
        return USES_TIME;
    case EXPR_STATE:
        return USES_STATE;
    case EXPR_PARAM:
        return USES_PARAM;
    case EXPR_SYMBOL:
        return USES_SYMBOL;
    case EXPR_DELAYED:
        return USES_DELAYED;
    case EXPR_COMPARE:
        return USES_SWITCH;
    case EXPR_CALL:
        return builtin_info((Builtin)index)->smoothness == CALL_SMOOTH ? 0 : USES_SWITCH;
    default:
        return 0;
    }
}

static const Expr *new_node(ExprPool *pool, const Expr *head, const Expr *const *args) {
    unsigned uses = own_uses(head->kind, head->index), depth = 0;
    for (size_t i = 0; i < head->count; i++) {
        uses |= args[i]->uses;
        if (args[i]->depth >= depth)
            depth = args[i]->depth + 1U;
    }
    Expr *e = depth <= EXPR_MAX_DEPTH ? allocate(pool, head->count * sizeof *args) : NULL;
    if (!e)
        return pool_overflow(pool);
    *e = *head;
    e->uses = (uint16_t)(head->kind == EXPR_DELAYED ? uses & ~(unsigned)USES_TIME : uses);
    e->depth = (uint16_t)depth;
    for (size_t i = 0; i < head->count; i++)
        e->args[i] = args[i];
    return insert(pool, e);
}

const Expr *pool_node(ExprPool *pool, ExprKind kind, size_t index, const Expr *const *args,
                      size_t count) {
    ppm_charge(pool->context, COST_NODE + COST_ARGUMENT * (double)count);
    uint32_t hash = mix(kind, index);
    for (size_t i = 0; i < count; i++)
        hash = mix(hash, args[i]->hash);
    const size_t mask = pool->slot_count - 1;
    for (size_t slot = hash & mask; pool->slots[slot]; slot = (slot + 1) & mask) {
        const Expr *e = pool->slots[slot];
        if (e->hash == hash && e->kind == kind && e->index == index && e->count == count &&
            (!count || !memcmp(e->args, args, count * sizeof *args)))
            return e;
    }
    const Expr head = {
        .kind = kind, .index = (uint32_t)index, .count = (uint32_t)count, .hash = hash};
    return new_node(pool, &head, args);
}

// Makes `copy` a read-only view of the limbs, which are put at `limbs`; returns their end.
static mp_limb_t *store_integer(mpz_ptr copy, mpz_srcptr z, mp_limb_t *limbs) {
    const size_t size = mpz_size(z);
    memcpy(limbs, mpz_limbs_read(z), size * sizeof *limbs);
    mpz_roinit_n(copy, limbs, mpz_sgn(z) * (mp_size_t)size);
    return limbs + size;
}

// The digits follow the node in the arena, so there is nothing to release.
static const Expr *new_number(ExprPool *pool, mpq_srcptr value, uint32_t hash) {
    const size_t limbs = mpz_size(mpq_numref(value)) + mpz_size(mpq_denref(value));
    Expr *e = number_fits(value) ? allocate(pool, sizeof(mpq_t) + limbs * sizeof(mp_limb_t)) : NULL;
    if (!e)
        return pool_overflow(pool);
    mpq_ptr copy = (mpq_ptr)(e + 1);
    mp_limb_t *rest = store_integer(mpq_numref(copy), mpq_numref(value), (mp_limb_t *)(copy + 1));
    store_integer(mpq_denref(copy), mpq_denref(value), rest);
    *e = (Expr){.kind = EXPR_NUMBER, .hash = hash, .number = copy, .value = number_round(value)};
    return insert(pool, e);
}

const Expr *expr_number(ExprPool *pool, mpq_srcptr value) {
    const size_t words = mpz_size(mpq_numref(value)) + mpz_size(mpq_denref(value));
    ppm_charge(pool->context, COST_NODE * (double)words);
    const uint32_t hash = mix_integer(mix_integer(0, mpq_numref(value)), mpq_denref(value));
    const size_t mask = pool->slot_count - 1;
    for (size_t slot = hash & mask; pool->slots[slot]; slot = (slot + 1) & mask) {
        const Expr *e = pool->slots[slot];
        if (e->hash == hash && e->kind == EXPR_NUMBER && mpq_equal(e->number, value))
            return e;
    }
    return new_number(pool, value, hash);
}

const Expr *expr_integer(ExprPool *pool, long value) {
    if (value >= LEAST_SMALL && value < LEAST_SMALL + SMALL_COUNT)
        return pool->small[value - LEAST_SMALL];
    return expr_fraction(pool, value, 1);
}

const Expr *expr_leaf(ExprPool *pool, ExprKind kind, size_t index) {
    return pool_node(pool, kind, index, NULL, 0);
}

const Expr *pool_undefined(ExprPool *pool) {
    return pool->undefined;
}

ExprPool *expr_pool_new(Arena *arena) {
    ExprPool *pool = ARENA_NEW(arena, ExprPool, 1);
    pool->arena = arena;
    pool->slot_count = FIRST_SLOTS;
    pool->slots = ARENA_NEW(arena, const Expr *, FIRST_SLOTS);
    pool->scratch.block = new_scratch_block(arena, SCRATCH_BYTES);
    pool->undefined = expr_leaf(pool, EXPR_UNDEFINED, 0);
    for (long i = 0; i < SMALL_COUNT; i++)
        pool->small[i] = expr_fraction(pool, LEAST_SMALL + i, 1);
    return pool;
}

void expr_pool_bill(ExprPool *pool, PpmContext *context) {
    pool->context = context;
}

PpmContext *expr_pool_context(const ExprPool *pool) {
    return pool ? pool->context : NULL;
}

Arena *expr_pool_arena(const ExprPool *pool) {
    return pool->arena;
}

bool expr_pool_overflowed(const ExprPool *pool) {
    return pool->overflowed;
}
