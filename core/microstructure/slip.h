/* The twelve slip systems of a cubic crystal: {111}<110> in FCC and {110}<111> in BCC. The systems
 * of one plane are listed together. */
#ifndef EG_MICROSTRUCTURE_SLIP_H
#define EG_MICROSTRUCTURE_SLIP_H

#include "core/microstructure/microstructure.h"

enum { EG_SLIP_SYSTEMS = 12 };

/* Systems s and t are coplanar when s and t over this are equal. */
int eg_systems_per_plane(EgSlip slip);

/* sym(direction (x) normal) in Mandel form, in the sample frame of a crystal with this rotation.
 * Its dot product with the stress is the resolved shear stress. */
void eg_schmid_tensors(EgSlip slip, double rotation[3][3], double schmid[EG_SLIP_SYSTEMS][6]);

bool eg_material_check_slips(const EgMaterial *material, EgError *error);

/* Accepts a microstructure in which every voxel's material can slip. */
bool eg_microstructure_check_slips(const EgMicrostructure *microstructure, EgError *error);

#endif
