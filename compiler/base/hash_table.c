// Chained buckets, so that entries stay where they are as the table grows.
#include "compiler/base/hash_table.h"

#include <string.h>

typedef struct TableEntry {
    struct TableEntry *next;
    void *value;
    uint32_t hash, length;
    unsigned char key[];
} TableEntry;

// Whole words are mixed in by multiplication, and the bytes that are left as in FNV-1a.
uint64_t hash_bytes(const void *start, size_t length) {
    const unsigned char *bytes = start;
    uint64_t hash = 0xcbf29ce484222325U, word;
    for (; length >= sizeof word; length -= sizeof word, bytes += sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = (hash ^ (hash >> 32) ^ word) * 0x9e3779b97f4a7c15U;
    }
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3U;
    hash = (hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15U;
    return hash ^ (hash >> 32);
}

static TableEntry *find(const Table *table, const void *key, size_t length, uint32_t hash) {
    TableEntry *entry = table->room ? table->buckets[hash & (table->room - 1)] : NULL;
    while (entry &&
           (entry->hash != hash || entry->length != length || memcmp(entry->key, key, length) != 0))
        entry = entry->next;
    return entry;
}

static void link_entry(Table *table, TableEntry *entry) {
    TableEntry **bucket = &table->buckets[entry->hash & (table->room - 1)];
    entry->next = *bucket;
    *bucket = entry;
}

static void grow(Table *table) {
    const Table old = *table;
    table->room = old.room ? 4 * old.room : 16;
    table->buckets = ARENA_NEW(table->arena, TableEntry *, table->room);
    for (size_t i = 0; i < old.room; i++)
        for (TableEntry *entry = old.buckets[i], *next; entry; entry = next) {
            next = entry->next;
            link_entry(table, entry);
        }
}

void *table_get(const Table *table, const void *key, size_t length) {
    const TableEntry *entry = find(table, key, length, (uint32_t)hash_bytes(key, length));
    return entry ? entry->value : NULL;
}

void **table_slot(Table *table, const void *key, size_t length) {
    const uint32_t hash = (uint32_t)hash_bytes(key, length);
    TableEntry *entry = find(table, key, length, hash);
    if (entry)
        return &entry->value;
    if (table->count++ == table->room)
        grow(table);
    entry = arena_alloc(table->arena, 1, sizeof(TableEntry) + length);
    entry->hash = hash;
    entry->length = (uint32_t)length;
    memcpy(entry->key, key, length);
    link_entry(table, entry);
    return &entry->value;
}
