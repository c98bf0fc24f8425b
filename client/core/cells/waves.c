/* H(t) as slow envelopes on multiples of the Earth's rotation, so that its cost is not that of its terms.
 * _reference/waves.py says the same in numpy, and describes the layout. */
#include <math.h>
#include <stdlib.h>

#include "table.h"

#define LONGEST_CELL_NS (DAY_NS + 2 * SECOND_NS) /* a day with a leap second stays whole */
static const double TOLERANCE_RAD = 2e-13;
static const double FARTHEST_S = 1e10; /* no epoch is further from J2000.0 */
enum { MOST_HALVINGS = 3 };

/* The nearest number of cycles a day. */
static int band_of(double frequency_rad_s) {
    double cycles = rint(fabs(frequency_rad_s) / ROTATION_RAD_S);
    return cycles < BANDS ? (int)cycles : BANDS;
}

/* The bound is that of Chebyshev interpolation with five nodes. */
int64_t polhode_core_longest_cell_ns(const polhode_core_harmonics *table) {
    double error_rad = 0, reach_s = FARTHEST_S + fabs(table->reference_tt_s);
    for (ptrdiff_t term = 0; term < table->terms; term++) {
        double frequency = table->frequency_rad_s[term], size_rad = 0;
        for (ptrdiff_t k = 4 * term; k < 4 * term + 4; k++)
            size_rad += fabs(table->amplitude_rad[k]) + fabs(table->amplitude_rate_rad_s[k]) * reach_s;
        double quarter_rad = fabs(fabs(frequency) - band_of(frequency) * ROTATION_RAD_S) * (LONGEST_CELL_NS / 4e9);
        error_rad += 4 * size_rad * (quarter_rad * quarter_rad) * (quarter_rad * quarter_rad) * quarter_rad / 120;
    }
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++, error_rad /= 1 << WAVE_TERMS)
        if (error_rad < TOLERANCE_RAD) return LONGEST_CELL_NS >> halvings;
    return 0;
}

/* One power of one term's weights, `count` apart. `sense` is -1 for a term that turned backwards. */
static void weigh(const double amplitude[4], double sense, ptrdiff_t count, double *weights) {
    double of_cos[3] = {amplitude[0], -amplitude[1], amplitude[2]},
           of_sin[3] = {amplitude[1], amplitude[0], amplitude[3]};
    for (int axis = 0; axis < 3; axis++) {
        weights[axis * count] = of_cos[axis];
        weights[(3 + axis) * count] = weights[(6 + axis) * count] = of_sin[axis] * sense;
        weights[(9 + axis) * count] = -of_cos[axis];
    }
}

bool polhode_core_sort_waves(const polhode_core_harmonics *table, WaveTerms *waves) {
    ptrdiff_t sizes[BANDS + 1] = {0}, next[BANDS + 1], count = 0;
    *waves = (WaveTerms){.powers = 1, .reference_tt_s = table->reference_tt_s};
    for (ptrdiff_t term = 0; term < table->terms; term++) sizes[band_of(table->frequency_rad_s[term])]++;
    for (ptrdiff_t k = 0; k < 4 * table->terms; k++)
        if (table->amplitude_rate_rad_s[k] != 0) waves->powers = 2;
    for (int band = 0; band <= BANDS; band++) {
        next[band] = count;
        waves->band_stops[band] = count += (sizes[band] + WAVE_LANES - 1) / WAVE_LANES * WAVE_LANES;
    }
    waves->count = count;
    if (!(waves->phase_turns = calloc((size_t)((3 + 12 * waves->powers) * count + 1), sizeof(double)))) return false;
    waves->weights_rad = waves->phase_turns + 3 * count;
    for (ptrdiff_t term = 0; term < table->terms; term++) {
        double frequency = table->frequency_rad_s[term], sense = frequency < 0 ? -1 : 1;
        double phase[3] = {table->phase_rad[term], frequency, table->acceleration_rad_s2[term] / 2};
        ptrdiff_t place = next[band_of(frequency)]++;
        for (int power = 0; power < 3; power++) waves->phase_turns[power * count + place] = phase[power] * sense / TURN;
        weigh(table->amplitude_rad + 4 * term, sense, count, waves->weights_rad + place);
        if (waves->powers > 1)
            weigh(table->amplitude_rate_rad_s + 4 * term, sense, count, waves->weights_rad + 12 * count + place);
    }
    return true;
}
