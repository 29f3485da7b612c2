#include "core/solver/acoustic.h"

void eg_acoustic_inverse(double stiffness[6][6], const double n[3], double inverse[3][3]) {
    double half[6][3], a[3][3];
    for (int m = 0; m < 6; m++)
        eg_wave_traction(n, stiffness[m], half[m]);
    for (int i = 0; i < 3; i++) {
        double column[6] = {half[0][i], half[1][i], half[2][i], half[3][i], half[4][i], half[5][i]};
        eg_wave_traction(n, column, a[i]);
    }
    double xx = a[1][1] * a[2][2] - a[1][2] * a[1][2], yz = a[0][1] * a[0][2] - a[0][0] * a[1][2];
    double yy = a[0][0] * a[2][2] - a[0][2] * a[0][2], xz = a[0][1] * a[1][2] - a[1][1] * a[0][2];
    double zz = a[0][0] * a[1][1] - a[0][1] * a[0][1], xy = a[0][2] * a[1][2] - a[2][2] * a[0][1];
    double scale = 1 / (a[0][0] * xx + a[0][1] * xy + a[0][2] * xz);
    inverse[0][0] = scale * xx;
    inverse[1][1] = scale * yy;
    inverse[2][2] = scale * zz;
    inverse[1][2] = inverse[2][1] = scale * yz;
    inverse[0][2] = inverse[2][0] = scale * xz;
    inverse[0][1] = inverse[1][0] = scale * xy;
}
