/* Values that never change, shared between requests and dropped least recently used first. A value
 * lives while the cache or any request holds it. */
#ifndef SERVER_API_CACHE_H
#define SERVER_API_CACHE_H

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct Cache Cache;
typedef struct Held Held;

typedef struct {
    int64_t checkpoint_id, microstructure_id; /* the latter is 0 for a model */
} CacheKey;

Cache *cache_create(size_t max_bytes, EgError *error);
void cache_free(Cache *cache);

/* NULL if it is not there. */
Held *cache_find(Cache *cache, CacheKey key);

/* Takes over `value`, also on failure. */
Held *cache_add(Cache *cache, CacheKey key, void *value, size_t bytes,
                void (*free_value)(void *value), EgError *error);

void *held_value(const Held *held);

/* A value outlives the deletion of its row. These remember the db_revision at which the row was
 * last seen, to spare a query. They accept NULL. */
bool held_is_confirmed(const Held *held, uint64_t revision);
void held_confirm(Held *held, uint64_t revision);

void held_release(Held *held);

#endif
