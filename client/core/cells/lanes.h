/* The arithmetic of an epoch, as loops over the lanes of a batch. instructions.h says why. */
#ifndef POLHODE_CORE_LANES_H
#define POLHODE_CORE_LANES_H

#include <math.h>

#include "table.h"

#define EACH_LANE for (int i = 0; i < lanes; i++)

static const double DAYS_PER_S = 1.0 / 86400;

/* The first index of slow, wave and harmonic is the order of the derivative, per day. */
typedef struct {
    _Alignas(64) double days[LANES], cos_carrier[LANES], sin_carrier[LANES], cos_spin[LANES], sin_spin[LANES];
    double slow[3][SLOW_CHANNELS][LANES], pole_z[LANES], pole_a[LANES];
    double harmonic[3][3][LANES];
    double matrix[9][LANES], omega[2][3][LANES], quaternion[4][LANES];
    float days_single[LANES], wave[3][WAVE_CHANNELS][LANES];
} Batch;

/* What differentiating `order` times brings down from the power `power`. */
INLINE int falling(int power, int order) { return order == 0 ? 1 : order == 1 ? power : power * (power - 1); }

#define HORNER(type, name, part, terms)                                            \
    INLINE type name(const Cell *cell, int channel, int order, type days) {        \
        type sum = cell->part[terms - 1][channel] * falling(terms - 1, order);     \
        UNROLLED for (int power = terms - 2; power >= order; power--)              \
            sum = sum * days + cell->part[power][channel] * falling(power, order); \
        return sum;                                                                \
    }
HORNER(double, slow_at, slow, SLOW_TERMS)
HORNER(float, wave_at, waves, WAVE_TERMS)

/* All lanes lie in one cell: vectors run across the lanes. An ANGLE needs the spin alone. */
INLINE void read_cell(Batch *restrict b, const Cell *restrict cell, bool spin_only, int waves, int order, int lanes) {
    for (int channel = 0; channel < COS_SPIN0; channel++)
        if (!spin_only || channel == SPIN)
            EACH_LANE b->slow[order][channel][i] = slow_at(cell, channel, order, b->days[i]);
    for (int channel = COS_SPIN0; order == 0 && channel < SLOW_CHANNELS; channel++)
        if (spin_only == (channel == SPIN0)) EACH_LANE b->slow[0][channel][i] = cell->slow[0][channel];
    if (!waves) return;
    for (int channel = 0; channel < first_wave(1 + (waves == FEW_WAVES ? FEW_BANDS : BANDS)); channel++)
        EACH_LANE b->wave[order][channel][i] = wave_at(cell, channel, order, b->days_single[i]);
}

/* One lane has a cell of its own: vectors run across the channels. */
INLINE void read_lane(Batch *restrict b, const Cell *restrict cell, int waves, int order, int i) {
    double slow[SLOW_CHANNELS];
    NOT_UNROLLED for (int channel = 0; channel < SLOW_CHANNELS; channel++)
        slow[channel] = slow_at(cell, channel, order, b->days[i]);
    UNROLLED for (int channel = 0; channel < SLOW_CHANNELS; channel++) b->slow[order][channel][i] = slow[channel];
    UNROLLED for (int first = 0; first < WAVE_CHANNELS; first += FEW_WAVES) {
        if (first >= waves) break;
        float wave[FEW_WAVES];
        NOT_UNROLLED for (int k = 0; k < FEW_WAVES; k++) wave[k] = wave_at(cell, first + k, order, b->days_single[i]);
        UNROLLED for (int k = 0; k < FEW_WAVES; k++) b->wave[order][first + k][i] = wave[k];
    }
}

/* The rotation since the cell's middle. It is within half a turn, so no range reduction is needed. */
INLINE void turn_carrier(Batch *restrict b, int lanes) {
    EACH_LANE {
        Phasor carrier = phasor_of(b->days[i] * SPIN_RAD_DAY);
        b->cos_carrier[i] = carrier.cosine;
        b->sin_carrier[i] = carrier.sine;
    }
}

/* H(t) is a few nanoradians, so single precision holds it to 1e-15 rad at twice the speed. */
INLINE void sum_waves(Batch *restrict b, int bands, int order, int lanes) {
    EACH_LANE {
        float cos1 = (float)b->cos_carrier[i], sin1 = (float)b->sin_carrier[i], cosine = cos1, sine = sin1, sum[3];
        UNROLLED for (int axis = 0; axis < 3; axis++) sum[axis] = b->wave[order][axis][i];
        UNROLLED for (int band = 1; band <= bands; band++) {
            float speed = (float)(band * SPIN_RAD_DAY);
            UNROLLED for (int axis = 0; axis < 3; axis++) {
                int c = first_wave(band) + axis, s = c + 3;
                float of_cos = b->wave[order][c][i], of_sin = b->wave[order][s][i];
                if (order >= 1) {
                    of_cos += order * speed * b->wave[order - 1][s][i];
                    of_sin -= order * speed * b->wave[order - 1][c][i];
                }
                if (order == 2) {
                    of_cos -= speed * speed * b->wave[0][c][i];
                    of_sin -= speed * speed * b->wave[0][s][i];
                }
                sum[axis] += of_cos * cosine + of_sin * sine;
            }
            float next_cosine = cosine * cos1 - sine * sin1;
            sine = sine * cos1 + cosine * sin1;
            cosine = next_cosine;
        }
        UNROLLED for (int axis = 0; axis < 3; axis++) b->harmonic[order][axis][i] = sum[axis];
    }
}

