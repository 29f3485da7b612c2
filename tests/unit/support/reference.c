#include "tests/unit/support/reference.h"

#include "core/tensor/rotation.h"
#include "tests/unit/support/check.h"

#include <stdio.h>
#include <string.h>

json_t *reference_load(const char *name) {
    char path[256];
    snprintf(path, sizeof path, "tests/reference/%s.json", name);
    json_error_t problem;
    json_t *document = json_load_file(path, 0, &problem);
    if (!document)
        check_failed(__FILE__, __LINE__, "%s: %s", path, problem.text);
    return document;
}

static size_t flatten(const json_t *json, double *values, size_t room) {
    if (json_is_number(json)) {
        assert_that(room > 0);
        *values = json_number_value(json);
        return 1;
    }
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(json); i++)
        count += flatten(json_array_get(json, i), values + count, room - count);
    return count;
}

void reference_numbers(const json_t *json, double *values, size_t count) {
    memset(values, 0, count * sizeof *values);
    assert_int_equal(flatten(json, values, count), count);
}

static EgMaterial builtin(const char *name) {
    const EgMaterial *material = eg_builtin_material(name ? name : "fe");
    assert_that(material);
    return *material;
}

EgMicrostructure *reference_microstructure(const json_t *document) {
    const json_t *json = json_object_get(document, "microstructure");
    const json_t *orientations = json_object_get(json_object_get(json, "orientations"), "values");
    size_t grains = json_array_size(orientations);
    double values[4];
    reference_numbers(json_object_get(json, "shape"), values, 3);
    EgError error;
    EgMicrostructure *made = eg_microstructure_create(
        (size_t[]){(size_t)values[0], (size_t)values[1], (size_t)values[2]}, grains, grains,
        &error);
    assert_ok(made, error);
    reference_numbers(json_object_get(json, "spacing"), made->spacing, 3);
    for (size_t voxel = 0; voxel < eg_voxel_count(made); voxel++)
        made->grain_ids[voxel] =
            (uint32_t)json_integer_value(json_array_get(json_object_get(json, "grain_ids"), voxel));
    for (size_t grain = 0; grain < grains; grain++) {
        const json_t *orientation = json_array_get(orientations, grain);
        EgOrientationFormat format =
            json_array_size(orientation) == 4 ? EG_QUATERNION : EG_EULER_BUNGE_DEG;
        reference_numbers(orientation, values, eg_orientation_size(format));
        assert_ok(eg_rotation_from(format, values, made->rotations[grain], &error), error);
        made->phases[grain] = (uint32_t)grain;
        made->materials[grain] =
            builtin(json_string_value(json_array_get(json_object_get(json, "materials"), grain)));
    }
    return made;
}

EgRecipe fixture_recipe(size_t edge) {
    return (EgRecipe){.shape = {edge, edge, edge},
                      .min_grains = 4,
                      .max_grains = 26,
                      .material_count = 1,
                      .materials = {builtin("fe")},
                      .probabilities = {1},
                      .texture = {EG_TEXTURE_UNIFORM, .correlation_length = 0.2},
                      .strain_amplitude = 0.01};
}

EgMicrostructure *fixture_microstructure(const size_t shape[3], size_t grains,
                                         const char *const *materials, uint64_t seed) {
    size_t count = 0;
    while (materials[count])
        count++;
    assert_that(count > 0);
    EgError error;
    EgMicrostructure *made = eg_microstructure_create(shape, grains, count, &error);
    assert_ok(made, error);
    EgRandom random = eg_random_stream(seed, 0);
    for (size_t phase = 0; phase < count; phase++)
        made->materials[phase] = builtin(materials[phase]);
    for (size_t grain = 0; grain < grains; grain++) {
        made->phases[grain] = (uint32_t)(grain % count);
        eg_rotation_random(&random, made->rotations[grain]);
    }
    for (size_t voxel = 0; voxel < eg_voxel_count(made); voxel++)
        made->grain_ids[voxel] = (uint32_t)eg_random_below(&random, grains);
    return made;
}
