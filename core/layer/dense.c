#include "core/layer/dense.h"

#include "core/base/cpu.h"

#include <cblas.h>
#include <math.h>

#ifdef EG_DOUBLE
#define GEMM cblas_dgemm
#else
#define GEMM cblas_sgemm
#endif

void eg_dense_initialize(const EgDense *dense, double gain, EgRandom *random, eg_real *weights) {
    for (size_t i = 0; i < eg_dense_size(dense); i++)
        weights[dense->start + i] =
            (eg_real)(gain * eg_random_normal(random) / sqrt((double)dense->inputs));
}

void eg_dense_forward(const EgDense *dense, const eg_real *weights, size_t rows,
                      const eg_real *input, eg_real *output) {
    int in = (int)dense->inputs, out = (int)dense->outputs;
    eg_blas_serial();
    GEMM(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, out, in, 1, input, in,
         weights + dense->start, out, 1, output, out);
}

void eg_dense_backward(const EgDense *dense, const eg_real *weights, size_t rows,
                       const eg_real *input, const eg_real *output_gradient,
                       eg_real *input_gradient, eg_real *gradient) {
    int in = (int)dense->inputs, out = (int)dense->outputs;
    eg_blas_serial();
    GEMM(CblasRowMajor, CblasNoTrans, CblasTrans, (int)rows, in, out, 1, output_gradient, out,
         weights + dense->start, out, 1, input_gradient, in);
    GEMM(CblasRowMajor, CblasTrans, CblasNoTrans, in, out, (int)rows, 1, input, in, output_gradient,
         out, 1, gradient + dense->start, out);
}
