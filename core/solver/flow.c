#include "core/solver/flow.h"

#include "core/base/memory.h"

#include <string.h>

/* `places` comes in as each grain's count of voxels. */
static void sort_voxels(EgFlow *flow, const EgMicrostructure *microstructure, size_t *places) {
    size_t next = 0, voxels = eg_voxel_count(microstructure);
    for (size_t grain = 0; grain < flow->grain_count; grain++) {
        size_t count = places[grain];
        places[grain] = next;
        next += eg_round_up(count, EG_PACK);
    }
    for (size_t voxel = 0; voxel < voxels; voxel++) {
        uint32_t grain = microstructure->grain_ids[voxel];
        size_t place = places[grain]++;
        EgVoxelPack *pack = &flow->packs[place / EG_PACK];
        pack->grain = grain;
        for (size_t k = place % EG_PACK; k < EG_PACK; k++)
            pack->voxels[k] = (uint32_t)voxel;
    }
}

static bool prepare_crystals(EgFlow *flow, const EgMicrostructure *microstructure, size_t *counts,
                             EgError *error) {
    size_t voxels = eg_voxel_count(microstructure);
    for (size_t voxel = 0; voxel < voxels; voxel++)
        counts[microstructure->grain_ids[voxel]]++;
    for (size_t grain = 0; grain < flow->grain_count; grain++) {
        if (counts[grain] == 0)
            continue;
        const EgMaterial *material = &microstructure->materials[microstructure->phases[grain]];
        if (!eg_crystal_prepare(&flow->crystals[grain], material, microstructure->rotations[grain],
                                error))
            return false;
        size_t width = 6 + (size_t)eg_resistance_count(&material->plasticity);
        flow->width = width > flow->width ? width : flow->width;
        flow->pack_count += (counts[grain] + EG_PACK - 1) / EG_PACK;
    }
    return true;
}

bool eg_flow_create(EgFlow *flow, const EgMicrostructure *microstructure, EgError *error) {
    *flow = (EgFlow){.grain_count = microstructure->grain_count};
    size_t *counts = NULL;
    bool ok = eg_microstructure_check_slips(microstructure, error) &&
              (counts = eg_alloc(flow->grain_count, sizeof *counts, error)) &&
              (flow->crystals = eg_alloc(flow->grain_count, sizeof *flow->crystals, error)) &&
              prepare_crystals(flow, microstructure, counts, error) &&
              (flow->packs = eg_alloc(flow->pack_count, sizeof *flow->packs, error)) &&
              (flow->start = eg_alloc(flow->pack_count, flow->width * sizeof(EgPack), error)) &&
              (flow->state = eg_alloc(flow->pack_count, flow->width * sizeof(EgPack), error)) &&
              (flow->tangents = eg_alloc(flow->pack_count, sizeof *flow->tangents, error));
    if (ok) {
        sort_voxels(flow, microstructure, counts);
        for (size_t pack = 0; pack < flow->pack_count; pack++) {
            const EgPlasticity *law = flow->crystals[flow->packs[pack].grain].law;
            for (size_t i = 6; i < flow->width; i++)
                flow->start[pack * flow->width + i] = eg_pack_of(law->initial_resistance);
        }
        eg_flow_revert(flow);
    } else {
        eg_flow_free(flow);
    }
    free(counts);
    return ok;
}

void eg_flow_free(EgFlow *flow) {
    free(flow->crystals);
    free(flow->packs);
    free(flow->start);
    free(flow->state);
    free(flow->tangents);
    *flow = (EgFlow){0};
}

void eg_flow_set_duration(EgFlow *flow, double duration) {
    for (size_t grain = 0; grain < flow->grain_count; grain++)
        if (flow->crystals[grain].law)
            eg_crystal_set_duration(&flow->crystals[grain], duration);
}

/* Reads the pack's voxels in split form. */
EG_INLINE void gather(const EgVoxelPack *pack, double (*field)[6], EgPack tensor[6]) {
    const uint32_t *at = pack->voxels;
    EG_UNROLL for (int m = 0; m < 6; m++) {
        tensor[m] = eg_pack_of(
            (EgPack){field[at[0]][m], field[at[1]][m], field[at[2]][m], field[at[3]][m]});
    }
    eg_split(tensor);
}

