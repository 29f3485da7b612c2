/* Irreducible representations of the rotations. A symmetric tensor splits into a scalar (l = 0)
 * and a deviator (l = 2), whose five components turn like the real harmonics of that order. */
#ifndef EG_TENSOR_IRREPS_H
#define EG_TENSOR_IRREPS_H

#include <stddef.h>

/* The channels of a field. A cell holds its scalars, then five components for each deviator. */
typedef struct {
    size_t scalars, deviators;
} EgIrreps;

static inline size_t eg_irreps_size(EgIrreps irreps) {
    return irreps.scalars + 5 * irreps.deviators;
}

/* `l` is 0 or 2. */
static inline size_t eg_irreps_channels(EgIrreps irreps, int l) {
    return l == 0 ? irreps.scalars : irreps.deviators;
}

/* Where a channel of order `l` starts in a cell. */
static inline size_t eg_irreps_start(EgIrreps irreps, int l, size_t channel) {
    return l == 0 ? channel : irreps.scalars + 5 * channel;
}

/* An orthogonal change of basis, so it also carries gradients. The arrays must not overlap. */
void eg_irreps_from_mandel(const double mandel[6], double irreps[6]);
void eg_irreps_to_mandel(const double irreps[6], double mandel[6]);

/* The squared norms of the two parts of a Mandel vector. */
void eg_irreps_squares(const double mandel[6], double *scalar, double *deviator);

#endif
