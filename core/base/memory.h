/* Allocation with checked sizes. Everything here is released with free(). */
#ifndef EG_BASE_MEMORY_H
#define EG_BASE_MEMORY_H

#include "core/base/error.h"

#include <stddef.h>
#include <stdlib.h>

#define EG_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* The least multiple of `unit` that holds `count`. */
static inline size_t eg_round_up(size_t count, size_t unit) {
    return (count + unit - 1) / unit * unit;
}

/* a * b, or SIZE_MAX on overflow, which every allocator here refuses. Calls may be nested. */
size_t eg_size_product(size_t a, size_t b);

/* `count` zeroed items, aligned for the widest vector unit. A count of zero is not a failure. */
void *eg_alloc(size_t count, size_t size, EgError *error);

/* A copy of `count` items. */
void *eg_duplicate(const void *items, size_t count, size_t size, EgError *error);

#endif
