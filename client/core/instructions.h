/* One function compiled for each instruction set, and the choice among them at run time.
 *
 * The arithmetic is written as loops over a fixed number of lanes, which the compiler turns into vector
 * instructions. Each lane takes the same operations in the same order on every set, and the build forbids fused
 * multiply-adds. That is what makes results repeat bit for bit. */
#ifndef POLHODE_KERNEL_INSTRUCTIONS_H
#define POLHODE_KERNEL_INSTRUCTIONS_H

#include "portable.h"

/* The baseline is SSE2 on x86-64 and NEON on arm64, which every such processor has. */
typedef enum { BASELINE, AVX2, AVX512 } Instructions;
extern Instructions instructions;

/* Selects the widest set that this processor has, up to `limit` if given; returns its name. */
const char *select_instructions(const char *limit);

/* Each defines `name`, which returns `call`. What that calls must be INLINE, to be compiled for each set. */
#if WIDE_VECTORS
#define UP_TO_AVX2(type, name, parameters, arguments, call)      \
    static type name##_baseline parameters { return call; }      \
    FOR_AVX2 static type name##_avx2 parameters { return call; } \
    static type name parameters { return instructions >= AVX2 ? name##_avx2 arguments : name##_baseline arguments; }
#define ON_WIDEST(type, name, parameters, arguments, call)           \
    UP_TO_AVX2(type, name##_narrow, parameters, arguments, call)     \
    FOR_AVX512 static type name##_avx512 parameters { return call; } \
    static type name parameters { return instructions == AVX512 ? name##_avx512 arguments : name##_narrow arguments; }
#else
#define UP_TO_AVX2(type, name, parameters, arguments, call) static type name parameters { return call; }
#define ON_WIDEST UP_TO_AVX2
#endif

#endif
