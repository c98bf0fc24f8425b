/* Building one cell. _reference/fit.py says the same in numpy, with ERFA's series. */
#include <math.h>
#include <string.h>

#include "table.h"

#define SHORTEST_FIT_DAYS (1. / 24) /* a narrower fit would turn rounding errors into rates */

/* ---- Polynomials through Chebyshev-Lobatto nodes, which make neighbouring cells meet ---- */

/* The nodes, and the Lagrange polynomial of each, by powers. */
typedef struct { double nodes[NODES], lagrange[NODES][NODES]; } Fit;

static const Fit SLOW_FIT = {
    {1, 0.8090169943749475, 0.3090169943749474, -0.3090169943749474, -0.8090169943749475, -1},
    {{0.1, 0.10000000000000002, -1.2000000000000004, -1.2000000000000004, 1.6000000000000003, 1.6000000000000003},
     {-0.24721359549995792, -0.3055728090000841, 2.8360679774997903, 3.5055728090000846, -2.588854381999832, -3.2},
     {0.6472135954999579, 2.0944271909999164, -1.636067977499789, -5.294427190999915, 0.9888543819998329,
      3.2000000000000006},
     {0.647213595499958, -2.0944271909999164, -1.6360679774997897, 5.294427190999918, 0.9888543819998331,
      -3.1999999999999997},
     {-0.24721359549995794, 0.30557280900008404, 2.83606797749979, -3.5055728090000833, -2.588854381999831, 3.2},
     {0.1, -0.0999999999999999, -1.2, 1.2000000000000002, 1.6, -1.6}}};
static const Fit WAVE_FIT = {
    {1, 0.7071067811865476, 0, -0.7071067811865476, -1},
    {{0, -0.5000000000000002, -0.5000000000000002, 1.0000000000000002, 1.0000000000000002},
     {0, 1.4142135623730954, 2.0000000000000004, -1.4142135623730954, -2.0000000000000004},
     {1, 1.1102230246251565e-16, -2.9999999999999996, 0, 1.9999999999999998},
     {0, -1.4142135623730951, 2, 1.4142135623730951, -2},
     {0, 0.5000000000000002, -0.5000000000000001, -1, 1.0000000000000002}}};

/* The coefficients of days^0 and up. Differences from the first sample keep a large constant out of the sums. */
INLINE void fit_samples(const Fit *fit, int count, const double *samples, double reach_days, double *out) {
    double scale = 1, per_day = 1 / reach_days;
    for (int power = 0; power < count; power++, scale *= per_day) {
        double sum = 0;
        for (int n = 1; n < count; n++) sum += fit->lagrange[n][power] * (samples[n] - samples[0]);
        out[power] = (power ? sum : sum + samples[0]) * scale;
    }
}

/* ---- H(t) ---- */

/* What the terms from `start` to `stop` add to the cosine and sine envelopes of the three axes, at one node. */
INLINE bool sum_band_inline(const WaveTerms *terms, ptrdiff_t start, ptrdiff_t stop, double tt_s, double carrier_turns,
                            double out[6]) {
    _Alignas(64) double sums[2][6][WAVE_LANES] = {{{0}}}, cosine[WAVE_LANES], sine[WAVE_LANES];
    ptrdiff_t count = terms->count;
    for (ptrdiff_t first = start; first < stop; first += WAVE_LANES) {
        const double *restrict phase = terms->phase_turns + first;
        NOT_UNROLLED for (int i = 0; i < WAVE_LANES; i++) {
            Phasor wave =
                phasor_of_turns(phase[i] + tt_s * (phase[count + i] + tt_s * phase[2 * count + i]) - carrier_turns);
            cosine[i] = wave.cosine;
            sine[i] = wave.sine;
        }
        for (int power = 0; power < terms->powers; power++)
            UNROLLED for (int k = 0; k < 6; k++) {
                const double *restrict of_cosine = terms->weights_rad + (12 * power + k) * count + first;
                NOT_UNROLLED for (int i = 0; i < WAVE_LANES; i++)
                    sums[power][k][i] += of_cosine[i] * cosine[i] + of_cosine[6 * count + i] * sine[i];
            }
    }
    for (int k = 0; k < 6; k++) {
        out[k] = 0;
        for (int i = 0; i < WAVE_LANES; i++) out[k] += sums[0][k][i] + (tt_s - terms->reference_tt_s) * sums[1][k][i];
    }
    return true;
}
ON_WIDEST(bool, sum_band, table->theory.instructions,
          (const Table *table, ptrdiff_t start, ptrdiff_t stop, double tt_s, double carrier_turns, double out[6]),
          (table, start, stop, tt_s, carrier_turns, out),
          sum_band_inline(&table->waves, start, stop, tt_s, carrier_turns, out))

