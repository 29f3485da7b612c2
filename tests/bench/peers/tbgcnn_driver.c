/* Our side of bench_torch.py:  tbgcnn_driver RESOLUTION RADIUS BATCH SECONDS
 *
 * Prints as JSON a tbgcnn with random weights, a batch of 25^3 alloy samples, its stresses and its
 * gradient on them, and what a training step and the predictions of the batch cost. */
#include "core/base/memory.h"
#include "core/microstructure/means.h"
#include "core/solver/recipe.h"
#include "core/tensor/mandel.h"
#include "core/train/adam.h"
#include "core/train/minibatch.h"

#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { MOST_SAMPLES = 64, EDGE = 25 };
#define STRESS_SCALE 100.0 /* MPa */

static EgError error;
static EgSample samples[MOST_SAMPLES];
static size_t order[MOST_SAMPLES];
static double stresses[MOST_SAMPLES][6];
static EgModel *model;
static EgMinibatch batch;
static EgAdam adam;

static void require(bool ok) {
    if (ok)
        return;
    fprintf(stderr, "tbgcnn_driver: %s\n", error.message);
    exit(EXIT_FAILURE);
}

static void create_model(double resolution, double radius, double batch_size) {
    const EgArchitecture *tbgcnn = eg_architecture_find("tbgcnn", &error);
    require(tbgcnn);
    EgHyperparameters settings = eg_hyperparameters_default(tbgcnn);
    const char *names[] = {"resolution", "radius", "batch_size"};
    const double values[] = {resolution, radius, batch_size};
    for (size_t i = 0, index; i < EG_COUNT(names); i++)
        require(eg_hyperparameter_find(tbgcnn, names[i], &index, &error) &&
                eg_hyperparameter_set(&settings, index, values[i], &error));
    model = eg_model_create(
        eg_network_create(&settings, EG_KINEMATIC, (EgScales){STRESS_SCALE, 1, 1}, NULL, &error),
        &error);
    require(model);
    EgRandom random = eg_random_stream(1, 0);
    for (size_t i = 0; i < model->network->weight_count; i++)
        model->network->weights[i] = (eg_real)(0.5 * eg_random_normal(&random));
}

/* The Reuss stress serves as the target: the cost does not depend on it. */
static void create_sample(size_t index) {
    const EgRecipe alloy = {.shape = {EDGE, EDGE, EDGE},
                            .min_grains = 4,
                            .max_grains = 26,
                            .material_count = 2,
                            .materials = {*eg_builtin_material("cu"), *eg_builtin_material("sb")},
                            .probabilities = {0.7, 0.3},
                            .texture = {EG_TEXTURE_UNIFORM, .correlation_length = 0.2},
                            .strain_amplitude = 0.01};
    EgSample *sample = &samples[index];
    EgRandom random = eg_random_stream(2, index);
    double voigt[6][6], reuss[6][6];
    require((sample->microstructure = eg_recipe_microstructure(&alloy, 1, index, &error)) &&
            (sample->stresses = eg_alloc(1, sizeof *sample->stresses, &error)) &&
            eg_loading_create(&sample->loading, 1, &error) &&
            eg_stiffness_means(sample->microstructure, voigt, reuss, &error));
    for (int i = 0; i < 6; i++)
        sample->loading.strains[0][i] = eg_random_uniform(&random, -0.01, 0.01);
    eg_mandel_apply(reuss, sample->loading.strains[0], sample->stresses[0]);
    order[index] = index;
}

static void infer(void) {
    for (size_t i = 0; i < batch.set.count; i++) {
        EgStressPrediction prediction;
        require(
            eg_model_predict(model, batch.prepared[i], &samples[i].loading, &prediction, &error));
        memcpy(stresses[i], prediction.stresses, sizeof stresses[i]);
        eg_stress_prediction_free(&prediction);
    }
}

/* At a rate of zero all the work is done, refolding included, and the weights stay. */
static void train(void) {
    require(eg_minibatch_gradient(&batch, order, batch.set.count, &(EgErrorSums){0}, &error) &&
            eg_adam_step(&adam, model->network, batch.gradients, 0, &error));
}

/* The processor time of the quickest run, after one to warm up. */
static double least_seconds(void (*run)(void), double budget) {
    run();
    double least = INFINITY, spent = 0;
    do {
        clock_t start = clock();
        run();
        double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
        least = fmin(least, seconds);
        spent += seconds;
    } while (spent < budget);
    return least;
}

