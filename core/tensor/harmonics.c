#include "core/tensor/harmonics.h"

#include <math.h>

/* The associated Legendre function P_l^m(z) over sin^m, by the recurrence in l. */
static double legendre(int l, int m, double z) {
    double before = 0, value = 1;
    for (int k = 1; k <= m; k++)
        value *= 2 * k - 1;
    for (int k = m + 1; k <= l; k++) {
        double next = ((2 * k - 1) * z * value - (k + m - 1) * before) / (k - m);
        before = value;
        value = next;
    }
    return value;
}

void eg_harmonics(int l, const double direction[3], double *values) {
    double length = sqrt(direction[0] * direction[0] + direction[1] * direction[1] +
                         direction[2] * direction[2]);
    double x = direction[0] / length, y = direction[1] / length, z = direction[2] / length;
    values[l] = sqrt(2 * l + 1) * legendre(l, 0, z);

    double cosine = 1, sine = 0;       /* (x + i y)^m */
    double square = 2.0 * (2 * l + 1); /* 2 (2 l + 1) (l - m)! / (l + m)! */
    for (int m = 1; m <= l; m++) {
        double next = cosine * x - sine * y;
        sine = sine * x + cosine * y;
        cosine = next;
        square /= (l + m) * (l - m + 1);
        double polar = sqrt(square) * legendre(l, m, z);
        values[l + m] = polar * cosine;
        values[l - m] = polar * sine;
    }
}
