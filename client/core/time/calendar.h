/* The Gregorian calendar, with days counted from 1970-01-01. */
#ifndef POLHODE_CORE_CALENDAR_H
#define POLHODE_CORE_CALENDAR_H

#include "../angles.h"

/* A year is spared at each end of the range of a count, so that no time zone can lead out of it. */
enum { FIRST_YEAR = 1711, LAST_YEAR = 2258, DAYS_FROM_YEAR_1_TO_1970 = 719162 };
static const int DAYS_BEFORE_MONTH[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};

typedef struct { int year, month, day; } Date;

INLINE bool is_leap_year(unsigned year) { return (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0)); }

INLINE int first_day_of(int year, int month) {
    unsigned years = (unsigned)year - 1;
    int new_year = (int)(365 * years + years / 4 - years / 100 + years / 400) - DAYS_FROM_YEAR_1_TO_1970;
    return new_year + DAYS_BEFORE_MONTH[month - 1] + ((month > 2) & is_leap_year((unsigned)year));
}

/* False if there is no such date. No branch depends on a valid one, so dates in any order are read at one speed. */
INLINE bool start_of_day_ns(int year, int month, int day, int64_t *count_ns) {
    if (year < FIRST_YEAR || year > LAST_YEAR || month < 1 || month > 12 || day < 1) return false;
    int leap_day = (month == 2) & is_leap_year((unsigned)year);
    if (day > DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + leap_day) return false;
    *count_ns = (first_day_of(year, month) + day - 1) * DAY_NS;
    return true;
}

INLINE int64_t day_of(int64_t count_ns) { return count_ns / DAY_NS - (count_ns % DAY_NS < 0); }

/* Each first guess is too early, or right. */
INLINE Date date_of(int day) {
    int year = (day + DAYS_FROM_YEAR_1_TO_1970) / 366;
    while (first_day_of(year + 1, 1) <= day) year++;
    int month = 1 + (day - first_day_of(year, 1)) / 31;
    while (month < 12 && first_day_of(year, month + 1) <= day) month++;
    return (Date){year, month, day - first_day_of(year, month) + 1};
}

#endif
