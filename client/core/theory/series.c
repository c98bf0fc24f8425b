/* The series are summed at a cell's middle. The Taylor series of the whole sum then gives the nodes, to 1e-15 rad. */
#include "series.h"

#include <stdlib.h>
#include <string.h>

#include "../store.h"
#include "taylor.h"

enum { ARGUMENTS = 14, PHASE_TERMS = 5 };

typedef struct {
    int8_t multiplier[ARGUMENTS];
    double amplitude[4];
} Term;

#include "nutation_terms.h"

#define ARCSEC(a, b, c, d, e) {a / 1296e3, b / 1296e3, c / 1296e3, d / 1296e3, e / 1296e3}
#define RAD(a, b, c) {a / TURN, b / TURN, c / TURN}
#define MERCURY_TO_URANUS                                                                                 \
    RAD(4.402608842, 2608.7903141574, 0), RAD(3.176146697, 1021.3285546211, 0),                           \
    RAD(1.753470314, 628.3075849991, 0), RAD(6.203480913, 334.0612426700, 0),                             \
    RAD(0.599546497, 52.9690962641, 0), RAD(0.874016757, 21.3299104960, 0), RAD(5.481293872, 7.4781598567, 0)
#define PRECESSION RAD(0, 0.024381750, 0.00000538691)

/* The fundamental arguments: turns, as polynomials in centuries. */
typedef double Arguments[ARGUMENTS][PHASE_TERMS];

/* IERS Conventions (2010) equations 5.43 and 5.44. */
static const Arguments CONVENTIONAL = {
    ARCSEC(485868.249036, 1717915923.2178, 31.8792, 0.051635, -0.00024470),
    ARCSEC(1287104.793048, 129596581.0481, -0.5532, 0.000136, -0.00001149),
    ARCSEC(335779.526232, 1739527262.8478, -12.7512, -0.001037, 0.00000417),
    ARCSEC(1072260.703692, 1602961601.2090, -6.3706, 0.006593, -0.00003169),
    ARCSEC(450160.398036, -6962890.5431, 7.4722, 0.007702, -0.00005939),
    MERCURY_TO_URANUS, RAD(5.311886287, 3.8133035638, 0), PRECESSION};
/* The planetary terms of IAU 2000A were made with these shorter ones, and SOFA keeps them. */
static const Arguments LINEAR = {
    RAD(2.35555598, 8328.6914269554, 0), {0}, RAD(1.627905234, 8433.466158131, 0),
    RAD(5.198466741, 7771.3771468121, 0), RAD(2.18243920, -33.757045, 0),
    MERCURY_TO_URANUS, RAD(5.321159000, 3.8127774000, 0), PRECESSION};
/* Seidelmann (1982). */
static const Arguments OF_1980 = {
    ARCSEC(485866.733, 1717915922.633, 31.310, 0.064, 0), ARCSEC(1287099.804, 129596581.224, -0.577, -0.012, 0),
    ARCSEC(335778.877, 1739527263.137, -13.257, 0.011, 0), ARCSEC(1072261.307, 1602961601.328, -6.891, 0.019, 0),
    ARCSEC(450160.280, -6962890.539, 7.455, 0.008, 0)};

/* The terms of a series that share their arguments and a power of time. */
typedef struct {
    Series series;
    const Term *terms;
    int count, power;
    const Arguments *arguments;
    double unit_arcsec;
} Part;

#define PART(series, terms, power, arguments, unit_arcsec) {series, terms, COUNT(terms), power, &arguments, unit_arcsec}
static const Part PARTS[] = {
    PART(NUTATION_2000, LUNISOLAR, 0, CONVENTIONAL, 1e-7), PART(NUTATION_2000, LUNISOLAR_T1, 1, CONVENTIONAL, 1e-7),
    PART(NUTATION_2000, PLANETARY, 0, LINEAR, 1e-7),
    PART(CIO_LOCATOR, LOCATOR, 0, CONVENTIONAL, 1e-6),     PART(CIO_LOCATOR, LOCATOR_T1, 1, CONVENTIONAL, 1e-6),
    PART(CIO_LOCATOR, LOCATOR_T2, 2, CONVENTIONAL, 1e-6),  PART(CIO_LOCATOR, LOCATOR_T3, 3, CONVENTIONAL, 1e-6),
    PART(CIO_LOCATOR, LOCATOR_T4, 4, CONVENTIONAL, 1e-6),
    PART(EQUINOX_TERMS, EQUINOX, 0, CONVENTIONAL, 1e-6),   PART(EQUINOX_TERMS, EQUINOX_T1, 1, CONVENTIONAL, 1e-6),
    PART(NUTATION_1980, WAHR, 0, OF_1980, 1e-4),           PART(NUTATION_1980, WAHR_T1, 1, OF_1980, 1e-4)};

