#include "core/tensor/irreps.h"

#include <math.h>

/* Rows: the trace, then the tensors of xy, yz, 2zz - xx - yy, xz and xx - yy. */
#define THIRD 0.57735026918962576451 /* sqrt(1/3) */
#define SIXTH 0.40824829046386301637 /* sqrt(1/6) */
static const double BASIS[6][6] = {
    {THIRD, THIRD, THIRD, 0, 0, 0},       {0, 0, 0, 0, 0, 1}, {0, 0, 0, 1, 0, 0},
    {-SIXTH, -SIXTH, 2 * SIXTH, 0, 0, 0}, {0, 0, 0, 0, 1, 0}, {M_SQRT1_2, -M_SQRT1_2, 0, 0, 0, 0},
};

void eg_irreps_from_mandel(const double mandel[6], double irreps[6]) {
    for (int i = 0; i < 6; i++) {
        irreps[i] = 0;
        for (int j = 0; j < 6; j++)
            irreps[i] += BASIS[i][j] * mandel[j];
    }
}

void eg_irreps_to_mandel(const double irreps[6], double mandel[6]) {
    for (int j = 0; j < 6; j++) {
        mandel[j] = 0;
        for (int i = 0; i < 6; i++)
            mandel[j] += BASIS[i][j] * irreps[i];
    }
}

void eg_irreps_squares(const double mandel[6], double *scalar, double *deviator) {
    double irreps[6];
    eg_irreps_from_mandel(mandel, irreps);
    *scalar = irreps[0] * irreps[0];
    *deviator = 0;
    for (int i = 1; i < 6; i++)
        *deviator += irreps[i] * irreps[i];
}