/* Writes them back in Mandel form, which it leaves in `tensor`. */
EG_INLINE void scatter(const EgVoxelPack *pack, EgPack tensor[6], double (*field)[6]) {
    eg_split(tensor);
    EG_UNROLL for (int k = 0; k < EG_PACK; k++) {
        EG_UNROLL for (int m = 0; m < 6; m++) {
            field[pack->voxels[k]][m] = tensor[m][k];
        }
    }
}

/* Row m of the Mandel form is the image of unit strain m. */
static void set_mean_tangent(EgFlow *flow, const EgPack sums[EG_TRIANGLE], double trace_sum) {
    for (int m = 0; m < 6; m++) {
        EgPack strain[6] = {{0}}, stress[6] = {{0}};
        strain[m] += 1 / (double)flow->pack_count;
        eg_split(strain);
        for (int i = 0; i < 5; i++)
            for (int j = 0; j < 5; j++)
                stress[eg_deviator(i)] += sums[eg_triangle(i, j)] * strain[eg_deviator(j)];
        stress[EG_TRACE] = trace_sum * strain[EG_TRACE];
        eg_split(stress);
        for (int n = 0; n < 6; n++)
            flow->mean_tangent[m][n] = eg_pack_sum(stress[n]) / EG_PACK;
    }
}

EG_INLINE void try_packs_body(EgFlow *flow, double tolerance, double (*field)[6], bool *converged) {
    EgPack sums[EG_TRIANGLE] = {{0}};
    double trace_sum = 0;
    for (size_t index = 0; index < flow->pack_count; index++) {
        const EgVoxelPack *pack = &flow->packs[index];
        const EgCrystal *crystal = &flow->crystals[pack->grain];
        EgPack tensor[6], tangent[EG_TRIANGLE], *state = flow->state + index * flow->width;
        gather(pack, field, tensor);
        if (!eg_return_map(crystal, tolerance, tensor, flow->start + index * flow->width, state,
                           tangent))
            return;
        for (int m = 0; m < 6; m++)
            tensor[m] = state[m];
        scatter(pack, tensor, field);
        for (int at = 0; at < EG_TRIANGLE; at++) {
            flow->tangents[index][at] = __builtin_convertvector(tangent[at], EgFloatPack);
            sums[at] += tangent[at];
        }
        trace_sum += crystal->trace_stiffness;
    }
    set_mean_tangent(flow, sums, trace_sum);
    *converged = true;
}

EG_DISPATCH(try_packs, (EgFlow * flow, double tolerance, double (*field)[6], bool *converged),
            (flow, tolerance, field, converged))

bool eg_flow_try(EgFlow *flow, double tolerance, double (*field)[6]) {
    bool converged = false;
    try_packs(flow, tolerance, field, &converged);
    if (!converged)
        eg_flow_revert(flow);
    return converged;
}

EG_INLINE void apply_tangents_body(const EgFlow *flow, double (*field)[6]) {
    for (size_t index = 0; index < flow->pack_count; index++) {
        const EgVoxelPack *pack = &flow->packs[index];
        EgPack strain[6], stress[6];
        gather(pack, field, strain);
        stress[EG_TRACE] = flow->crystals[pack->grain].trace_stiffness * strain[EG_TRACE];
        EG_UNROLL for (int i = 0; i < 5; i++) {
            stress[eg_deviator(i)] = -(EgPack){0};
            EG_UNROLL for (int j = 0; j < 5; j++) {
                stress[eg_deviator(i)] +=
                    __builtin_convertvector(flow->tangents[index][eg_triangle(i, j)], EgPack) *
                    strain[eg_deviator(j)];
            }
        }
        scatter(pack, stress, field);
    }
}

EG_DISPATCH(apply_tangents, (const EgFlow *flow, double (*field)[6]), (flow, field))

void eg_flow_apply_tangents(const EgFlow *flow, double (*field)[6]) {
    apply_tangents(flow, field);
}

void eg_flow_accept(EgFlow *flow) {
    memcpy(flow->start, flow->state, flow->pack_count * flow->width * sizeof(EgPack));
}

void eg_flow_revert(EgFlow *flow) {
    memcpy(flow->state, flow->start, flow->pack_count * flow->width * sizeof(EgPack));
}
