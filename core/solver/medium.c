#include "core/solver/medium.h"

#include "core/base/memory.h"
#include "core/microstructure/means.h"
#include "core/tensor/mandel.h"

#include <math.h>

/* The trace of voigt x compliance, which is above each of its eigenvalues. */
static double contrast(double voigt[6][6], double stiffness[6][6]) {
    double compliance[6][6], trace = 0;
    if (!eg_mandel_invert(stiffness, compliance))
        return INFINITY;
    for (int i = 0; i < 6; i++)
        trace += eg_mandel_dot(voigt[i], compliance[i]);
    return trace;
}

bool eg_medium_create(EgMedium *medium, const EgMicrostructure *microstructure, EgError *error) {
    *medium = (EgMedium){.microstructure = microstructure, .softness = 1};
    if (!eg_microstructure_check(microstructure, error) ||
        !eg_stiffness_means(microstructure, medium->voigt, medium->reuss, error))
        return false;
    medium->fractions = eg_volume_fractions(microstructure, error);
    medium->stiffnesses = eg_alloc(microstructure->grain_count, sizeof *medium->stiffnesses, error);
    if (!medium->fractions || !medium->stiffnesses) {
        eg_medium_free(medium);
        return false;
    }
    for (size_t grain = 0; grain < microstructure->grain_count; grain++) {
        double(*stiffness)[6] = medium->stiffnesses[grain];
        eg_grain_stiffness(microstructure, grain, stiffness);
        eg_mandel_symmetrize(stiffness);
        if (medium->fractions[grain] > 0)
            medium->softness = fmin(medium->softness, 1 / contrast(medium->voigt, stiffness));
    }
    return true;
}

void eg_medium_free(EgMedium *medium) {
    free(medium->fractions);
    free(medium->stiffnesses);
    *medium = (EgMedium){0};
}
