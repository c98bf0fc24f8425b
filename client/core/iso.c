/* The forms that fill the columns of files: 2024-03-01, 2024-061, 20240301, 2024/03/01 or 1 Mar 2024, then perhaps a
 * time and a zone or scale; and 24:061:21600 or 2024:061:06:00:00. text/ reads these alike, and all the others. */
#include <string.h>

#include "portable.h"
#include "instant.h"

typedef struct {
    const char *at, *end;
} Cursor;

static const int DAYS_BEFORE_MONTH[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
static const int DAYS_FROM_YEAR_1_TO_1970 = 719162;

static const struct {
    const char *text;
    int scale;
} SUFFIXES[] = {
    {"UTC", SCALE_UTC}, {"TAI", SCALE_TAI},  {"TT", SCALE_TT},   {"TDB", SCALE_TDB},     {"GPS", SCALE_GPS},
    {"UT1", SCALE_UT1}, {"GPST", SCALE_GPS}, {"BDT", SCALE_BDT}, {"GAL", SCALE_GALILEO}, {"GLONASS", SCALE_GLONASS},
    {"TCG", SCALE_TCG}, {"TCB", SCALE_TCB},
};

#define FIRST_YEAR 1711
#define LAST_YEAR 2258
#define FIRST_SINEX_YEAR 1951 /* of the hundred that two digits stand for */

INLINE bool is_leap_year(unsigned year) { return (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0)); }

/* No branch here depends on a valid date, so dates in any order are read at one speed. */
INLINE bool start_of_day_ns(int year, int month, int day, int64_t *count_ns) {
    if (year < FIRST_YEAR || year > LAST_YEAR || month < 1 || month > 12 || day < 1) return false;
    int leap_day = is_leap_year((unsigned)year);
    if (day > DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + ((month == 2) & leap_day)) return false;
    unsigned years = (unsigned)year - 1;
    int days = (int)(365 * years + years / 4 - years / 100 + years / 400) - DAYS_FROM_YEAR_1_TO_1970;
    *count_ns = (days + DAYS_BEFORE_MONTH[month - 1] + ((month > 2) & leap_day) + day - 1) * NS_IN_DAY;
    return true;
}

bool midnight_ns(int year, int month, int day, int64_t *count_ns) { return start_of_day_ns(year, month, day, count_ns); }

INLINE bool at_digit(const Cursor *text) { return text->at < text->end && *text->at >= '0' && *text->at <= '9'; }

INLINE bool take(Cursor *text, char wanted) {
    if (text->at == text->end || *text->at != wanted) return false;
    text->at++;
    return true;
}

INLINE bool take_number(Cursor *text, int digits, int *number) {
    if (text->end - text->at < digits) return false;
    unsigned sum = 0;
    for (int n = 0; n < digits; n++) {
        unsigned digit = (unsigned char)text->at[n] - (unsigned)'0';
        if (digit > 9) return false;
        sum = 10 * sum + digit;
    }
    text->at += digits;
    *number = (int)sum;
    return true;
}

INLINE bool day_of_year_ns(int year, int day, int64_t *count_ns) {
    if (day < 1 || day > 365 + is_leap_year((unsigned)year) || !start_of_day_ns(year, 1, 1, count_ns)) return false;
    *count_ns += (day - 1) * NS_IN_DAY;
    return true;
}

/* 1 Mar 2024 */
static bool take_date_with_name(Cursor *text, int64_t *count_ns) {
    static const char NAMES[] = " Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec ";
    int year, month = 1, day;
    if (!(take_number(text, 2, &day) || take_number(text, 1, &day)) || text->end - text->at < 5) return false;
    while (month <= 12 && memcmp(NAMES + 4 * (month - 1), text->at, 5)) month++;
    text->at += 5;
    return take_number(text, 4, &year) && start_of_day_ns(year, month, day, count_ns);
}

INLINE bool take_date(Cursor *text, int64_t *count_ns) {
    int year, month, day;
    if (!take_number(text, 4, &year)) return take_date_with_name(text, count_ns);
    char mark = take(text, '-') ? '-' : take(text, '/') ? '/' : 0;
    if (!take_number(text, 2, &month)) return false;
    if (mark == '-' && take_number(text, 1, &day)) return day_of_year_ns(year, 10 * month + day, count_ns);
    return (!mark || take(text, mark)) && take_number(text, 2, &day) && start_of_day_ns(year, month, day, count_ns);
}

