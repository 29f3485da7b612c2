#include "core/base/cpu.h"
#include "core/base/memory.h"
#include "core/solver/hex8.h"
#include "core/solver/sine.h"
#include "tests/unit/support/check.h"
#include "tests/unit/support/reference.h"

TEST(tuned_hex8_forces_equal_gauss_quadrature) {
    const size_t shape[3] = {9, 3, 5};
    const double strain[6] = {0.4, -0.3, 0.1, 0.2, -0.1, 0.3};
    EgMicrostructure *grid =
        fixture_microstructure(shape, 5, (const char *[]){"fe", "sb", NULL}, 1);
    grid->spacing[0] = 1.3;
    grid->spacing[2] = 0.6;
    for (size_t voxel = 16; voxel < 40; voxel++) /* packs of one grain take a shorter way */
        grid->grain_ids[voxel] = 2;
    EgError error;
    EgMedium medium;
    assert_ok(eg_medium_create(&medium, grid, &error), error);
    size_t size = 3 * eg_hex8_pitch(shape);
    double *displacement = eg_alloc(4 * size, sizeof *displacement, &error);
    assert_ok(displacement, error);
    double *plain = displacement + size, *tuned = plain + size, *scratch = tuned + size;
    EgRandom random = eg_random_stream(2, 0);
    for (size_t i = 0; i < size; i++)
        displacement[i] = eg_random_normal(&random);

    double expected[6], stress[6];
    eg_hex8_forces_plain(&medium, strain, displacement, plain, expected);
    for (EgCpuLevel level = EG_CPU_GENERIC; level <= EG_CPU_AVX512; level++) {
        eg_cpu_limit(level);
        eg_hex8_forces(&medium, strain, displacement, tuned, scratch, stress);
        assert_all_near(tuned, plain, size, 1e-8);
        assert_all_near(stress, expected, 6, 1e-8);
    }
    free(displacement);
    eg_medium_free(&medium);
    eg_microstructure_free(grid);
}

TEST(the_sine_transform_by_matrices_equals_fftw) {
    const size_t shape[3] = {6, 1, 9};
    EgSine by_matrices, by_fftw;
    EgError error;
    assert_ok(eg_sine_create(&by_matrices, shape, EG_SINE_LONGEST_MATRIX, &error), error);
    assert_ok(eg_sine_create(&by_fftw, shape, 0, &error), error);
    EgRandom random = eg_random_stream(3, 0);
    for (size_t i = 0; i < by_fftw.count; i++)
        by_fftw.values[i] = by_matrices.values[i] = eg_random_normal(&random);
    double first = by_fftw.values[0];
    for (int pass = 0; pass < 2; pass++) {
        eg_sine_transform(&by_matrices);
        eg_sine_transform(&by_fftw);
        assert_all_near(by_matrices.values, by_fftw.values, by_fftw.count, 1e-10);
    }
    assert_near(by_matrices.values[0], first * 14 * 4 * 20, 1e-10);
    eg_sine_free(&by_matrices);
    eg_sine_free(&by_fftw);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tuned_hex8_forces_equal_gauss_quadrature),
        cmocka_unit_test(the_sine_transform_by_matrices_equals_fftw),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
