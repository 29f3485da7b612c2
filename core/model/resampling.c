#include "core/model/resampling.h"

#include "core/base/memory.h"
#include "core/tensor/mandel.h"

#include <math.h>
#include <string.h>

#define TIME_ROUNDING 1e-6 /* of a step: a history that is longer by this gets no further one */
#define MOST_MISSED 0.05   /* of the largest strain increment, without a warning */

/* Point 0 of a curve is the unloaded start, and point n is the end of step n - 1. */
static const double *point_of(double (*curve)[6], size_t point) {
    static const double UNLOADED[6] = {0};
    return point ? curve[point - 1] : UNLOADED;
}

/* A place on a curve: `share` of the way through a step. */
typedef struct {
    size_t step;
    double share;
} Place;

static void interpolate(double (*curve)[6], Place place, double value[6]) {
    for (int i = 0; i < 6; i++)
        value[i] =
            (1 - place.share) * point_of(curve, place.step)[i] + place.share * curve[place.step][i];
}

static Place locate(const EgResampling *resampling, double time) {
    double position = time / resampling->time_step;
    double step = fmin(floor(position), (double)resampling->steps - 1);
    return (Place){(size_t)step, position - step};
}

bool eg_resample(EgResampling *resampling, const EgLoading *loading, double time_step,
                 EgError *error) {
    eg_resampling_free(resampling);
    double duration = loading->times[loading->steps - 1];
    double count = fmax(1, ceil(duration / time_step - TIME_ROUNDING));
    if (!(count <= EG_MAX_RESAMPLED_STEPS))
        return eg_fail(error, EG_TOO_LARGE,
                       "the history lasts %g s, which is %g of the model's steps of %g s; it can "
                       "follow %d at most",
                       duration, count, time_step, EG_MAX_RESAMPLED_STEPS);
    size_t steps = (size_t)count;
    double(*strains)[6] = eg_alloc(2 * steps, sizeof *strains, error);
    if (!strains)
        return false;
    *resampling = (EgResampling){time_step, steps, strains, strains + steps};
    for (size_t step = 0, given = 0; step < steps; step++) {
        double time = (double)(step + 1) * time_step;
        while (given + 1 < loading->steps && loading->times[given] < time)
            given++;
        double start = given ? loading->times[given - 1] : 0;
        Place place = {given, (time - start) / (loading->times[given] - start)};
        interpolate(loading->strains, place, strains[step]);
    }
    return true;
}

void eg_resampling_free(EgResampling *resampling) {
    free(resampling->strains);
    *resampling = (EgResampling){0};
}

void eg_resampling_forward(const EgResampling *resampling, const EgLoading *loading,
                           double (*stresses)[6]) {
    for (size_t given = 0; given < loading->steps; given++)
        interpolate(resampling->stresses, locate(resampling, loading->times[given]),
                    stresses[given]);
}

void eg_resampling_backward(EgResampling *resampling, const EgLoading *loading,
                            double (*stress_gradients)[6]) {
    double(*gradients)[6] = memset(resampling->stresses, 0, resampling->steps * sizeof *gradients);
    for (size_t given = 0; given < loading->steps; given++) {
        Place place = locate(resampling, loading->times[given]);
        for (int i = 0; i < 6; i++) {
            gradients[place.step][i] += place.share * stress_gradients[given][i];
            if (place.step > 0)
                gradients[place.step - 1][i] += (1 - place.share) * stress_gradients[given][i];
        }
    }
}

static double distance(const double a[6], const double b[6]) {
    double difference[6];
    for (int i = 0; i < 6; i++)
        difference[i] = a[i] - b[i];
    return sqrt(eg_mandel_dot(difference, difference));
}

bool eg_resampling_screen(const EgNetwork *network, const void *prepared, const EgLoading *loading,
                          EgWarnings *warnings, EgError *error) {
    (void)prepared;
    EgResampling resampling = {0};
    if (!eg_resample(&resampling, loading, network->scales.time_step, error))
        return false;
    double increment = 0;
    for (size_t step = 0; step < resampling.steps; step++)
        increment =
            fmax(increment, distance(resampling.strains[step], point_of(resampling.strains, step)));
    for (size_t given = 0; given < loading->steps; given++) {
        double seen[6];
        interpolate(resampling.strains, locate(&resampling, loading->times[given]), seen);
        double missed = distance(seen, loading->strains[given]);
        if (missed > MOST_MISSED * increment + 1e-9 * network->scales.strain)
            eg_warn(warnings, "history_finer_than_training",
                    "The strain turns at %.4g s, between two of the model's steps of %.4g s, so "
                    "the model misses it by %.3g.",
                    loading->times[given], resampling.time_step, missed);
    }
    eg_resampling_free(&resampling);
    return true;
}
