#include "core/layer/pooling.h"

#include <string.h>

static void add_scaled(eg_real *restrict sum, eg_real factor, const eg_real *restrict term,
                       size_t count) {
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * term[i];
}

void eg_pool(const EgOverlap *overlap, size_t components, const eg_real *sources, eg_real *cells) {
    memset(cells, 0, overlap->cell_count * components * sizeof *cells);
    for (size_t cell = 0; cell < overlap->cell_count; cell++)
        for (size_t i = overlap->starts[cell]; i < overlap->starts[cell + 1]; i++)
            add_scaled(cells + cell * components, (eg_real)overlap->shares[i].fraction,
                       sources + overlap->shares[i].source * components, components);
}

void eg_pool_backward(const EgOverlap *overlap, size_t components, const eg_real *cell_gradients,
                      eg_real *source_gradients) {
    memset(source_gradients, 0, overlap->source_count * components * sizeof *source_gradients);
    for (size_t cell = 0; cell < overlap->cell_count; cell++)
        for (size_t i = overlap->starts[cell]; i < overlap->starts[cell + 1]; i++)
            add_scaled(source_gradients + overlap->shares[i].source * components,
                       (eg_real)overlap->shares[i].fraction, cell_gradients + cell * components,
                       components);
}
