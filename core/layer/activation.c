#include "core/layer/activation.h"

#include "core/base/cpu.h"

#define ROUNDING 1e-4 /* added to the squared norm */

size_t eg_activation_size(const EgActivation *activation) {
    return 2 * (activation->irreps.scalars + activation->irreps.deviators);
}

void eg_activation_initialize_bent(const EgActivation *activation, double gain, eg_real *weights) {
    for (size_t i = 0; i < eg_activation_size(activation); i++)
        weights[activation->start + i] = (eg_real)(i % 2 ? 1 - 2 * gain : gain);
}

void eg_activation_initialize(const EgActivation *activation, eg_real *weights) {
    eg_activation_initialize_bent(activation, 0, weights);
}

EG_INLINE double dot(const eg_real *a, const eg_real *b, size_t width) {
    eg_real sum = 0;
    for (size_t m = 0; m < width; m++)
        sum += a[m] * b[m];
    return sum;
}

/* One channel of `width` components, in cells that lie `stride` apart. */
EG_INLINE void gate(const eg_real *weights, size_t width, size_t cells, size_t stride,
                    const eg_real *z, eg_real *output) {
    for (size_t at = 0; at < cells * stride; at += stride) {
        double norm = sqrt(dot(z + at, z + at, width) + ROUNDING);
        eg_real factor = (eg_real)eg_elu(weights[0] * norm + weights[1]);
        for (size_t m = 0; m < width; m++)
            output[at + m] = factor * z[at + m];
    }
}

EG_INLINE void gate_backward(const eg_real *weights, size_t width, size_t cells, size_t stride,
                             const eg_real *z, eg_real *field_gradient, eg_real *gradient) {
    double gain_gradient = 0, bias_gradient = 0;
    for (size_t at = 0; at < cells * stride; at += stride) {
        double norm = sqrt(dot(z + at, z + at, width) + ROUNDING);
        double factor = eg_elu(weights[0] * norm + weights[1]);
        double argument_gradient = dot(field_gradient + at, z + at, width) * eg_elu_slope(factor);
        gain_gradient += argument_gradient * norm;
        bias_gradient += argument_gradient;
        eg_real along_z = (eg_real)(argument_gradient * weights[0] / norm);
        for (size_t m = 0; m < width; m++)
            field_gradient[at + m] = (eg_real)factor * field_gradient[at + m] + along_z * z[at + m];
    }
    gradient[0] += (eg_real)gain_gradient;
    gradient[1] += (eg_real)bias_gradient;
}

void eg_activation_forward(const EgActivation *activation, const eg_real *weights, size_t cells,
                           const eg_real *input, eg_real *output) {
    size_t stride = eg_irreps_size(activation->irreps), at = 0, own = activation->start;
    for (; at < activation->irreps.scalars; at++, own += 2)
        gate(weights + own, 1, cells, stride, input + at, output + at);
    for (; at < stride; at += 5, own += 2)
        gate(weights + own, 5, cells, stride, input + at, output + at);
}

void eg_activation_backward(const EgActivation *activation, const eg_real *weights, size_t cells,
                            const eg_real *input, eg_real *field_gradient, eg_real *gradient) {
    size_t stride = eg_irreps_size(activation->irreps), at = 0, own = activation->start;
    for (; at < activation->irreps.scalars; at++, own += 2)
        gate_backward(weights + own, 1, cells, stride, input + at, field_gradient + at,
                      gradient + own);
    for (; at < stride; at += 5, own += 2)
        gate_backward(weights + own, 5, cells, stride, input + at, field_gradient + at,
                      gradient + own);
}
