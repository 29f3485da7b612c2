/* The elastic stiffnesses of a microstructure, prepared once and then only read. Mandel form. */
#ifndef EG_SOLVER_MEDIUM_H
#define EG_SOLVER_MEDIUM_H

#include "core/microstructure/microstructure.h"

typedef struct {
    const EgMicrostructure *microstructure;
    double *fractions;           /* [grain] of the volume */
    double (*stiffnesses)[6][6]; /* [grain] sample frame */
    double voigt[6][6], reuss[6][6];
    double softness; /* no voxel is softer than this times `voigt`, under any strain */
} EgMedium;

/* Checks the microstructure, which must outlive the medium. */
bool eg_medium_create(EgMedium *medium, const EgMicrostructure *microstructure, EgError *error);
void eg_medium_free(EgMedium *medium);

#endif
