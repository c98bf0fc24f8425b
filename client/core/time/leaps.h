/* TAI - UTC, from the drifting UTC of 1961 on. polhode_shared/message/leap.py is the reference. */
#ifndef POLHODE_CORE_LEAPS_H
#define POLHODE_CORE_LEAPS_H

#include "../angles.h"

/* From `start_ns` until `end_ns`, in UTC. The last minute is `step_ns` longer than 60 s. */
typedef struct {
    int64_t start_ns, end_ns, offset_ns, step_ns;
    double drift_s_per_day;
} Leap;

typedef struct {
    ptrdiff_t count;
    Leap *entries;
} Leaps;

/* Also fills in what `span` says of UTC. */
polhode_core_status polhode_core_take_leaps(const polhode_core_leaps *table, Leaps *leaps, polhode_core_span *span);

/* Epochs from the first to the last, in which a clock differs from TAI by a constant. */
typedef struct { int64_t first_ns, last_ns, tai_less_clock_ns; } Steady;

/* That about an epoch, counted in TAI or else in UTC. It is empty where UTC drifts or does not exist. */
Steady polhode_core_steady_utc(const Leaps *leaps, int64_t count_ns, bool is_tai);

/* Differences from both ends have no sign bit inside. Every instruction set can test that side by side.
 * The span must be shorter than 292 years. */
INLINE bool are_within(Steady span, const int64_t *count_ns, ptrdiff_t count) {
    uint64_t first = (uint64_t)span.first_ns, last = (uint64_t)span.last_ns, signs = 0;
    for (ptrdiff_t n = 0; n < count; n++) signs |= ((uint64_t)count_ns[n] - first) | (last - (uint64_t)count_ns[n]);
    return span.first_ns <= span.last_ns && !(signs >> 63);
}

polhode_core_status polhode_core_utc_to_tai(const Leaps *leaps, int64_t utc_ns, bool in_leap, int64_t *tai_ns);
polhode_core_status polhode_core_tai_to_utc(const Leaps *leaps, int64_t tai_ns, int64_t *utc_ns, bool *in_leap);

#endif
