/* Elastic samples and a `relaxation` model, made within a benchmark. */
#ifndef TESTS_BENCH_ELASTIC_STUDY_H
#define TESTS_BENCH_ELASTIC_STUDY_H

#include "core/solver/recipe.h"
#include "core/train/evaluation.h"

/* The `cubic` recipe. */
EgRecipe cubic_recipe(void);

typedef struct {
    EgRecipe recipe;
    uint64_t seed;
    size_t count;
    void (*rearrange)(EgMicrostructure *microstructure); /* NULL, or run before the solve */
} SampleOrder;

/* Release the set with release_samples, also after a failure. */
bool make_samples(const SampleOrder *order, EgSampleSet *set, EgError *error);
void release_samples(EgSampleSet set);

/* With the default hyperparameters, on new samples of the `cubic` recipe. */
EgModel *train_relaxation(size_t train_count, size_t validation_count, EgError *error);

#endif
