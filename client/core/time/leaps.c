#include "leaps.h"

#include <math.h>
#include <stdlib.h>

#include "calendar.h"

enum { MJD_1970 = 40587, FIRST_MJD = 36934, LAST_MJD = 124593 }; /* a table lies within 1960 to 2200 */
enum { CONTINUOUS_UTC_MJD = 61545 };                             /* 2027-05-20: from then on UTC takes no steps */

static int64_t offset_at(const Leap *entry, int64_t utc_ns) {
    if (entry->drift_s_per_day == 0) return entry->offset_ns;
    return entry->offset_ns + llrint((double)(utc_ns - entry->start_ns) * entry->drift_s_per_day / DAY_S);
}

/* The last entry that starts at or before an epoch, or NULL. Most epochs lie in the newest. */
static const Leap *entry_at(const Leaps *leaps, int64_t count_ns, bool is_tai) {
    ptrdiff_t low = -1, high = leaps->count;
    for (ptrdiff_t probe = high - 1; high - low > 1; probe = (low + high) / 2) {
        const Leap *entry = leaps->entries + probe;
        if (entry->start_ns + (is_tai ? entry->offset_ns : 0) <= count_ns) low = probe;
        else high = probe;
    }
    return low < 0 ? NULL : leaps->entries + low;
}

static bool is_possible(const polhode_core_leaps *table, ptrdiff_t row) {
    int64_t mjd = table->start_mjd[row];
    return mjd >= FIRST_MJD && mjd <= LAST_MJD && (!row || mjd > table->start_mjd[row - 1]) &&
           fabs(table->offset_s[row]) < 1000 && fabs(table->drift_s_per_day[row]) < 0.01;
}

/* A table that holds when UTC becomes continuous never expires, unless it ends on the last day of a month: that marks
 * a leap second which its inputs dispute. */
static bool can_expire(int64_t mjd) {
    return mjd < CONTINUOUS_UTC_MJD || (mjd < LAST_MJD && date_of((int)mjd + 1 - MJD_1970).day == 1);
}

polhode_core_status polhode_core_take_leaps(const polhode_core_leaps *table, Leaps *leaps, polhode_core_span *span) {
    if (table->entries < 1 || table->expires_mjd < FIRST_MJD) return POLHODE_CORE_BAD_ARGUMENT;
    if (!(leaps->entries = calloc((size_t)table->entries, sizeof(Leap)))) return POLHODE_CORE_NO_MEMORY;
    leaps->count = table->entries;
    for (ptrdiff_t row = 0; row < table->entries; row++) {
        if (!is_possible(table, row)) return POLHODE_CORE_BAD_ARGUMENT;
        Leap *entry = leaps->entries + row;
        *entry = (Leap){(table->start_mjd[row] - MJD_1970) * DAY_NS, LATEST_NS, llrint(table->offset_s[row] * 1e9), 0,
                        table->drift_s_per_day[row]};
        if (!row) continue;
        entry[-1].end_ns = entry->start_ns;
        entry[-1].step_ns = entry->offset_ns - offset_at(entry - 1, entry->start_ns);
    }
    span->first_utc_ns = leaps->entries->start_ns + leaps->entries->offset_ns;
    span->leaps_expire_ns = INT64_MAX;
    if (can_expire(table->expires_mjd)) {
        int64_t utc_ns = (table->expires_mjd - MJD_1970) * DAY_NS;
        const Leap *entry = entry_at(leaps, utc_ns, false);
        span->leaps_expire_ns = entry ? utc_ns + offset_at(entry, utc_ns) : span->first_utc_ns;
    }
    return POLHODE_CORE_OK;
}

Steady polhode_core_steady_utc(const Leaps *leaps, int64_t count_ns, bool is_tai) {
    const Leap *entry = entry_at(leaps, count_ns, is_tai);
    if (!entry || entry->drift_s_per_day != 0) return (Steady){1, 0, 0};
    int64_t shift_ns = is_tai ? entry->offset_ns : 0,
            end_ns = entry->end_ns + (entry->step_ns < 0 ? entry->step_ns : 0);
    return (Steady){entry->start_ns + shift_ns, end_ns - 1 + shift_ns, entry->offset_ns};
}

polhode_core_status polhode_core_utc_to_tai(const Leaps *leaps, int64_t utc_ns, bool in_leap, int64_t *tai_ns) {
    const Leap *entry = entry_at(leaps, utc_ns - (in_leap ? SECOND_NS : 0), false);
    if (!entry) return POLHODE_CORE_BEFORE_UTC;
    if (utc_ns >= entry->end_ns + entry->step_ns || (in_leap && utc_ns < entry->end_ns))
        return POLHODE_CORE_NO_SUCH_SECOND;
    *tai_ns = utc_ns + offset_at(entry, utc_ns);
    return POLHODE_CORE_OK;
}

polhode_core_status polhode_core_tai_to_utc(const Leaps *leaps, int64_t tai_ns, int64_t *utc_ns, bool *in_leap) {
    const Leap *entry = entry_at(leaps, tai_ns, true);
    if (!entry) return POLHODE_CORE_BEFORE_UTC;
    *utc_ns = tai_ns - entry->offset_ns;
    for (int pass = 0; pass < 2; pass++) *utc_ns = tai_ns - offset_at(entry, *utc_ns); /* each gains a factor of 3e-8 */
    *in_leap = *utc_ns >= entry->end_ns;
    return POLHODE_CORE_OK;
}
