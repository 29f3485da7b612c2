/* Plane waves in a uniform medium. A displacement u that varies along the unit vector n has the
 * strain B u = sym(u (x) n), and a stress s has the traction B's = s n. Mandel form. */
#ifndef EG_SOLVER_ACOUSTIC_H
#define EG_SOLVER_ACOUSTIC_H

#include "core/base/cpu.h"

#include <math.h>

EG_INLINE void eg_wave_strain(const double n[3], const double u[3], double strain[6]) {
    strain[0] = n[0] * u[0];
    strain[1] = n[1] * u[1];
    strain[2] = n[2] * u[2];
    strain[3] = M_SQRT1_2 * (n[1] * u[2] + n[2] * u[1]);
    strain[4] = M_SQRT1_2 * (n[0] * u[2] + n[2] * u[0]);
    strain[5] = M_SQRT1_2 * (n[0] * u[1] + n[1] * u[0]);
}

EG_INLINE void eg_wave_traction(const double n[3], const double stress[6], double traction[3]) {
    traction[0] = n[0] * stress[0] + M_SQRT1_2 * (n[1] * stress[5] + n[2] * stress[4]);
    traction[1] = n[1] * stress[1] + M_SQRT1_2 * (n[0] * stress[5] + n[2] * stress[3]);
    traction[2] = n[2] * stress[2] + M_SQRT1_2 * (n[0] * stress[4] + n[1] * stress[3]);
}

/* The inverse of the acoustic tensor B' C B, for a positive definite C. */
void eg_acoustic_inverse(double stiffness[6][6], const double n[3], double inverse[3][3]);

#endif