/* `field` is "VmRSS:" for the present and "VmHWM:" for the peak. */
static double megabytes(const char *field) {
    char line[256];
    double found = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status))
        if (strncmp(line, field, strlen(field)) == 0)
            found = strtod(line + strlen(field), NULL) * 1024 / 1e6;
    if (status)
        fclose(status);
    require(found > 0 || eg_fail(&error, EG_NOT_FOUND, "/proc/self/status gives no %s", field));
    return found;
}

static void append(json_t *list, json_t *item) {
    require(json_array_append_new(list, item) == 0 ||
            eg_fail(&error, EG_INTERNAL, "a value could not be listed"));
}

static json_t *numbers(const double *values, size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        append(list, json_real(values[i]));
    return list;
}

static json_t *describe_samples(void) {
    json_t *list = json_array();
    for (size_t i = 0; i < batch.set.count; i++) {
        const EgMicrostructure *microstructure = samples[i].microstructure;
        json_t *ids = json_array(), *grains = json_array();
        for (size_t voxel = 0; voxel < eg_voxel_count(microstructure); voxel++)
            append(ids, json_integer(microstructure->grain_ids[voxel]));
        for (size_t grain = 0; grain < microstructure->grain_count; grain++) {
            double stiffness[6][6];
            eg_grain_stiffness(microstructure, grain, stiffness);
            append(grains, numbers((double *)stiffness, 36));
        }
        append(list,
               json_pack("{so so so so so}", "grain_ids", ids, "stiffnesses", grains, "strain",
                         numbers(samples[i].loading.strains[0], 6), "target",
                         numbers(samples[i].stresses[0], 6), "stress", numbers(stresses[i], 6)));
    }
    return list;
}

static json_t *describe_network(void) {
    const EgNetwork *network = model->network;
    const EgArchitecture *tbgcnn = eg_model_architecture(model);
    json_t *settings = json_array(), *blocks = json_array(), *weights = json_array(),
           *gradient = json_array();
    for (size_t i = 0; i < tbgcnn->hyperparameter_count; i++)
        append(settings,
               json_pack("[sf]", tbgcnn->hyperparameters[i].name, network->hyperparameters.own[i]));
    for (const EgBlock *b = network->blocks; b < network->blocks + network->block_count; b++)
        append(blocks, json_pack("[sII]", b->name, (json_int_t)b->start, (json_int_t)b->count));
    for (size_t i = 0; i < network->weight_count; i++) {
        append(weights, json_real(network->weights[i]));
        append(gradient, json_real(batch.gradients[i]));
    }
    return json_pack("{so so so so sf}", "hyperparameters", settings, "blocks", blocks, "weights",
                     weights, "gradient", gradient, "stress_scale", STRESS_SCALE);
}

int main(int argc, char **argv) {
    size_t count = argc == 5 ? strtoul(argv[3], NULL, 10) : 0;
    require((count >= 1 && count <= MOST_SAMPLES) ||
            eg_fail(&error, EG_INVALID, "give RESOLUTION RADIUS BATCH SECONDS; BATCH is 1 to %d",
                    MOST_SAMPLES));
    double loaded = megabytes("VmRSS:"), budget = strtod(argv[4], NULL);
    create_model(strtod(argv[1], NULL), strtod(argv[2], NULL), (double)count);
    for (size_t i = 0; i < count; i++)
        create_sample(i);
    require(eg_minibatch_create(&batch, model, (EgSampleSet){samples, count}, (EgProgress){0},
                                &error) &&
            eg_adam_create(&adam, model->network->weight_count, &error));
    double inference = least_seconds(infer, budget), training = least_seconds(train, budget);
    json_t *cost = json_pack("{sf sf sf sf}", "inference", inference, "training", training,
                             "loaded", loaded, "peak", megabytes("VmHWM:"));
    json_t *report = json_pack("{so so so}", "cost", cost, "network", describe_network(), "samples",
                               describe_samples());
    require((report && json_dumpf(report, stdout, JSON_COMPACT) == 0) ||
            eg_fail(&error, EG_INTERNAL, "the report could not be written"));
    json_decref(report);
    eg_adam_free(&adam);
    eg_minibatch_free(&batch);
    eg_model_free(model);
    for (size_t i = 0; i < count; i++)
        eg_sample_free(&samples[i]);
    return EXIT_SUCCESS;
}
