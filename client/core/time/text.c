/* Times as text. The forms that are read are those that fill the columns of files; core.h lists them.
 * Python's _time/text reads these alike, and many others. */
#include <string.h>

#include "../angles.h"
#include "calendar.h"

enum { LONGEST_TEXT = 64 };

typedef struct {
    const char *at, *end;
} Cursor;

#define FIRST_SINEX_YEAR 1951 /* of the hundred that two digits stand for */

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
    *count_ns += (day - 1) * DAY_NS;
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
    return *fraction_ns < SECOND_NS;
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

INLINE bool take_time_of_day(Cursor *text, int64_t *within_ns, bool *in_leap) {
    int minutes, second = 0;
    int64_t fraction_ns = 0;
    if (!take_minutes(text, &minutes)) return false;
    if (take(text, ':') || at_digit(text)) {
        if (!take_number(text, 2, &second) || second > 60) return false;
        if ((take(text, '.') || take(text, ',')) && !take_fraction(text, &fraction_ns)) return false;
    }
    *in_leap = second == 60;
    *within_ns = (60 * minutes + second) * SECOND_NS + fraction_ns;
    return true;
}

/* All that is left of the text, as the name of a scale. */
static bool take_scale(Cursor text, polhode_core_scale *scale) {
    take(&text, ' ');
    size_t length = (size_t)(text.end - text.at);
    char name[LONGEST_TEXT + 1] = {0};
    int number = strlen(memcpy(name, text.at, length)) == length ? polhode_core_scale_named(name) : -1;
    if (number >= 0) *scale = (polhode_core_scale)number;
    return number >= 0;
}

/* A year and its day between colons, then five digits of seconds as in SINEX, or else hh:mm:ss. */
static bool parse_with_colons(Cursor text, polhode_core_reading *out) {
    int year, day, second;
    bool has_century = take_number(&text, 4, &year);
    if (!has_century && !take_number(&text, 2, &year)) return false;
    if (!has_century) year = FIRST_SINEX_YEAR + (year + 100 - FIRST_SINEX_YEAR % 100) % 100;
    if (!take(&text, ':') || !take_number(&text, 3, &day) || !take(&text, ':')) return false;
    if (!day_of_year_ns(year, day, &out->count_ns)) return false;
    int64_t within_ns = DAY_NS;
    if (take_number(&text, 5, &second)) {
        within_ns = second * SECOND_NS;
    } else if (has_century && text.end - text.at >= 8 && text.at[2] == ':' && text.at[5] == ':') {
        if (!take_time_of_day(&text, &within_ns, &out->in_leap)) return false;
    }
    out->count_ns += within_ns;
    return (within_ns < DAY_NS || out->in_leap) && (text.at == text.end || take_scale(text, &out->scale));
}

bool polhode_core_parse_time(const char *start, size_t length, polhode_core_reading *out) {
    if (length > LONGEST_TEXT) return false;
    Cursor text = {start, start + length};
    while (take(&text, ' ')) continue;
    while (text.at < text.end && text.end[-1] == ' ') text.end--;
    out->scale = POLHODE_CORE_SCALES;
    out->in_leap = false;
    Cursor whole = text;
    if (!take_date(&text, &out->count_ns)) return parse_with_colons(whole, out);
    if (text.at == text.end) return true;
    if (!take(&text, 'T') && !take(&text, ' ')) return false;
    if (!at_digit(&text)) return text.at[-1] == ' ' && take_scale(text, &out->scale);

    int64_t within_ns;
    if (!take_time_of_day(&text, &within_ns, &out->in_leap)) return false;
    out->count_ns += within_ns;
    if (text.at == text.end) return true;

    out->scale = POLHODE_CORE_UTC;
    if (take(&text, 'Z')) return text.at == text.end;
    int east = take(&text, '+') ? 1 : take(&text, '-') ? -1 : 0, zone_minutes;
    if (!east) return take_scale(text, &out->scale);
    if (!take_minutes(&text, &zone_minutes)) return false;
    out->count_ns -= east * zone_minutes * 60 * SECOND_NS;
    return text.at == text.end;
}

/* Writes so many digits, and then a mark. */
static char *put_number(char *text, int64_t number, int digits, char mark) {
    for (int place = digits - 1; place >= 0; place--, number /= 10) text[place] = (char)('0' + number % 10);
    text[digits] = mark;
    return text + digits + 1;
}

size_t polhode_core_format_time(polhode_core_reading reading, char text[POLHODE_CORE_TIME_TEXT]) {
    if (!is_in_range(reading.count_ns)) return strlen(memcpy(text, "NaT", 4));
    int64_t count_ns = reading.count_ns - (reading.in_leap ? SECOND_NS : 0), day = day_of(count_ns);
    int64_t second = (count_ns - day * DAY_NS) / SECOND_NS, fraction = (count_ns - day * DAY_NS) % SECOND_NS;
    int decimals = 9;
    for (; decimals && fraction % 1000 == 0; decimals -= 3) fraction /= 1000;
    Date date = date_of((int)day);
    char *end = put_number(put_number(put_number(text, date.year, 4, '-'), date.month, 2, '-'), date.day, 2, 'T');
    end = put_number(put_number(end, second / 3600, 2, ':'), second / 60 % 60, 2, ':');
    end = put_number(end, second % 60 + reading.in_leap, 2, decimals ? '.' : 0);
    if (decimals) end = put_number(end, fraction, decimals, 0);
    return (size_t)(end - 1 - text);
}