static void fit_waves(const Table *table, double middle_tt_s, double reach_days, Cell *cell) {
    const WaveTerms *terms = &table->waves;
    memset(cell->waves, 0, sizeof cell->waves);
    for (int band = 0; band <= BANDS; band++) {
        ptrdiff_t start = band ? terms->band_stops[band - 1] : 0, stop = terms->band_stops[band];
        if (start == stop) continue;
        double samples[6][WAVE_TERMS], sums[6], fitted[WAVE_TERMS];
        for (int n = 0; n < WAVE_TERMS; n++) {
            double days = reach_days * WAVE_FIT.nodes[n];
            sum_band(table, start, stop, middle_tt_s + days * DAY_S, band * SPIN_TURNS_DAY * days, sums);
            for (int k = 0; k < 6; k++) samples[k][n] = sums[k];
        }
        for (int k = 0; k < (band ? 6 : 3); k++) { /* the band of no cycles a day has no sine */
            int channel = first_wave(band) + k;
            fit_samples(&WAVE_FIT, WAVE_TERMS, samples[k], reach_days, fitted);
            for (int power = 0; power < WAVE_TERMS; power++) cell->waves[power][channel] = (float)fitted[power];
        }
    }
}

/* ---- The slow angles ---- */

/* Each column of a spline as a cubic in days from an epoch; zeros if the table is absent. */
static void cubics_about(const Spline *spline, int64_t tai_ns, double out[3][4]) {
    memset(out, 0, 3 * sizeof *out);
    if (!spline->rows) return;
    ptrdiff_t row = find_row(spline, tai_ns);
    double since_s = ns_between(spline->tai_ns[row], tai_ns) / 1e9;
    for (int column = 0; column < spline->columns; column++) {
        Cubic c = cubic_of(spline, row, column);
        out[column][0] = value_at(c, since_s);
        out[column][1] = rate_at(c, since_s) * DAY_S;
        out[column][2] = (c.curvature / 2 + 3 * since_s * c.cubic) * (DAY_S * DAY_S);
        out[column][3] = c.cubic * (DAY_S * DAY_S * DAY_S);
    }
}

/* As polhode_shared/models/itrf93.py: the small rotation about x, y and z, which adds to E(t). */
static void add_itrf93(double middle_tt_s, double channels[SLOW_CHANNELS][SLOW_TERMS]) {
    static const double at_2015_mas[] = {-3.36, -4.33, 0.75}, mas_per_year[] = {-0.11, -0.19, 0.07};
    static const int channel_of[] = {POLAR_Y, POLAR_X, SPIN};
    double years = middle_tt_s / (365.25 * DAY_S) - 15;
    for (int axis = 0; axis < 3; axis++) {
        double unit = (axis == 2 ? -1e-3 : 1e-3) * RAD_PER_ARCSEC;
        channels[channel_of[axis]][0] += (at_2015_mas[axis] + years * mas_per_year[axis]) * unit;
        channels[channel_of[axis]][1] += mas_per_year[axis] / 365.25 * unit;
    }
}

/* The small-angle bounds, within which the short series of lanes.h hold to 2e-13. NaN fails. */
static bool is_within_bounds(double channels[SLOW_CHANNELS][SLOW_TERMS], double half_width_days) {
    static const double largest_rad[COS_SPIN0] = {0.03, 0.03, 1e-3, 1e-4, 1e-4};
    for (int channel = 0; channel < COS_SPIN0; channel++) {
        double reach_rad = 0;
        for (int power = SLOW_TERMS - 1; power >= 0; power--)
            reach_rad = reach_rad * half_width_days + fabs(channels[channel][power]);
        if (!(reach_rad <= largest_rad[channel])) return false;
    }
    return true;
}