/* Terms side by side, one to a lane. A part's last row is filled up with zeros. */
typedef struct Row { _Alignas(64) double phase_turns[PHASE_TERMS][WIDTH], amplitude_rad[4][WIDTH]; } Row;

static int rows_of(const Part *part) { return (part->count + WIDTH - 1) / WIDTH; }

static void lay_out(Row *rows) {
    for (const Part *part = PARTS; part < PARTS + COUNT(PARTS); rows += rows_of(part++)) {
        for (int n = 0; n < part->count; n++) {
            const Term *term = part->terms + n;
            Row *row = rows + n / WIDTH;
            for (int power = 0; power < PHASE_TERMS; power++) {
                double turns = 0;
                for (int k = 0; k < ARGUMENTS; k++) turns += term->multiplier[k] * (*part->arguments)[k][power];
                row->phase_turns[power][n % WIDTH] = turns;
            }
            for (int k = 0; k < 4; k++)
                row->amplitude_rad[k][n % WIDTH] = term->amplitude[k] * part->unit_arcsec * RAD_PER_ARCSEC;
        }
    }
}

bool polhode_core_prepare_theory(Instructions set, Theory *theory) {
    static Published memory; /* kept until the process ends */
    if (!published(&memory)) {
        size_t count = 0;
        for (int number = 0; number < COUNT(PARTS); number++) count += (size_t)rows_of(PARTS + number);
        char *own = calloc(1, count * sizeof(Row) + CACHE_LINE);
        if (!own) return false;
        lay_out((Row *)aligned_up(own));
        if (!replace(&memory, NULL, own)) free(own);
    }
    *theory = (Theory){(const Row *)aligned_up(published(&memory)), set};
    return true;
}

/* Both results of some rows, as Taylor series in the days from `t` centuries. */
INLINE bool sum_rows_inline(const Row *restrict row, int count, double t, double out[2][TAYLOR_TERMS]) {
    _Alignas(64) double sums[2][TAYLOR_TERMS][WIDTH] = {{{0}}}, angle[WIDTH], speed[WIDTH], cosine[WIDTH], sine[WIDTH];
    for (const Row *end = row + count; row < end; row++) {
        EACH_TERM {
            double turns = row->phase_turns[PHASE_TERMS - 1][i], turns_rate = turns;
            UNROLLED for (int power = PHASE_TERMS - 2; power >= 0; power--) {
                turns = turns * t + row->phase_turns[power][i];
                if (power) turns_rate = turns_rate * t + turns;
            }
            angle[i] = TURN * within_half_turn(turns);
            speed[i] = turns_rate * (TURN / CENTURY_DAYS);
        }
        turn_terms(angle, cosine, sine);
        for (int result = 0; result < 2; result++) EACH_TERM {
            double of_sine = row->amplitude_rad[2 * result][i], of_cosine = row->amplitude_rad[2 * result + 1][i];
            double even = of_sine * sine[i] + of_cosine * cosine[i];
            double odd = speed[i] * (of_sine * cosine[i] - of_cosine * sine[i]);
            add_derivatives(sums[result], i, even, odd, speed[i]);
        }
    }
    for (int result = 0; result < 2; result++) sum_lanes(sums[result], out[result]);
    return true;
}
ON_WIDEST(bool, sum_rows, set, (Instructions set, const Row *row, int count, double t, double out[2][TAYLOR_TERMS]),
          (set, row, count, t, out), ((void)set, sum_rows_inline(row, count, t, out)))

void polhode_core_sum_series(const Theory *theory, Series series, const Nodes *nodes, double out_rad[2][NODES]) {
    const Row *rows = theory->rows;
    memset(out_rad, 0, 2 * sizeof *out_rad);
    for (const Part *part = PARTS; part < PARTS + COUNT(PARTS); rows += rows_of(part++)) {
        if (part->series != series) continue;
        double taylor[2][TAYLOR_TERMS];
        sum_rows(theory->instructions, rows, rows_of(part), nodes->middle_centuries, taylor);
        for (int result = 0; result < 2; result++)
            for (int n = 0; n < NODES; n++) {
                double sum = polynomial(taylor[result], TAYLOR_TERMS, nodes->days[n]);
                for (int power = 0; power < part->power; power++) sum *= nodes->centuries[n];
                out_rad[result][n] += sum;
            }
    }
}
