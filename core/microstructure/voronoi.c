#include "core/microstructure/voronoi.h"

#include "core/base/memory.h"

#include <math.h>

static double squared_gap(const EgSeeds *seeds, size_t seed, int axis, double position) {
    double gap = fabs(position - seeds->points[seed][axis]);
    if (seeds->periodic && gap > seeds->box[axis] / 2)
        gap = seeds->box[axis] - gap;
    return gap * gap;
}

double eg_seed_distance(const EgSeeds *seeds, size_t a, size_t b) {
    double squared = 0;
    for (int axis = 0; axis < 3; axis++)
        squared += squared_gap(seeds, a, axis, seeds->points[b][axis]);
    return sqrt(squared);
}

static double centre(const EgSeeds *seeds, const size_t shape[3], int axis, size_t voxel) {
    return ((double)voxel + 0.5) * seeds->box[axis] / (double)shape[axis];
}

bool eg_voronoi(const EgSeeds *seeds, const size_t shape[3], uint32_t *grain_ids, EgError *error) {
    double *to_row = eg_alloc(seeds->count, sizeof *to_row, error); /* squared distances */
    if (!to_row)
        return false;
    for (size_t row = 0; row < shape[1] * shape[2]; row++) {
        double y = centre(seeds, shape, 1, row % shape[1]);
        double z = centre(seeds, shape, 2, row / shape[1]);
        for (size_t seed = 0; seed < seeds->count; seed++)
            to_row[seed] = squared_gap(seeds, seed, 1, y) + squared_gap(seeds, seed, 2, z);
        for (size_t column = 0; column < shape[0]; column++) {
            double x = centre(seeds, shape, 0, column), least = INFINITY;
            for (size_t seed = 0; seed < seeds->count; seed++) {
                if (to_row[seed] >= least)
                    continue;
                double squared = to_row[seed] + squared_gap(seeds, seed, 0, x);
                if (squared < least) {
                    least = squared;
                    grain_ids[row * shape[0] + column] = (uint32_t)seed;
                }
            }
        }
    }
    free(to_row);
    return true;
}
