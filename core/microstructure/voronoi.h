/* Voronoi tessellation of a box with one corner at the origin. */
#ifndef EG_MICROSTRUCTURE_VORONOI_H
#define EG_MICROSTRUCTURE_VORONOI_H

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    size_t count;
    double (*points)[3]; /* [count], inside the box */
    double box[3];       /* its edges */
    bool periodic;       /* distances wrap around the box */
} EgSeeds;

double eg_seed_distance(const EgSeeds *seeds, size_t a, size_t b);

/* Gives each voxel, [z][y][x], the index of the seed nearest its centre; the lower one in a tie. */
bool eg_voronoi(const EgSeeds *seeds, const size_t shape[3], uint32_t *grain_ids, EgError *error);

#endif
