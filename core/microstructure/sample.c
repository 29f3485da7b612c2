#include "core/microstructure/sample.h"

#include <stdlib.h>

void eg_sample_free(EgSample *sample) {
    eg_microstructure_free(sample->microstructure);
    eg_loading_free(&sample->loading);
    free(sample->stresses);
    *sample = (EgSample){0};
}
