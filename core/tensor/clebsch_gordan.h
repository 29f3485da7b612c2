/* Clebsch-Gordan coefficients in the basis of the real harmonics. */
#ifndef EG_TENSOR_CLEBSCH_GORDAN_H
#define EG_TENSOR_CLEBSCH_GORDAN_H

/* coefficients [2 l + 1][2 l1 + 1][2 l2 + 1] of the product of orders l1 and l2 that has order l.
 * The 2 l + 1 matrices are orthonormal, or all zero unless |l1 - l2| <= l <= l1 + l2. Checkpoints
 * depend on their signs. */
void eg_clebsch_gordan(int l1, int l2, int l, double *coefficients);

#endif
