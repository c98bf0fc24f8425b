/* The steps from the sky to a site's horizon and back, as loops over the lanes of a batch that the compiler
 * turns into vector instructions. Each lane takes the same operations in the same order, so results repeat
 * bit for bit. A loop ends soon after a division or a root, so that the processor can overlap its turns.
 * Vectors are on the axes of the ITRS unless their name says otherwise. */
#include "degrees.h"
#include "refraction.h"
#include "sight.h"

#define EACH_LANE for (int i = 0; i < lanes; i++)

enum { LANES = 64 };

static const double WGS84_RADIUS_M = 6378137, WGS84_FLATTENING = 1 / 298.257223563;
static const double AU_M = 149597870700, LIGHT_M_S = 299792458, GM_SUN_M3_S2 = 1.32712440041e20;
static const double SCHWARZSCHILD_SUN_M = 1.97412574336e-8 * 149597870700; /* ERFA's, from au */
static const double NEAREST_M = 1e6;                                       /* as in site.py */
static const double SAME_PLACE_M = 1e-6;                                   /* as in _reference/pointing.py */

typedef double Lane[LANES];

typedef struct {
    _Alignas(64) Lane in[INPUTS];
    Lane out[OUTPUTS];
    Lane latitude[2], longitude[2], site_m[3]; /* cosine and sine of each angle */
    Lane source[3];                            /* the unit vector of the two angles given */
    Lane from_sun[3], sun_inverse_m, beta[3];  /* the site: away from the Sun, and its velocity over c */
    Lane seen[3], rate[3];                     /* a unit vector on its way, and its rate */
    Lane level, tangent, lift[2];              /* passed from one short loop to the next */
    Lane moving;                               /* 1 until an iteration has converged */
} Batch;

typedef struct { double x, y, z; } Vector;

