#include "core/microstructure/texture.h"

#include "core/base/cpu.h"
#include "core/base/memory.h"
#include "core/tensor/rotation.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { FIELDS = 4 };

bool eg_texture_check(const EgTexture *texture, EgError *error) {
    if ((unsigned)texture->kind > EG_TEXTURE_POLAR)
        return eg_fail(error, EG_INVALID, "unknown kind of texture %d", (int)texture->kind);
    if (texture->kind == EG_TEXTURE_POLAR && !(texture->spread >= 0 && texture->spread <= M_PI))
        return eg_fail(error, EG_INVALID, "spread is %g; it must be from 0 to pi radians",
                       texture->spread);
    if (!(isfinite(texture->correlation_length) && texture->correlation_length >= 0))
        return eg_fail(error, EG_INVALID, "correlation_length is %g; it must be zero or more",
                       texture->correlation_length);
    return true;
}

/* Sums the modes, each with the noise's own component along it as its coefficient. That makes the
 * result independent of the signs and the order that the eigensolver gives them. A covariance of
 * wrapped distances can have negative eigenvalues: they are left out and the variance restored. */
static void expand(size_t count, const double *modes, const double *eigenvalues,
                   double (*noise)[FIELDS], double (*fields)[FIELDS]) {
    for (size_t mode = 0; mode < count; mode++) {
        const double *shape = modes + mode * count;
        for (int field = 0; field < FIELDS; field++) {
            double coefficient = 0;
            for (size_t seed = 0; seed < count; seed++)
                coefficient += shape[seed] * noise[seed][field];
            coefficient *= sqrt(fmax(eigenvalues[mode], 0));
            for (size_t seed = 0; seed < count; seed++)
                fields[seed][field] += coefficient * shape[seed];
        }
    }
    for (size_t seed = 0; seed < count; seed++) {
        double variance = 0;
        for (size_t mode = 0; mode < count; mode++)
            variance += fmax(eigenvalues[mode], 0) * pow(modes[mode * count + seed], 2);
        for (int field = 0; field < FIELDS; field++)
            fields[seed][field] /= sqrt(variance);
    }
}

/* Turns white noise into the correlated fields, in place. */
static bool correlate(const EgSeeds *seeds, double length, double (*fields)[FIELDS],
                      EgError *error) {
    size_t count = seeds->count;
    double *modes = eg_alloc(eg_size_product(count, count), sizeof *modes, error);
    double *eigenvalues = eg_alloc(count, sizeof *eigenvalues, error);
    double(*noise)[FIELDS] = eg_duplicate(fields, count, sizeof *noise, error);
    bool ok = false;
    if (!modes || !eigenvalues || !noise)
        goto done;
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            modes[a * count + b] = exp(-eg_seed_distance(seeds, a, b) / length);
    eg_blas_serial();
    lapack_int info = LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', (lapack_int)count, modes,
                                     (lapack_int)count, eigenvalues);
    if (info != 0) {
        eg_error_set(error, info == LAPACK_WORK_MEMORY_ERROR ? EG_NO_MEMORY : EG_INTERNAL,
                     "the eigensolver failed on the texture's covariance, with code %d", (int)info);
        goto done;
    }
    memset(fields, 0, count * sizeof *fields);
    expand(count, modes, eigenvalues, noise, fields);
    ok = true;
done:
    free(modes);
    free(eigenvalues);
    free(noise);
    return ok;
}

/* A spin about z, and then the turn whose rotation vector is (x, y, 0). */
static void tilt_and_spin(double x, double y, double spin, double rotation[3][3]) {
    double angle = hypot(x, y), scale = angle > 0 ? sin(angle / 2) / angle : 0, tilt[3][3];
    eg_rotation_from_quaternion((double[]){cos(angle / 2), scale * x, scale * y, 0}, tilt);
    eg_rotation_from_quaternion((double[]){cos(spin / 2), 0, 0, sin(spin / 2)}, rotation);
    eg_rotation_multiply(tilt, rotation, rotation);
}

bool eg_texture_draw(const EgTexture *texture, const EgSeeds *seeds, EgRandom *random,
                     double (*rotations)[3][3], EgError *error) {
    if (!eg_texture_check(texture, error))
        return false;
    double(*fields)[FIELDS] = eg_alloc(seeds->count, sizeof *fields, error);
    if (!fields)
        return false;
    for (size_t seed = 0; seed < seeds->count; seed++)
        for (int field = 0; field < FIELDS; field++)
            fields[seed][field] = eg_random_normal(random);
    bool ok = texture->correlation_length == 0 ||
              correlate(seeds, texture->correlation_length, fields, error);
    for (size_t seed = 0; ok && seed < seeds->count; seed++) {
        if (texture->kind == EG_TEXTURE_UNIFORM)
            eg_rotation_from_quaternion(fields[seed], rotations[seed]);
        else
            tilt_and_spin(texture->spread * fields[seed][0], texture->spread * fields[seed][1],
                          eg_random_uniform(random, 0, 2 * M_PI), rotations[seed]);
    }
    free(fields);
    return ok;
}
