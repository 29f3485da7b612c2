#include "core/tensor/clebsch_gordan.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

static double factorial(int n) {
    double product = 1;
    for (int k = 2; k <= n; k++)
        product *= k;
    return product;
}

/* <l1 m1 l2 m2 | l m1+m2> for the complex harmonics, by Racah's formula. */
static double racah(int l1, int m1, int l2, int m2, int l) {
    int m = m1 + m2;
    if (abs(m) > l || l < abs(l1 - l2) || l > l1 + l2)
        return 0;
    double sum = 0;
    for (int k = 0; k <= l1 + l2 - l; k++) {
        int terms[] = {k,           l1 + l2 - l - k, l1 - m1 - k,
                       l2 + m2 - k, l - l2 + m1 + k, l - l1 - m2 + k};
        double term = k % 2 ? -1 : 1;
        for (int i = 0; i < 6; i++)
            term = terms[i] < 0 ? 0 : term / factorial(terms[i]);
        sum += term;
    }
    double triangle = factorial(l + l1 - l2) * factorial(l - l1 + l2) * factorial(l1 + l2 - l) /
                      factorial(l1 + l2 + l + 1);
    return sum *
           sqrt((2 * l + 1) * triangle * factorial(l + m) * factorial(l - m) * factorial(l1 + m1) *
                factorial(l1 - m1) * factorial(l2 + m2) * factorial(l2 - m2));
}

/* The share of the complex harmonic m in the real harmonic `real`. */
static double complex to_real(int real, int m) {
    if (abs(real) != abs(m))
        return 0;
    if (m == 0)
        return 1;
    double sign = m > 0 && m % 2 ? -1 : 1;
    if (real > 0)
        return sign * M_SQRT1_2;
    return (m > 0 ? -sign : sign) * M_SQRT1_2 * I;
}

void eg_clebsch_gordan(int l1, int l2, int l, double *coefficients) {
    for (int c = -l; c <= l; c++)
        for (int a = -l1; a <= l1; a++)
            for (int b = -l2; b <= l2; b++) {
                double complex sum = 0;
                for (int m1 = -abs(a); m1 <= abs(a); m1 += a ? 2 * abs(a) : 1)
                    for (int m2 = -abs(b); m2 <= abs(b); m2 += b ? 2 * abs(b) : 1)
                        sum += to_real(c, m1 + m2) * racah(l1, m1, l2, m2, l) *
                               conj(to_real(a, m1) * to_real(b, m2));
                /* All of them are real, or all imaginary, by the parity of the orders. */
                *coefficients++ = (l1 + l2 + l) % 2 ? cimag(sum) : creal(sum);
            }
}
