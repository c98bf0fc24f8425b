/* Every extension of C11 that polhode uses, each with a plain stand-in. No other file may name one.
 *
 * gcc and clang get the extensions. Any other compiler gets the plain path, which -DPOLHODE_PLAIN_C forces.
 * The extensions change speed alone: both paths give the same bits. */
#ifndef POLHODE_CORE_PORTABLE_H
#define POLHODE_CORE_PORTABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__) && !defined(POLHODE_PLAIN_C)

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")
#define NOT_UNROLLED _Pragma("GCC unroll 1")
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#define PREFETCH_TO_WRITE(address) __builtin_prefetch(address, 1, 3)

/* One thread sets such a pointer once the data behind it are whole, while others read it. `replace` sets it only if
 * it still holds `expected`. */
#define HAS_ATOMICS 1
typedef void *Published;
INLINE void *published(Published *place) { return __atomic_load_n(place, __ATOMIC_ACQUIRE); }
INLINE void publish(Published *place, void *data) { __atomic_store_n(place, data, __ATOMIC_RELEASE); }
INLINE bool replace(Published *place, void *expected, void *data) {
    return __atomic_compare_exchange_n(place, &expected, data, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE);
}

#if defined(__clang__) || __GNUC__ >= 12
#define SHUFFLES 1
/* Four doubles from each of four places become four rows, `step` apart. */
INLINE void transpose_four(const double *a, const double *b, const double *c, const double *d, double *out, int step) {
    typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
    Four one = *(const Four *)a, two = *(const Four *)b, three = *(const Four *)c, four = *(const Four *)d;
    Four even_ab = __builtin_shufflevector(one, two, 0, 4, 2, 6);
    Four even_cd = __builtin_shufflevector(three, four, 0, 4, 2, 6);
    Four odd_ab = __builtin_shufflevector(one, two, 1, 5, 3, 7);
    Four odd_cd = __builtin_shufflevector(three, four, 1, 5, 3, 7);
    *(Four *)out = __builtin_shufflevector(even_ab, even_cd, 0, 1, 4, 5);
    *(Four *)(out + step) = __builtin_shufflevector(odd_ab, odd_cd, 0, 1, 4, 5);
    *(Four *)(out + 2 * step) = __builtin_shufflevector(even_ab, even_cd, 2, 3, 6, 7);
    *(Four *)(out + 3 * step) = __builtin_shufflevector(odd_ab, odd_cd, 2, 3, 6, 7);
}
#endif

#ifndef __clang__
/* gcc cannot see that scratch arrays are written and read under the same condition. */
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

/* Put before a function, these compile it for wider vectors. Call it only if the processor has them.
 * Windows is left out: gcc there does not align the stack for them, and clang lacks the run-time test. */
#if defined(__x86_64__) && !defined(_WIN32)
#define WIDE_VECTORS 1
#define FOR_AVX2 __attribute__((target("avx2")))
#define FOR_AVX512 __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw")))
INLINE bool has_avx2(void) { return __builtin_cpu_supports("avx2"); }
INLINE bool has_avx512(void) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
}
#endif

#else

#ifdef _MSC_VER
#define INLINE static __forceinline
#else
#define INLINE static inline
#endif
#define UNROLLED
#define NOT_UNROLLED
#define PREFETCH(address) ((void)(address))
#define PREFETCH_TO_WRITE(address) ((void)(address))

#if defined(_MSC_VER)
#include <intrin.h>
#define HAS_ATOMICS 1
typedef void *volatile Published; /* /volatile:ms gives it the order of an atomic */
INLINE bool replace(Published *place, void *expected, void *data) {
    return _InterlockedCompareExchangePointer(place, data, expected) == expected;
}
#elif defined(__STDC_NO_ATOMICS__) || defined(__TINYC__)
#define HAS_ATOMICS 0 /* so threads must not share a handle */
typedef void *Published;
INLINE bool replace(Published *place, void *expected, void *data) {
    return *place == expected && (*place = data, true);
}
#else
#include <stdatomic.h>
#define HAS_ATOMICS 1
typedef void *_Atomic Published;
INLINE bool replace(Published *place, void *expected, void *data) {
    return atomic_compare_exchange_strong(place, &expected, data);
}
#endif
INLINE void *published(Published *place) { return *place; }
INLINE void publish(Published *place, void *data) { *place = data; }

#endif

#ifndef WIDE_VECTORS
#define WIDE_VECTORS 0
#define FOR_AVX2
#define FOR_AVX512
INLINE bool has_avx2(void) { return false; }
INLINE bool has_avx512(void) { return false; }
#endif

#ifndef SHUFFLES
INLINE void transpose_four(const double *a, const double *b, const double *c, const double *d, double *out, int step) {
    for (int row = 0; row < 4; row++, out += step) out[0] = a[row], out[1] = b[row], out[2] = c[row], out[3] = d[row];
}
#endif

/* Sets `sum` to a + b, unless that would overflow. */
INLINE bool add_checked(int64_t a, int64_t b, int64_t *sum) {
    if (b > 0 ? a > INT64_MAX - b : a < INT64_MIN - b) return false;
    *sum = a + b;
    return true;
}

#endif
