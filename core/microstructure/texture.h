/* Random orientations that are correlated in space. They come from Gaussian fields of covariance
 * exp(-distance / correlation_length), by their Karhunen-Loeve expansion at the grains' seeds. */
#ifndef EG_MICROSTRUCTURE_TEXTURE_H
#define EG_MICROSTRUCTURE_TEXTURE_H

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/microstructure/voronoi.h"

typedef enum {
    EG_TEXTURE_UNIFORM, /* four fields, normalized to a quaternion */
    EG_TEXTURE_POLAR    /* two fields tilt [001] from z; the spin about it is uniform */
} EgTextureKind;

typedef struct {
    EgTextureKind kind;
    double spread;             /* polar: the deviation of each tilt field, radians */
    double correlation_length; /* in the unit of the seeds' box; 0 for independent grains */
} EgTexture;

bool eg_texture_check(const EgTexture *texture, EgError *error);

/* Fills `rotations`, [seeds->count]. Time grows with the cube of that count if correlated. */
bool eg_texture_draw(const EgTexture *texture, const EgSeeds *seeds, EgRandom *random,
                     double (*rotations)[3][3], EgError *error);

#endif
