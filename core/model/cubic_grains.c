#include "core/model/cubic_grains.h"

#include "core/base/memory.h"

static bool check_symmetry(const EgMicrostructure *microstructure, const EgOverlap *overlap,
                           EgError *error) {
    for (size_t i = 0; i < overlap->starts[overlap->cell_count]; i++) {
        size_t grain = overlap->shares[i].source;
        const EgMaterial *material = &microstructure->materials[microstructure->phases[grain]];
        if (material->symmetry != EG_CUBIC)
            return eg_fail(error, EG_INVALID,
                           "grain %zu is of \"%s\", which is not cubic; this architecture takes "
                           "cubic crystals only",
                           grain, material->name);
    }
    return true;
}

bool eg_cubic_grains_create(EgCubicGrains *grains, const EgMicrostructure *microstructure,
                            size_t resolution, EgBoundary boundary, EgError *error) {
    *grains = (EgCubicGrains){
        .grid = eg_grid_over(microstructure, resolution, boundary == EG_PERIODIC),
        .rotations = eg_duplicate(microstructure->rotations, microstructure->grain_count,
                                  sizeof *grains->rotations, error),
    };
    if (grains->rotations &&
        eg_overlap_grains(&grains->overlap, microstructure, &grains->grid, error) &&
        check_symmetry(microstructure, &grains->overlap, error))
        return true;
    eg_cubic_grains_free(grains);
    return false;
}

size_t eg_cubic_grains_bytes(const EgCubicGrains *grains) {
    return eg_overlap_bytes(&grains->overlap) +
           grains->overlap.source_count * sizeof *grains->rotations;
}

void eg_cubic_grains_free(EgCubicGrains *grains) {
    eg_overlap_free(&grains->overlap);
    free(grains->rotations);
    *grains = (EgCubicGrains){0};
}
