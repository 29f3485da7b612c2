#include "core/base/random.h"

#include <math.h>

static uint64_t scramble(uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return z ^ (z >> 31);
}

uint64_t eg_random_bits(EgRandom *random) {
    random->state += 0x9e3779b97f4a7c15u;
    return scramble(random->state);
}

EgRandom eg_random_stream(uint64_t seed, uint64_t stream) {
    EgRandom root = {seed};
    return (EgRandom){scramble(eg_random_bits(&root) + stream)};
}

uint64_t eg_random_below(EgRandom *random, uint64_t bound) {
    uint64_t uneven = -bound % bound; /* draws below this would favour small results */
    uint64_t bits;
    do
        bits = eg_random_bits(random);
    while (bits < uneven);
    return bits % bound;
}

double eg_random_uniform(EgRandom *random, double low, double high) {
    return low + (high - low) * ((double)(eg_random_bits(random) >> 11) * 0x1p-53);
}

double eg_random_normal(EgRandom *random) {
    double radius = sqrt(-2 * log(1 - eg_random_uniform(random, 0, 1)));
    return radius * cos(eg_random_uniform(random, 0, 2 * M_PI));
}