/* The channels of a route's rotation. */
static void fit_rotation(const Table *table, int64_t tai_ns, double middle_tt_s, const Nodes *nodes,
                         const Observed *observed, double euler[3][4], double reach_days,
                         double channels[SLOW_CHANNELS][SLOW_TERMS]) {
    double angles[3][NODES];
    polhode_core_slow_angles(&table->theory, table->source, table->target, nodes, observed, angles);
    for (int channel = POLE_X; channel <= SPIN; channel++)
        fit_samples(&SLOW_FIT, SLOW_TERMS, angles[channel], reach_days, channels[channel]);
    for (int power = 0; power < 4; power++) {
        if (table->polar) channels[POLAR_Y][power] = euler[0][power], channels[POLAR_X][power] = euler[1][power];
        if (table->spins) channels[SPIN][power] -= euler[2][power];
    }
    if (table->source == POLHODE_CORE_ITRF93 && table->target != POLHODE_CORE_ITRF93) add_itrf93(middle_tt_s, channels);

    double spin_rad = channels[SPIN][0];
    if (table->spins) spin_rad = TURN * within_half_turn(spin_rad / TURN + steady_rotation_turns(tai_ns));
    Phasor spin = phasor_of(spin_rad);
    channels[SPIN][0] = 0;
    channels[COS_SPIN0][0] = spin.cosine;
    channels[SIN_SPIN0][0] = spin.sine;
    channels[SPIN0][0] = table->spins && spin_rad < 0 ? spin_rad + TURN : spin_rad;
}

bool polhode_core_build_cell(const Table *table, ptrdiff_t number, Cell *out) {
    int64_t tai_ns = middle_ns(&table->grid, number);
    double half_width_days =
        ns_between(edge_ns(&table->grid, number), edge_ns(&table->grid, number + 1)) / (2. * DAY_NS);
    double reach_days = half_width_days > SHORTEST_FIT_DAYS ? half_width_days : SHORTEST_FIT_DAYS;
    double middle_tt_s = (double)(tai_ns - (J2000_NS - TT_MINUS_TAI_NS)) / 1e9, euler[3][4], offsets[3][4];
    cubics_about(&table->rotation, tai_ns, euler);
    cubics_about(&table->offsets, tai_ns, offsets);

    Nodes nodes = {.middle_centuries = middle_tt_s / (CENTURY_DAYS * DAY_S)};
    Observed observed;
    for (int n = 0; n < NODES; n++) {
        double days = nodes.days[n] = reach_days * SLOW_FIT.nodes[n];
        double tt_less_ut1_s = TT_MINUS_TAI_NS / 1e9 + polynomial(euler[2], 2, days) / ROTATION_RAD_S;
        nodes.centuries[n] = nodes.middle_centuries + days / CENTURY_DAYS;
        observed.ut1_centuries[n] = nodes.centuries[n] - tt_less_ut1_s / (CENTURY_DAYS * DAY_S);
        for (int k = 0; k < 2; k++) observed.offsets_rad[k][n] = polynomial(offsets[k], 4, days);
    }
    double channels[SLOW_CHANNELS][SLOW_TERMS] = {{0}}, angles[CELESTIAL_ANGLES][NODES];
    if (table->of_angles) {
        polhode_core_celestial_angles(&table->theory, &nodes, &observed, angles);
        for (int k = 0; k < CELESTIAL_ANGLES; k++)
            fit_samples(&SLOW_FIT, SLOW_TERMS, angles[k], reach_days, channels[k]);
    } else {
        fit_rotation(table, tai_ns, middle_tt_s, &nodes, &observed, euler, reach_days, channels);
        if (!is_within_bounds(channels, half_width_days)) return false;
    }
    for (int power = 0; power < SLOW_TERMS; power++)
        for (int channel = 0; channel < SLOW_CHANNELS; channel++) out->slow[power][channel] = channels[channel][power];
    if (table->waves.powers) fit_waves(table, middle_tt_s, reach_days, out);
    return true;
}