INLINE Vector get(Lane *parts, int i) { return (Vector){parts[0][i], parts[1][i], parts[2][i]}; }
INLINE void put(Lane *parts, int i, Vector v) { parts[0][i] = v.x, parts[1][i] = v.y, parts[2][i] = v.z; }
INLINE Vector plus(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
INLINE Vector minus(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
INLINE Vector times(double k, Vector a) { return (Vector){k * a.x, k * a.y, k * a.z}; }
INLINE double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE Vector unit(Vector a) { return times(1 / sqrt(dot(a, a)), a); }
INLINE Vector across(Vector a, Vector along) { return minus(a, times(dot(a, along), along)); }
INLINE Vector cross(Vector a, Vector b) {
    return (Vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE bool any(const Lane lane, int lanes) {
    int64_t found = 0;
    EACH_LANE found |= lane[i] != 0 ? 1 : 0;
    return found;
}

INLINE Vector to_itrs(Batch *b, int i, Vector v) {
    return (Vector){dot(get(b->in + TO_ITRS, i), v), dot(get(b->in + TO_ITRS + 3, i), v),
                    dot(get(b->in + TO_ITRS + 6, i), v)};
}

INLINE Vector from_itrs(Batch *b, int i, Vector v) {
    Vector level = plus(times(v.x, get(b->in + TO_ITRS, i)), times(v.y, get(b->in + TO_ITRS + 3, i)));
    return plus(level, times(v.z, get(b->in + TO_ITRS + 6, i)));
}

/* To the axes meridian, west and pole, in which longitude is hour angle. A reflection, so its own inverse. */
INLINE Vector swap_meridian(const Batch *b, int i, Vector v) {
    double cosine = b->longitude[0][i], sine = b->longitude[1][i];
    return (Vector){cosine * v.x + sine * v.y, sine * v.x - cosine * v.y, v.z};
}

/* From those to north, east and up, in which longitude is azimuth. Its own inverse too. */
INLINE Vector swap_horizon(const Batch *b, int i, Vector v) {
    double cosine = b->latitude[0][i], sine = b->latitude[1][i];
    return (Vector){cosine * v.z - sine * v.x, -v.y, cosine * v.x + sine * v.z};
}

INLINE Vector to_horizon(const Batch *b, int i, Vector v) { return swap_horizon(b, i, swap_meridian(b, i, v)); }

INLINE Air air_of(const Batch *b, int i) {
    return (Air){b->in[AIR][i], b->in[AIR + 1][i], b->in[AIR + 2][i], b->in[AIR + 3][i], b->in[AIR + 4][i]};
}

INLINE void place_site(Batch *restrict b, int lanes) {
    EACH_LANE {
        Angle latitude = angle_of(b->in[LATITUDE][i]), longitude = angle_of(b->in[LONGITUDE][i]);
        double squash = (1 - WGS84_FLATTENING) * (1 - WGS84_FLATTENING), height_m = b->in[HEIGHT][i];
        double normal_m = WGS84_RADIUS_M / sqrt(latitude.cos * latitude.cos + squash * latitude.sin * latitude.sin);
        double from_axis_m = (normal_m + height_m) * latitude.cos,
               north_m = (squash * normal_m + height_m) * latitude.sin;
        put(b->site_m, i, (Vector){from_axis_m * longitude.cos, from_axis_m * longitude.sin, north_m});
        b->latitude[0][i] = latitude.cos, b->latitude[1][i] = latitude.sin;
        b->longitude[0][i] = longitude.cos, b->longitude[1][i] = longitude.sin;
    }
}

INLINE void place_source(Batch *restrict b, int lanes) {
    EACH_LANE {
        Angle around = angle_of(b->in[SOURCE][i]), up = angle_of(b->in[SOURCE + 1][i]);
        put(b->source, i, (Vector){up.cos * around.cos, up.cos * around.sin, up.sin});
    }
}

/* Omega is the turning of the sky as the ground sees it: the opposite of the Earth's own. */
INLINE Vector site_velocity(Batch *b, int i) { return cross(get(b->site_m, i), get(b->in + OMEGA, i)); }

INLINE void move_site(Batch *restrict b, int lanes) {
    EACH_LANE {
        put(b->from_sun, i, plus(to_itrs(b, i, get(b->in + ORBIT, i)), get(b->site_m, i)));
        put(b->beta, i, times(1 / LIGHT_M_S, plus(to_itrs(b, i, get(b->in + ORBIT + 3, i)), site_velocity(b, i))));
    }
    EACH_LANE {
        Vector from_sun_m = get(b->from_sun, i);
        b->sun_inverse_m[i] = 1 / sqrt(dot(from_sun_m, from_sun_m));
        put(b->from_sun, i, times(b->sun_inverse_m[i], from_sun_m));
    }
}

/* What the Sun's gravity adds to a direction. As in ERFA's ldsun, it is held down inside the Sun's disc. */
INLINE Vector deflection(Batch *b, int i, Vector direction) {
    Vector from_sun = get(b->from_sun, i);
    double inverse_au = AU_M * b->sun_inverse_m[i], least = 1e-6 * (inverse_au < 1 ? inverse_au * inverse_au : 1);
    double apart = dot(direction, plus(direction, from_sun));
    return times(SCHWARZSCHILD_SUN_M * b->sun_inverse_m[i] / (apart < least ? least : apart),
                 across(from_sun, direction));
}

/* ERFA's ab, which is equation 7.40 of the Explanatory Supplement (2013). -beta undoes it.
 * The result is not of unit length. Beta is 1e-4, so a series gives 1 / (1 + sqrt(1 - beta^2)). */
INLINE Vector aberrated(const Batch *b, int i, Vector direction, Vector beta) {
    double along = dot(direction, beta), square = dot(beta, beta), share = 0.5 + 0.125 * square;
    double contraction = 1 - share * square;
    double potential = SCHWARZSCHILD_SUN_M * b->sun_inverse_m[i];
    return plus(times(contraction - potential * along, direction), times(1 + along * share + potential, beta));
}

INLINE void bend_light(Batch *restrict b, int lanes) {
    EACH_LANE {
        Vector direction = to_itrs(b, i, get(b->source, i));
        put(b->seen, i, plus(direction, deflection(b, i, direction)));
    }
    EACH_LANE put(b->seen, i, aberrated(b, i, get(b->seen, i), get(b->beta, i)));
    EACH_LANE put(b->seen, i, unit(get(b->seen, i)));
}

INLINE void see_source(Batch *restrict b, int lanes) {
    bend_light(b, lanes);
    EACH_LANE {
        Vector seen = get(b->seen, i), omega = get(b->in + OMEGA, i);
        Vector falling = times(GM_SUN_M3_S2 * b->sun_inverse_m[i] * b->sun_inverse_m[i], get(b->from_sun, i));
        Vector beta_rate = times(1 / LIGHT_M_S, minus(cross(site_velocity(b, i), omega), falling));
        put(b->rate, i, to_horizon(b, i, plus(cross(omega, seen), across(beta_rate, seen))));
        put(b->seen, i, to_horizon(b, i, seen));
    }
}

/* A body that is deep in the Earth gets the range -1, for the caller to find: its unit is wrong. */
INLINE void see_body(Batch *restrict b, bool rates, int lanes) {
    EACH_LANE {
        Vector r_m = to_itrs(b, i, get(b->in + BODY, i)), offset_m = to_horizon(b, i, minus(r_m, get(b->site_m, i)));
        double range_m = sqrt(dot(offset_m, offset_m)), square_m2 = dot(r_m, r_m);
        double inverse_m = 1 / (range_m < SAME_PLACE_M ? NAN : range_m);
        Vector seen = times(inverse_m, offset_m);
        put(b->seen, i, seen);
        b->out[RANGE][i] = ((square_m2 > 0) & (square_m2 < NEAREST_M * NEAREST_M)) ? -1 : range_m;
        if (!rates) continue;
        Vector v_m_s =
            to_horizon(b, i, plus(to_itrs(b, i, get(b->in + BODY + 3, i)), cross(get(b->in + OMEGA, i), r_m)));
        put(b->rate, i, times(inverse_m, across(v_m_s, seen)));
        b->out[LOOK_RATES + RANGE][i] = dot(v_m_s, seen);
    }
}

/* In a vacuum this changes no bit, so a batch may leave it out. */
INLINE void refract(Batch *restrict b, bool rates, int lanes) {
    EACH_LANE {
        Sloped lift = lift_over_cosine(air_of(b, i), b->seen[2][i]);
        b->lift[0][i] = lift.value, b->lift[1][i] = lift.slope;
    }
    EACH_LANE {
        Vector seen = get(b->seen, i);
        Bent ray = bent((Sloped){b->lift[0][i], b->lift[1][i]}, seen.z);
        put(b->seen, i, (Vector){ray.level.value * seen.x, ray.level.value * seen.y, ray.up.value});
        if (!rates) continue;
        Vector rate = get(b->rate, i),
               level = plus(times(ray.level.value, rate), times(ray.level.slope * rate.z, seen));
        put(b->rate, i, (Vector){level.x, level.y, ray.up.slope * rate.z});
    }
}

INLINE void write_longitude(Batch *restrict b, int output, bool from_0, int lanes) {
    EACH_LANE b->tangent[i] = small_tangent(b->seen[0][i], b->seen[1][i]);
    EACH_LANE {
        double degrees = degrees_of(b->seen[0][i], b->seen[1][i], b->tangent[i]);
        b->out[output][i] = from_0 ? from_zero(degrees) : degrees;
    }
}

INLINE void write_latitude(Batch *restrict b, int output, int lanes) {
    EACH_LANE b->level[i] = sqrt(b->seen[0][i] * b->seen[0][i] + b->seen[1][i] * b->seen[1][i]);
    EACH_LANE b->tangent[i] = small_tangent(b->level[i], b->seen[2][i]);
    EACH_LANE b->out[output][i] = degrees_of(b->level[i], b->seen[2][i], b->tangent[i]);
}

/* Of longitude and latitude, after `write_latitude`. On the axis itself, where they have none, both are 0. */
INLINE void write_rates(Batch *restrict b, int output, int lanes) {
    EACH_LANE {
        Vector seen = get(b->seen, i), rate = get(b->rate, i);
        double square = seen.x * seen.x + seen.y * seen.y, scale = DEG_PER_RAD / (square == 0 ? 1 : square);
        b->out[output][i] = scale * (seen.x * rate.y - seen.y * rate.x);
        b->out[output + 1][i] = scale * b->level[i] * (rate.z * square - seen.z * (seen.x * rate.x + seen.y * rate.y));
    }
}

INLINE void observe(Batch *restrict b, bool has_air, int lanes) {
    see_source(b, lanes);
    if (has_air) refract(b, true, lanes);
    write_longitude(b, AZIMUTH, true, lanes);
    write_latitude(b, ELEVATION, lanes);
    write_rates(b, RATES + AZIMUTH, lanes);
    EACH_LANE {
        put(b->seen, i, swap_horizon(b, i, get(b->seen, i)));
        put(b->rate, i, swap_horizon(b, i, get(b->rate, i)));
    }
    write_longitude(b, HOUR_ANGLE, false, lanes);
    write_latitude(b, DECLINATION, lanes);
    write_rates(b, RATES + HOUR_ANGLE, lanes);
}

INLINE void apparent(Batch *restrict b, int lanes) {
    bend_light(b, lanes);
    write_longitude(b, 0, true, lanes);
    write_latitude(b, 1, lanes);
}

INLINE void look(Batch *restrict b, bool has_air, bool rates, int lanes) {
    see_body(b, rates, lanes);
    if (has_air) refract(b, rates, lanes);
    write_longitude(b, AZIMUTH, true, lanes);
    write_latitude(b, ELEVATION, lanes);
    if (rates) write_rates(b, LOOK_RATES, lanes);
}

enum { MOST_REFRACTION_STEPS = 20, DEFLECTION_STEPS = 4 };
static const double CONVERGED = 1e-9; /* as in _reference/refraction.py */

/* Newton's method on the sine of the true elevation. A lane that has converged keeps its bits while its
 * neighbours go on. */
INLINE void unrefract(Batch *restrict b, int lanes) {
    EACH_LANE put(b->seen, i, get(b->source, i)), b->moving[i] = 1;
    for (int round = 0; round < MOST_REFRACTION_STEPS && any(b->moving, lanes); round++) EACH_LANE {
        Vector before = get(b->seen, i), source = get(b->source, i);
        Bent ray = bent(lift_over_cosine(air_of(b, i), before.z), before.z);
        double step = (source.z - ray.up.value) / ray.up.slope, shrink = 1 / (ray.level.value + ray.level.slope * step);
        bool moving = b->moving[i] != 0;
        b->seen[0][i] = moving ? shrink * source.x : before.x;
        b->seen[1][i] = moving ? shrink * source.y : before.y;
        b->seen[2][i] = moving ? before.z + step : before.z;
        b->moving[i] = (moving & (fabs(step) > CONVERGED)) ? 1 : 0;
    }
}

INLINE void direction(Batch *restrict b, bool has_air, int lanes) {
    Lane *deflected = b->rate; /* which is free here */
    if (has_air) unrefract(b, lanes);
    else EACH_LANE put(b->seen, i, get(b->source, i));
    EACH_LANE {
        Vector seen = swap_meridian(b, i, swap_horizon(b, i, get(b->seen, i)));
        put(deflected, i, unit(aberrated(b, i, seen, times(-1, get(b->beta, i)))));
        put(b->seen, i, get(deflected, i));
    }
    NOT_UNROLLED for (int step = 0; step < DEFLECTION_STEPS; step++)
        EACH_LANE put(b->seen, i, unit(minus(get(deflected, i), deflection(b, i, get(b->seen, i)))));
    EACH_LANE put(b->seen, i, from_itrs(b, i, get(b->seen, i)));
    write_longitude(b, 0, true, lanes);
    write_latitude(b, 1, lanes);
}
