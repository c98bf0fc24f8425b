/* One function compiled for each instruction set, and the choice among them at run time.
 *
 * The arithmetic is written as loops over a fixed number of lanes, which the compiler turns into vector
 * instructions. Each lane takes the same operations in the same order on every set, and the build forbids fused
 * multiply-adds. That is what makes results repeat bit for bit. */
#ifndef POLHODE_CORE_INSTRUCTIONS_H
#define POLHODE_CORE_INSTRUCTIONS_H

#include "core.h"
#include "portable.h"

/* Once `usable` has chosen it, the widest set is AVX-512. */
typedef polhode_core_instructions Instructions;

/* The widest set that this processor has, up to a limit. */
INLINE Instructions usable(Instructions limit) {
    if (limit == POLHODE_CORE_WIDEST && has_avx512()) return POLHODE_CORE_WIDEST;
    return limit != POLHODE_CORE_BASELINE && has_avx2() ? POLHODE_CORE_AVX2 : POLHODE_CORE_BASELINE;
}

/* Each defines `name`, which returns `call`, run on `set`. What that calls must be INLINE, to be compiled for each. */
#if WIDE_VECTORS
#define UP_TO_AVX2(type, name, set, parameters, arguments, call)                                 \
    static type name##_baseline parameters { return call; }                                      \
    FOR_AVX2 static type name##_avx2 parameters { return call; }                                 \
    static type name parameters {                                                                \
        return set == POLHODE_CORE_BASELINE ? name##_baseline arguments : name##_avx2 arguments; \
    }
#define ON_WIDEST(type, name, set, parameters, arguments, call)                                \
    UP_TO_AVX2(type, name##_narrow, set, parameters, arguments, call)                          \
    FOR_AVX512 static type name##_avx512 parameters { return call; }                           \
    static type name parameters {                                                              \
        return set == POLHODE_CORE_WIDEST ? name##_avx512 arguments : name##_narrow arguments; \
    }
#else
#define UP_TO_AVX2(type, name, set, parameters, arguments, call) \
    static type name parameters { return (void)(set), call; }
#define ON_WIDEST UP_TO_AVX2
#endif

#endif
