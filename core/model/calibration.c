#include "core/model/calibration.h"

#include "core/tensor/irreps.h"

#include <math.h>

void eg_error_scales(double volumetric_weight, EgBehaviour behaviour, double (*stresses)[6],
                     size_t steps, double *scales) {
    for (size_t step = 0; step < steps; step++) {
        double scalar, deviator;
        eg_irreps_squares(stresses[step], &scalar, &deviator);
        scales[step] = sqrt(deviator + volumetric_weight * scalar);
        if (behaviour == EG_PLASTIC && step > 0)
            scales[step] = fmax(scales[step], scales[step - 1]);
    }
}
