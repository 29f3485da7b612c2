/* Rotations and the formats that orientations are written in. R has the crystal axes as columns:
 * it takes crystal components to sample components. Inputs that are 3x3 arrays are not const,
 * because C11 does not convert to a pointer to a const array; none is written to. */
#ifndef EG_TENSOR_ROTATION_H
#define EG_TENSOR_ROTATION_H

#include "core/base/error.h"
#include "core/base/random.h"

#include <stddef.h>

typedef enum {
    EG_EULER_BUNGE_DEG, /* phi1, Phi, phi2 with R = Rz(phi1) Rx(Phi) Rz(phi2) */
    EG_EULER_BUNGE_RAD,
    EG_QUATERNION, /* w, x, y, z of R */
    EG_RODRIGUES,  /* the axis of R times the tangent of half its angle */
    EG_MATRIX      /* Bunge's g, the transpose of R, row by row */
} EgOrientationFormat;

/* How many numbers one orientation takes: 3, 4 or 9. */
size_t eg_orientation_size(EgOrientationFormat format);

/* Gives an exact rotation. A quaternion or matrix may be off by what rounding to three decimals
 * does; one that is further off is refused, and so are radians beyond a full turn. */
bool eg_rotation_from(EgOrientationFormat format, const double *values, double rotation[3][3],
                      EgError *error);

/* Euler angles are not negative, nor is a quaternion's w. A half turn has no Rodrigues vector. */
bool eg_rotation_to(EgOrientationFormat format, double rotation[3][3], double *values,
                    EgError *error);

/* Accepts a matrix that is orthonormal and right-handed to within single precision. */
bool eg_rotation_check(double rotation[3][3], EgError *error);

/* The quaternion may have any length but zero. */
void eg_rotation_from_quaternion(const double quaternion[4], double rotation[3][3]);

/* Uniform on SO(3). */
void eg_rotation_random(EgRandom *random, double rotation[3][3]);

/* product = a b. It may be either of them. */
void eg_rotation_multiply(double a[3][3], double b[3][3], double product[3][3]);

#endif