/* The tenth digit rounds. A fraction that rounds up to a second is refused: a leap second may come next. */
INLINE bool take_fraction(Cursor *text, int64_t *fraction_ns) {
    static const int64_t UNIT_NS[] = {1000000000, 100000000, 10000000, 1000000, 100000, 10000, 1000, 100, 10, 1};
    int digits = 0;
    int64_t number = 0;
    for (; digits < 9 && at_digit(text); digits++) number = 10 * number + (*text->at++ - '0');
    *fraction_ns = number * UNIT_NS[digits] + (at_digit(text) && *text->at >= '5');
    while (at_digit(text)) text->at++;
    return *fraction_ns < NS_IN_SECOND;
}

/* hh:mm or hhmm */
INLINE bool take_minutes(Cursor *text, int *minutes) {
    int hour, minute;
    if (!take_number(text, 2, &hour)) return false;
    take(text, ':');
    if (!take_number(text, 2, &minute)) return false;
    *minutes = 60 * hour + minute;
    return hour < 24 && minute < 60;
}

INLINE bool take_time_of_day(Cursor *text, int64_t *within_ns) {
    int minutes, second = 0;
    int64_t fraction_ns = 0;
    if (!take_minutes(text, &minutes)) return false;
    if (take(text, ':') || at_digit(text)) {
        if (!take_number(text, 2, &second) || second > 59) return false;
        if ((take(text, '.') || take(text, ',')) && !take_fraction(text, &fraction_ns)) return false;
    }
    *within_ns = (60 * minutes + second) * NS_IN_SECOND + fraction_ns;
    return true;
}

/* All that is left of the text, as the name of a scale. */
static bool take_scale(Cursor text, int *scale) {
    take(&text, ' ');
    size_t length = (size_t)(text.end - text.at);
    for (size_t row = 0; row < sizeof SUFFIXES / sizeof *SUFFIXES; row++) {
        if (strlen(SUFFIXES[row].text) != length || memcmp(SUFFIXES[row].text, text.at, length)) continue;
        *scale = SUFFIXES[row].scale;
        return true;
    }
    return false;
}

/* A year and its day between colons, then five digits of seconds as in SINEX, or else hh:mm:ss. */
static bool parse_with_colons(Cursor text, Instant *out) {
    int year, day, second;
    bool has_century = take_number(&text, 4, &year);
    if (!has_century && !take_number(&text, 2, &year)) return false;
    if (!has_century) year = FIRST_SINEX_YEAR + (year + 100 - FIRST_SINEX_YEAR % 100) % 100;
    if (!take(&text, ':') || !take_number(&text, 3, &day) || !take(&text, ':')) return false;
    if (!day_of_year_ns(year, day, &out->count_ns)) return false;
    int64_t within_ns = NS_IN_DAY;
    if (take_number(&text, 5, &second)) {
        within_ns = second * NS_IN_SECOND;
    } else if (has_century && text.end - text.at >= 8 && text.at[2] == ':' && text.at[5] == ':') {
        if (!take_time_of_day(&text, &within_ns)) return false;
    }
    out->count_ns += within_ns;
    return within_ns < NS_IN_DAY && (text.at == text.end || take_scale(text, &out->scale));
}

bool parse_iso(const char *start, size_t length, Instant *out) {
    if (length > LONGEST_ISO_TEXT) return false;
    Cursor text = {start, start + length};
    while (take(&text, ' ')) continue;
    while (text.at < text.end && text.end[-1] == ' ') text.end--;
    out->scale = SCALE_UNNAMED;
    Cursor whole = text;
    if (!take_date(&text, &out->count_ns)) return parse_with_colons(whole, out);
    if (text.at == text.end) return true;
    if (!take(&text, 'T') && !take(&text, ' ')) return false;
    if (!at_digit(&text)) return text.at[-1] == ' ' && take_scale(text, &out->scale);

    int64_t within_ns;
    if (!take_time_of_day(&text, &within_ns)) return false;
    out->count_ns += within_ns;
    if (text.at == text.end) return true;

    out->scale = SCALE_UTC;
    if (take(&text, 'Z')) return text.at == text.end;
    int east = take(&text, '+') ? 1 : take(&text, '-') ? -1 : 0, zone_minutes;
    if (!east) return take_scale(text, &out->scale);
    if (!take_minutes(&text, &zone_minutes)) return false;
    out->count_ns -= east * zone_minutes * 60 * NS_IN_SECOND;
    return text.at == text.end;
}
