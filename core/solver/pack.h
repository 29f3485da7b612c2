/* Eight doubles, one for each of eight voxels, on which arithmetic acts at once. The helpers are
 * macros because a function cannot pass a vector wider than its target's without changing the ABI.
 * They compare by sign bits, since GCC falls back to scalars when it splits a comparison. */
#ifndef EG_SOLVER_PACK_H
#define EG_SOLVER_PACK_H

#include <stdint.h>

enum { EG_PACK = 8 };

typedef double EgPack __attribute__((vector_size(EG_PACK * sizeof(double))));
typedef double EgLoosePack
    __attribute__((vector_size(EG_PACK * sizeof(double)), aligned(sizeof(double)), may_alias));
typedef float EgFloatPack __attribute__((vector_size(EG_PACK * sizeof(float))));
typedef uint64_t EgPackBits __attribute__((vector_size(EG_PACK * sizeof(uint64_t))));

/* For a short loop whose body must see its index as a constant. */
#define EG_UNROLL _Pragma("GCC unroll 16")

#define eg_pack_at(pointer) (*(EgLoosePack *)(pointer))
#define eg_pack_of(x) ((x) - (EgPack){0})
#define eg_pack_sum(a)                                                                             \
    ((((a)[0] + (a)[1]) + ((a)[2] + (a)[3])) + (((a)[4] + (a)[5]) + ((a)[6] + (a)[7])))

#endif
