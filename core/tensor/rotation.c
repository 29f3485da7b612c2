#include "core/tensor/rotation.h"

#include <math.h>
#include <string.h>

static const double ROUNDING_TOLERANCE = 2e-3;
static const double STORED_TOLERANCE = 1e-6;

size_t eg_orientation_size(EgOrientationFormat format) {
    if (format == EG_MATRIX)
        return 9;
    return format == EG_QUATERNION ? 4 : 3;
}

static double quaternion_length(const double q[4]) {
    return hypot(hypot(q[0], q[1]), hypot(q[2], q[3]));
}

void eg_rotation_from_quaternion(const double quaternion[4], double rotation[3][3]) {
    double length = quaternion_length(quaternion);
    double w = quaternion[0] / length, x = quaternion[1] / length;
    double y = quaternion[2] / length, z = quaternion[3] / length;
    double r[3][3] = {{1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)},
                      {2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)},
                      {2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)}};
    memcpy(rotation, r, sizeof r);
}

/* Takes the best conditioned row of the matrix 4 q q'. */
static void to_quaternion(double r[3][3], double quaternion[4]) {
    double wx = r[2][1] - r[1][2], wy = r[0][2] - r[2][0], wz = r[1][0] - r[0][1];
    double xy = r[0][1] + r[1][0], xz = r[0][2] + r[2][0], yz = r[1][2] + r[2][1];
    double outer[4][4] = {{1 + r[0][0] + r[1][1] + r[2][2], wx, wy, wz},
                          {wx, 1 + r[0][0] - r[1][1] - r[2][2], xy, xz},
                          {wy, xy, 1 - r[0][0] + r[1][1] - r[2][2], yz},
                          {wz, xz, yz, 1 - r[0][0] - r[1][1] + r[2][2]}};
    int best = 0;
    for (int i = 1; i < 4; i++)
        if (outer[i][i] > outer[best][best])
            best = i;
    double length = copysign(quaternion_length(outer[best]), outer[best][0]);
    for (int i = 0; i < 4; i++)
        quaternion[i] = outer[best][i] / length;
}

static void from_euler(const double angles[3], double unit, double rotation[3][3]) {
    double phi1 = angles[0] * unit / 2, tilt = angles[1] * unit / 2, phi2 = angles[2] * unit / 2;
    double quaternion[4] = {cos(tilt) * cos(phi1 + phi2), sin(tilt) * cos(phi1 - phi2),
                            sin(tilt) * sin(phi1 - phi2), cos(tilt) * sin(phi1 + phi2)};
    eg_rotation_from_quaternion(quaternion, rotation);
}

static double within_one_turn(double angle) {
    double wrapped = fmod(angle + 2 * M_PI, 2 * M_PI);
    return 2 * M_PI - wrapped < 1e-13 ? 0 : wrapped;
}

/* With no tilt, or a half turn of it, only one angle is determined, and phi2 is set to zero. */
static void to_euler(const double q[4], double unit, double angles[3]) {
    double cosine = hypot(q[0], q[3]), sine = hypot(q[1], q[2]);
    double half_sum = atan2(q[3], q[0]), half_difference = atan2(q[2], q[1]);
    if (sine < 1e-14)
        half_difference = half_sum;
    else if (cosine < 1e-14)
        half_sum = half_difference;
    angles[0] = within_one_turn(half_sum + half_difference) / unit;
    angles[1] = 2 * atan2(sine, cosine) / unit;
    angles[2] = within_one_turn(half_sum - half_difference) / unit;
}

static bool check_within(double r[3][3], double tolerance, EgError *error) {
    double determinant = 0;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j <= i; j++) {
            double dot = r[0][i] * r[0][j] + r[1][i] * r[1][j] + r[2][i] * r[2][j];
            if (!(fabs(dot - (i == j)) <= tolerance))
                return eg_fail(error, EG_INVALID,
                               "the matrix is not a rotation: crystal axes %d and %d have the dot "
                               "product %g, and need %d",
                               j + 1, i + 1, dot, i == j);
        }
        int j = (i + 1) % 3, k = (i + 2) % 3;
        determinant += r[0][i] * (r[1][j] * r[2][k] - r[1][k] * r[2][j]);
    }
    if (determinant < 0)
        return eg_fail(error, EG_INVALID,
                       "the matrix is a reflection, not a rotation: its determinant is -1");
    return true;
}

