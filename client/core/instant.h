/* A clock reading, and the parser that makes one from text. No Python is needed here. */
#ifndef POLHODE_INSTANT_H
#define POLHODE_INSTANT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In the order of SCALES in names.py. */
enum {
    SCALE_UTC, SCALE_TAI, SCALE_TT, SCALE_TDB, SCALE_GPS, SCALE_UT1,
    SCALE_BDT, SCALE_GALILEO, SCALE_GLONASS, SCALE_TCG, SCALE_TCB,
    SCALE_COUNT,
    SCALE_UNNAMED = SCALE_COUNT, /* the value does not say */
    SCALE_UNREAD                 /* the value is left to Python */
};

/* Nanoseconds from 1970-01-01T00:00:00 on a scale, with days of 86400 s. */
typedef struct {
    int64_t count_ns;
    int scale;
} Instant;

#define NS_IN_SECOND INT64_C(1000000000)
#define NS_IN_DAY (86400 * NS_IN_SECOND)
#define NS_TT_MINUS_TAI INT64_C(32184000000)
#define NS_NOT_A_TIME INT64_MIN
#define LONGEST_ISO_TEXT 64

/* The count at the start of a date. False if there is none such, or it is outside 1711 to 2258:
   a year is spared at each end of a Time's range, so that no zone can lead out of it. */
bool midnight_ns(int year, int month, int day, int64_t *count_ns);

/* Reads the common forms, ISO 8601 and a few more, exactly as text/ does. False for all else, valid or not. */
bool parse_iso(const char *text, size_t length, Instant *out);

#endif
