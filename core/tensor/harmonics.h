/* Real spherical harmonics, each with a mean square of 1 over the sphere. Components run from
 * m = -l to l, sines before cosines, with no Condon-Shortley sign: order 1 is sqrt(3) (y, z, x). */
#ifndef EG_TENSOR_HARMONICS_H
#define EG_TENSOR_HARMONICS_H

enum { EG_MAX_ORDER = 4, EG_MAX_COMPONENTS = 2 * EG_MAX_ORDER + 1 };

/* values [2 l + 1]. The direction may have any length but zero. */
void eg_harmonics(int l, const double direction[3], double *values);

#endif
