/* Architectures of a few lines, for the parts of the model interface that tbgcnn does not use. */
#ifndef TESTS_SUPPORT_TOY_ARCHITECTURES_H
#define TESTS_SUPPORT_TOY_ARCHITECTURES_H

#include "core/model/network.h"

/* Both have the stiffness sum_path w_path C_path over three paths: the Voigt mean, the Reuss mean
 * and 100 GPa times the identity. They start as the Voigt mean, and need one of the first two. */
extern const EgArchitecture TOY_LINEAR;

/* This one is plastic in name: it answers each whole loading with that stiffness, also in the
 * stress-free components. It refuses more than 50 steps, and flags more than 30. */
extern const EgArchitecture TOY_PLASTIC;

#endif