INLINE void add_harmonics(Batch *restrict b, bool polar, bool spins, int order, int lanes) {
    if (polar) EACH_LANE {
        b->slow[order][POLAR_Y][i] += b->harmonic[order][0][i];
        b->slow[order][POLAR_X][i] += b->harmonic[order][1][i];
    }
    if (spins) EACH_LANE b->slow[order][SPIN][i] -= b->harmonic[order][2][i];
}

typedef struct { double x, y, z; } Vector;

INLINE Vector plus(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
INLINE Vector minus(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
INLINE Vector times(double k, Vector a) { return (Vector){k * a.x, k * a.y, k * a.z}; }
INLINE Vector cross(Vector a, Vector b) {
    return (Vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
INLINE Vector turned(double cosine, double sine, Vector v) {
    return (Vector){cosine * v.x - sine * v.y, sine * v.x + cosine * v.y, v.z};
}

/* The celestial pole (X, Y, Z) and a = 1 / (1 + Z), by a series that holds for 300 years of precession. */
typedef struct { double x, y, z, a; } Pole;

INLINE Pole find_pole(double x, double y) {
    double square = x * x + y * y, a = 0.5 + square * (0.125 + square * (0.0625 + square * 0.0390625));
    return (Pole){x, y, 1 - a * square, a};
}

INLINE Pole pole_of(const Batch *b, int i) {
    return (Pole){b->slow[0][POLE_X][i], b->slow[0][POLE_Y][i], b->pole_z[i], b->pole_a[i]};
}

/* IERS Conventions (2010) equation 5.10: the shortest rotation that takes the z axis to the pole. */
INLINE Vector tilted(Pole pole, Vector v) {
    double along = pole.x * v.x + pole.y * v.y, lift = v.z - pole.a * along;
    return (Vector){v.x + pole.x * lift, v.y + pole.y * lift, pole.z * v.z - along};
}

INLINE Vector column_of(const Batch *b, int column, int i) {
    return (Vector){b->matrix[column][i], b->matrix[3 + column][i], b->matrix[6 + column][i]};
}

INLINE void set_column(Batch *b, int column, int i, Vector v) {
    b->matrix[column][i] = v.x;
    b->matrix[3 + column][i] = v.y;
    b->matrix[6 + column][i] = v.z;
}

/* Several short loops, because the processor overlaps their turns better than those of a long one.
 * Building a cell checks that the angles are small enough for the short series. */
INLINE void assemble(Batch *restrict b, bool spins, int lanes) {
    if (!spins) EACH_LANE b->cos_carrier[i] = 1, b->sin_carrier[i] = 0;
    EACH_LANE {
        double rest = b->slow[0][SPIN][i], square = rest * rest;
        Vector spin = {1 - 0.5 * square, rest - rest * square * (1. / 6), 0};
        spin = turned(b->slow[0][COS_SPIN0][i], b->slow[0][SIN_SPIN0][i], spin);
        spin = turned(b->cos_carrier[i], b->sin_carrier[i], spin);
        b->cos_spin[i] = spin.x;
        b->sin_spin[i] = spin.y;
        Pole pole = find_pole(b->slow[0][POLE_X][i], b->slow[0][POLE_Y][i]);
        b->pole_z[i] = pole.z;
        b->pole_a[i] = pole.a;
    }
    EACH_LANE { /* the columns of tilt . R3(-spin); the last is the pole */
        Pole pole = pole_of(b, i);
        double cosine = b->cos_spin[i], sine = b->sin_spin[i];
        double one = pole.x * cosine + pole.y * sine, two = pole.y * cosine - pole.x * sine;
        double ax = pole.a * pole.x, ay = pole.a * pole.y;
        set_column(b, 0, i, (Vector){cosine - ax * one, sine - ay * one, -one});
        set_column(b, 1, i, (Vector){-(sine + ax * two), cosine - ay * two, -two});
    }
    EACH_LANE { /* times R2(x) R1(y) */
        double sin_x = b->slow[0][POLAR_X][i], sin_y = b->slow[0][POLAR_Y][i];
        double cos_x = 1 - 0.5 * sin_x * sin_x, cos_y = 1 - 0.5 * sin_y * sin_y;
        Vector one = column_of(b, 0, i), two = column_of(b, 1, i);
        Vector pole = {b->slow[0][POLE_X][i], b->slow[0][POLE_Y][i], b->pole_z[i]};
        Vector three = minus(times(cos_x, pole), times(sin_x, one));
        set_column(b, 0, i, plus(times(cos_x, one), times(sin_x, pole)));
        set_column(b, 1, i, minus(times(cos_y, two), times(sin_y, three)));
        set_column(b, 2, i, plus(times(cos_y, three), times(sin_y, two)));
    }
}

INLINE Vector omega_of(const Batch *b, int order, int i) {
    return (Vector){b->omega[order][0][i], b->omega[order][1][i], b->omega[order][2][i]};
}

INLINE void set_omega(Batch *b, int order, int i, Vector v) {
    b->omega[order][0][i] = v.x;
    b->omega[order][1][i] = v.y;
    b->omega[order][2][i] = v.z;
}

/* The angular velocity, and with order 2 its rate, in the target's axes and per second. */
INLINE void find_omega(Batch *restrict b, bool spins, int order, int lanes) {
    double steady = spins ? SPIN_RAD_DAY : 0;
    EACH_LANE {
        Pole pole = pole_of(b, i);
        double x = b->slow[0][POLAR_X][i], x1 = b->slow[1][POLAR_X][i], y1 = b->slow[1][POLAR_Y][i];
        Vector spin = {0, 0, steady + b->slow[1][SPIN][i]}, bisector = {pole.a * pole.x, pole.a * pole.y, 1};
        Vector pole1 = {b->slow[1][POLE_X][i], b->slow[1][POLE_Y][i], 0};
        pole1.z = -(pole.x * pole1.x + pole.y * pole1.y) / pole.z;
        Vector wobble = turned(b->cos_spin[i], b->sin_spin[i], (Vector){-y1, -x1, -y1 * x});
        Vector tilt = cross(bisector, pole1), body = tilted(pole, plus(spin, wobble));
        set_omega(b, 0, i, times(DAYS_PER_S, plus(tilt, body)));
        if (order < 2) continue;
        double x2 = b->slow[2][POLAR_X][i], y2 = b->slow[2][POLAR_Y][i];
        Vector pole2 = {b->slow[2][POLE_X][i], b->slow[2][POLE_Y][i], 0};
        pole2.z =
            -(pole.x * pole2.x + pole.y * pole2.y + pole1.x * pole1.x + pole1.y * pole1.y + pole1.z * pole1.z) / pole.z;
        Vector own = turned(b->cos_spin[i], b->sin_spin[i], (Vector){-y2, -x2, b->slow[2][SPIN][i] - y2 * x - y1 * x1});
        Vector tilt1 = plus(cross(bisector, pole2), times(-pole.a * pole1.z, tilt));
        Vector body1 = plus(tilted(pole, plus(own, cross(spin, wobble))), cross(tilt, body));
        set_omega(b, 1, i, times(DAYS_PER_S * DAYS_PER_S, plus(tilt1, body1)));
    }
}

/* Replaces M by M' = omega x M, or by M'' = omega' x M + omega x M'. */
INLINE void differentiate(Batch *restrict b, int order, int lanes) {
    EACH_LANE UNROLLED for (int column = 0; column < 3; column++) {
        Vector v = column_of(b, column, i), rate = cross(omega_of(b, 0, i), v);
        if (order == 2) rate = plus(cross(omega_of(b, 1, i), v), cross(omega_of(b, 0, i), rate));
        set_column(b, column, i, rate);
    }
}

/* The inverse rotation has the angular velocity -M^T omega, whose rate is -M^T omega'. */
INLINE void invert_omega(Batch *restrict b, int order, int lanes) {
    EACH_LANE {
        Vector omega = omega_of(b, order, i);
        UNROLLED for (int column = 0; column < 3; column++) {
            Vector v = column_of(b, column, i);
            b->omega[order][column][i] = -(v.x * omega.x + v.y * omega.y + v.z * omega.z);
        }
    }
}

/* Shepperd's method, with w >= 0. No two frames have z axes far apart, so z or w is the largest part. */
INLINE void find_quaternions(Batch *restrict b, bool inverse, int lanes) {
    double sense = inverse ? -1 : 1;
    EACH_LANE {
        Vector one = column_of(b, 0, i), two = column_of(b, 1, i), three = column_of(b, 2, i);
        double level = one.x + two.y, twist = sense * (one.y - two.x);
        bool by_w = level > 0;
        double x = by_w ? sense * (two.z - three.y) : three.x + one.z;
        double y = by_w ? sense * (three.x - one.z) : three.y + two.z;
        double z = by_w ? twist : 1 + three.z - level, w = by_w ? 1 + three.z + level : twist;
        double scale = (w < 0 ? -1 : 1) / sqrt(x * x + y * y + z * z + w * w);
        b->quaternion[0][i] = x * scale;
        b->quaternion[1][i] = y * scale;
        b->quaternion[2][i] = z * scale;
        b->quaternion[3][i] = w * scale;
    }
}

#endif
