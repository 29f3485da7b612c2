#include "core/base/memory.h"

#include <stdint.h>
#include <string.h>

enum { ALIGNMENT = 64 };

size_t eg_size_product(size_t a, size_t b) {
    size_t product;
    if (a == SIZE_MAX || b == SIZE_MAX || __builtin_mul_overflow(a, b, &product))
        return SIZE_MAX;
    return product;
}

void *eg_alloc(size_t count, size_t size, EgError *error) {
    size_t bytes = eg_size_product(count, size);
    void *items = NULL;
    if (bytes > PTRDIFF_MAX || posix_memalign(&items, ALIGNMENT, bytes ? bytes : 1) != 0) {
        eg_error_set(error, EG_NO_MEMORY, "out of memory for %zu items of %zu bytes", count, size);
        return NULL;
    }
    return memset(items, 0, bytes);
}

void *eg_duplicate(const void *items, size_t count, size_t size, EgError *error) {
    void *copy = eg_alloc(count, size, error);
    if (copy && count > 0)
        memcpy(copy, items, count * size);
    return copy;
}
