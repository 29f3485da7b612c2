#include "server/api/cache.h"

#include "core/base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

enum { CAPACITY = 1024 };

struct Held {
    CacheKey key;
    atomic_size_t holders;
    void *value;
    size_t bytes;
    void (*free_value)(void *value);
    _Atomic uint64_t confirmed_at;
};

struct Cache {
    pthread_mutex_t lock;
    Held *entries[CAPACITY]; /* [count], the most recently used first */
    size_t count, bytes, max_bytes;
};

Cache *cache_create(size_t max_bytes, EgError *error) {
    Cache *cache = eg_alloc(1, sizeof *cache, error);
    if (cache) {
        cache->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
        cache->max_bytes = max_bytes;
    }
    return cache;
}

void cache_free(Cache *cache) {
    for (size_t i = 0; cache && i < cache->count; i++)
        held_release(cache->entries[i]);
    free(cache);
}

void *held_value(const Held *held) {
    return held->value;
}

bool held_is_confirmed(const Held *held, uint64_t revision) {
    return held && held->confirmed_at == revision;
}

void held_confirm(Held *held, uint64_t revision) {
    if (held)
        held->confirmed_at = revision;
}

void held_release(Held *held) {
    if (!held || atomic_fetch_sub(&held->holders, 1) > 1)
        return;
    held->free_value(held->value);
    free(held);
}

/* Puts `held` first, over the entry at `index`. */
static void move_to_front(Cache *cache, size_t index, Held *held) {
    for (; index > 0; index--)
        cache->entries[index] = cache->entries[index - 1];
    cache->entries[0] = held;
}

Held *cache_find(Cache *cache, CacheKey key) {
    Held *held = NULL;
    pthread_mutex_lock(&cache->lock);
    for (size_t i = 0; !held && i < cache->count; i++)
        if (memcmp(&cache->entries[i]->key, &key, sizeof key) == 0) {
            held = cache->entries[i];
            atomic_fetch_add(&held->holders, 1);
            move_to_front(cache, i, held);
        }
    pthread_mutex_unlock(&cache->lock);
    return held;
}

/* Two requests that miss at once both add the value. The older twin ages out. */
Held *cache_add(Cache *cache, CacheKey key, void *value, size_t bytes,
                void (*free_value)(void *value), EgError *error) {
    Held *held = eg_alloc(1, sizeof *held, error);
    if (!held) {
        free_value(value);
        return NULL;
    }
    *held = (Held){key, 2, value, bytes, free_value, 0};
    pthread_mutex_lock(&cache->lock);
    while (cache->count == CAPACITY ||
           (cache->count > 0 && cache->bytes + bytes > cache->max_bytes)) {
        Held *oldest = cache->entries[--cache->count];
        cache->bytes -= oldest->bytes;
        held_release(oldest);
    }
    move_to_front(cache, cache->count++, held);
    cache->bytes += bytes;
    pthread_mutex_unlock(&cache->lock);
    return held;
}