bool eg_rotation_check(double rotation[3][3], EgError *error) {
    return check_within(rotation, STORED_TOLERANCE, error);
}

static bool from_matrix(const double g[9], double rotation[3][3], EgError *error) {
    double rounded[3][3], quaternion[4];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            rounded[i][j] = g[3 * j + i];
    if (!check_within(rounded, ROUNDING_TOLERANCE, error))
        return false;
    to_quaternion(rounded, quaternion);
    eg_rotation_from_quaternion(quaternion, rotation);
    return true;
}

bool eg_rotation_from(EgOrientationFormat format, const double *values, double rotation[3][3],
                      EgError *error) {
    for (size_t i = 0; i < eg_orientation_size(format); i++) {
        if (!isfinite(values[i]))
            return eg_fail(error, EG_INVALID, "the orientation holds %g; it must be finite",
                           values[i]);
        if (format == EG_EULER_BUNGE_RAD && fabs(values[i]) > 2 * M_PI + ROUNDING_TOLERANCE)
            return eg_fail(error, EG_INVALID,
                           "an Euler angle of %g radians is more than a full turn; is it in "
                           "degrees?",
                           values[i]);
    }
    switch (format) {
    case EG_EULER_BUNGE_DEG:
    case EG_EULER_BUNGE_RAD:
        from_euler(values, format == EG_EULER_BUNGE_DEG ? M_PI / 180 : 1, rotation);
        return true;
    case EG_QUATERNION:
        if (fabs(quaternion_length(values) - 1) > ROUNDING_TOLERANCE)
            return eg_fail(error, EG_INVALID, "the quaternion has length %g; it must have length 1",
                           quaternion_length(values));
        eg_rotation_from_quaternion(values, rotation);
        return true;
    case EG_RODRIGUES:
        eg_rotation_from_quaternion((double[]){0.5, values[0] / 2, values[1] / 2, values[2] / 2},
                                    rotation);
        return true;
    case EG_MATRIX:
        return from_matrix(values, rotation, error);
    }
    return eg_fail(error, EG_INVALID, "unknown orientation format %d", (int)format);
}

bool eg_rotation_to(EgOrientationFormat format, double rotation[3][3], double *values,
                    EgError *error) {
    double quaternion[4];
    to_quaternion(rotation, quaternion);
    switch (format) {
    case EG_EULER_BUNGE_DEG:
    case EG_EULER_BUNGE_RAD:
        to_euler(quaternion, format == EG_EULER_BUNGE_DEG ? M_PI / 180 : 1, values);
        return true;
    case EG_QUATERNION:
        memcpy(values, quaternion, sizeof quaternion);
        return true;
    case EG_RODRIGUES:
        if (quaternion[0] < 1e-14)
            return eg_fail(error, EG_INVALID, "a half turn has no finite Rodrigues vector");
        for (int i = 0; i < 3; i++)
            values[i] = quaternion[i + 1] / quaternion[0];
        return true;
    case EG_MATRIX:
        for (int i = 0; i < 9; i++)
            values[i] = rotation[i % 3][i / 3];
        return true;
    }
    return eg_fail(error, EG_INVALID, "unknown orientation format %d", (int)format);
}

void eg_rotation_random(EgRandom *random, double rotation[3][3]) {
    double quaternion[4];
    for (int i = 0; i < 4; i++)
        quaternion[i] = eg_random_normal(random);
    eg_rotation_from_quaternion(quaternion, rotation);
}

void eg_rotation_multiply(double a[3][3], double b[3][3], double product[3][3]) {
    double result[3][3];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            result[i][j] = a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j];
    memcpy(product, result, sizeof result);
}
