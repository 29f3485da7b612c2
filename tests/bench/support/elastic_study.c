#include "tests/bench/support/elastic_study.h"

#include "core/base/memory.h"
#include "core/solver/elasticity.h"
#include "core/train/training.h"

EgRecipe cubic_recipe(void) {
    return (EgRecipe){.behaviour = EG_ELASTIC,
                      .boundary = EG_KINEMATIC,
                      .shape = {25, 25, 25},
                      .min_grains = 4,
                      .max_grains = 26,
                      .material_count = 1,
                      .materials = {*eg_builtin_material("fe")},
                      .probabilities = {1},
                      .texture = {EG_TEXTURE_UNIFORM, .correlation_length = 0.2},
                      .strain_amplitude = 0.01};
}

typedef struct {
    const SampleOrder *order;
    EgSample *samples;
} Batch;

static bool make_sample(void *context, size_t index, EgError *error) {
    static const EgSolveOptions OPTIONS = {.tolerance = 1e-5};
    const Batch *batch = context;
    const SampleOrder *order = batch->order;
    EgSample *sample = &batch->samples[index];
    if (!eg_recipe_sample(&order->recipe, order->seed, index, &OPTIONS, sample, error))
        return false;
    if (!order->rearrange)
        return true;
    order->rearrange(sample->microstructure);
    return eg_elastic_stress(sample->microstructure, order->recipe.boundary,
                             sample->loading.strains[0], &OPTIONS, sample->stresses[0], error);
}

bool make_samples(const SampleOrder *order, EgSampleSet *set, EgError *error) {
    Batch batch = {order, eg_alloc(order->count, sizeof(EgSample), error)};
    *set = (EgSampleSet){batch.samples, batch.samples ? order->count : 0};
    return batch.samples && eg_for_each(order->count, make_sample, &batch, (EgProgress){0}, error);
}

void release_samples(EgSampleSet set) {
    EgSample *samples = (EgSample *)set.samples;
    for (size_t i = 0; i < set.count; i++)
        eg_sample_free(&samples[i]);
    free(samples);
}

EgModel *train_relaxation(size_t train_count, size_t validation_count, EgError *error) {
    const EgArchitecture *architecture = eg_architecture_find("relaxation", error);
    SampleOrder order = {cubic_recipe(), .seed = 1, .count = train_count + validation_count};
    EgSampleSet set = {0};
    EgModel *model = NULL;
    if (architecture && make_samples(&order, &set, error)) {
        EgTraining training = {eg_hyperparameters_default(architecture), .seed = 1,
                               .boundary = order.recipe.boundary,
                               .train = {set.samples, train_count},
                               .validation = {set.samples + train_count, validation_count}};
        model = eg_train(&training, &(EgTrainingSummary){0}, error);
    }
    release_samples(set);
    return model;
}
