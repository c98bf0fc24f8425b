/* Equations and tables are those of the IERS Conventions (2010) unless it says otherwise; t is in centuries of TT. */
#include "frames.h"

#include <math.h>

#include "angles.h"

typedef struct { double at[3][3]; } Matrix;
enum { X_AXIS, Y_AXIS, Z_AXIS };
static const Matrix IDENTITY = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

#define ARCSEC_AT(t, coefficients) \
    (polynomial(coefficients, (int)(sizeof coefficients / sizeof *coefficients), t) * RAD_PER_ARCSEC)

/* R1, R2 or R3 times a matrix: its axes turned anticlockwise. */
static Matrix turned(int axis, double angle_rad, Matrix m) {
    Phasor turn = phasor_of(angle_rad);
    double *one = m.at[(axis + 1) % 3], *two = m.at[(axis + 2) % 3];
    for (int k = 0; k < 3; k++) {
        double first = one[k];
        one[k] = turn.cosine * first + turn.sine * two[k];
        two[k] = turn.cosine * two[k] - turn.sine * first;
    }
    return m;
}

static Matrix times_transposed(Matrix a, Matrix b) {
    Matrix product;
    for (int row = 0; row < 3; row++)
        for (int k = 0; k < 3; k++)
            product.at[row][k] = a.at[row][0] * b.at[k][0] + a.at[row][1] * b.at[k][1] + a.at[row][2] * b.at[k][2];
    return product;
}

/* Precession keeps the tangent below 0.1, where the series gives 1e-19. */
static double small_arctangent(double tangent) {
    static const double series[] = {1, -1. / 3, 1. / 5, -1. / 7, 1. / 9, -1. / 11, 1. / 13, -1. / 15, 1. / 17};
    return tangent * polynomial(series, 9, tangent * tangent);
}

/* The sums at one node. Those that its route does not need are zero. */
typedef struct {
    double t, ut1_centuries, dx, dy;
    double nutation[2], locator_terms, equinox_terms, nutation_1980[2];
} Sky;

/* ---- IAU 2006/2000A ---- */

/* Equation 5.40: the obliquity, and the Fukushima-Williams angles, which hold the frame bias. */
static const double OBLIQUITY[] = {84381.406, -46.836769, -0.0001831, 0.00200340, -0.000000576, -0.0000000434};
static const double GAMMA[] = {-0.052928, 10.556378, 0.4932044, -0.00031238, -0.000002788, 0.0000000260};
static const double PHI[] = {84381.412819, -46.811016, 0.0511268, 0.00053289, -0.000000440, -0.0000000176};
static const double PSI[] = {-0.041775, 5038.481484, 1.5584175, -0.00018522, -0.000026452, -0.0000000148};
/* The polynomials of tables 5.2d and 5.2e, and s' of equation 5.13. */
static const double LOCATOR[] = {94.00e-6, 3808.65e-6, -122.68e-6, -72574.11e-6, 27.98e-6, 15.62e-6};
static const double GMST_LESS_ERA[] = {0.014506, 4612.156534, 1.3915817, -0.00000044, -0.000029956, -0.0000000368};
static const double TIO_LOCATOR[] = {0, -47e-6};

/* From the GCRS to an equator and equinox of date: the mean ones, if the nutations are zero. */
static Matrix equinox_from_gcrs(double t, double in_longitude, double in_obliquity) {
    Matrix ecliptic = turned(X_AXIS, ARCSEC_AT(t, PHI), turned(Z_AXIS, ARCSEC_AT(t, GAMMA), IDENTITY));
    ecliptic = turned(Z_AXIS, -(ARCSEC_AT(t, PSI) + in_longitude), ecliptic);
    return turned(X_AXIS, -(ARCSEC_AT(t, OBLIQUITY) + in_obliquity), ecliptic);
}

/* Equation 5.10, transposed. */
static Matrix cirs_from_gcrs(const Sky *sky) {
    Matrix model = equinox_from_gcrs(sky->t, sky->nutation[0], sky->nutation[1]);
    double s = ARCSEC_AT(sky->t, LOCATOR) + sky->locator_terms - model.at[2][0] * model.at[2][1] / 2;
    double x = model.at[2][0] + sky->dx, y = model.at[2][1] + sky->dy, z = sqrt(1 - x * x - y * y), a = 1 / (1 + z);
    return turned(Z_AXIS, -s, (Matrix){{{1 - a * x * x, -a * x * y, -x}, {-a * x * y, 1 - a * y * y, -y}, {x, y, z}}});
}

/* Aoki et al. (1982) less equation 5.15, subtracted term by term so that whole turns cost no precision. */
static double gmst82_less_era(double ut1_centuries) {
    static const double turns[] = {67310.54841 / DAY_S - 0.7790572732640,
                                   8640184.812866 / DAY_S - 0.00273781191135448 * CENTURY_DAYS, 0.093104 / DAY_S,
                                   -6.2e-6 / DAY_S};
    return TURN * polynomial(turns, 4, ut1_centuries);
}

/* The right ascension of the CIO in a frame on the equator of date. */
static double origin(Frame frame, const Sky *sky) {
    if (frame == CIRS) return 0;
    if (frame == TEME) return gmst82_less_era(sky->ut1_centuries) - ARCSEC_AT(sky->t, TIO_LOCATOR);
    double mean = ARCSEC_AT(sky->t, GMST_LESS_ERA);
    if (frame == MEAN_EQUINOX) return mean;
    return mean + (sky->nutation[0] * phasor_of(ARCSEC_AT(sky->t, OBLIQUITY)).cosine + sky->equinox_terms);
}

/* ---- IAU 1976/1980: Lieske et al. (1977), and IAU 1994 resolution C7 for the equinox ---- */

static const double OBLIQUITY_1976[] = {84381.448, -46.8150, -0.00059, 0.001813};
static const double ZETA[] = {0, 2306.2181, 0.30188, 0.017998}, Z[] = {0, 2306.2181, 1.09468, 0.018203};
static const double THETA[] = {0, 2004.3109, -0.42665, -0.041833};
static const double MOON_NODE[] = {450160.280, -6962890.539, 7.455, 0.008};

static Matrix legacy_from_teme(Frame frame, const Sky *sky, Matrix m) {
    double t = sky->t, obliquity = ARCSEC_AT(t, OBLIQUITY_1976);
    Phasor node = phasor_of_turns(ARCSEC_AT(t, MOON_NODE) / TURN);
    double complement = (0.00264 + 0.000063 * 2 * node.cosine) * node.sine * RAD_PER_ARCSEC;
    m = turned(Z_AXIS, -(sky->nutation_1980[0] * phasor_of(obliquity).cosine + complement), m);
    if (frame == TOD76) return m;
    m = turned(X_AXIS, obliquity + sky->nutation_1980[1], m);
    m = turned(X_AXIS, -obliquity, turned(Z_AXIS, sky->nutation_1980[0], m));
    if (frame == MOD76) return m;
    m = turned(Y_AXIS, -ARCSEC_AT(t, THETA), turned(Z_AXIS, ARCSEC_AT(t, Z), m));
    return turned(Z_AXIS, ARCSEC_AT(t, ZETA), m);
}

/* ---- Any two frames ---- */

static bool is_legacy(Frame frame) { return frame >= TOD76 && frame <= FK5; }
static bool hangs_from_gcrs(Frame frame) { return frame >= MOD; }

/* From the frame that this one hangs from: the GCRS or the CIRS. */
static Matrix from_parent(Frame frame, const Sky *sky) {
    if (frame == GCRS || frame == CIRS) return IDENTITY;
    if (hangs_from_gcrs(frame)) return equinox_from_gcrs(frame == MOD ? sky->t : 0, 0, 0);
    Matrix of_date = turned(Z_AXIS, -origin(is_legacy(frame) ? TEME : frame, sky), IDENTITY);
    return is_legacy(frame) ? legacy_from_teme(frame, sky, of_date) : of_date;
}

void slow_angles(Frame source, Frame target, const Nodes *nodes, const Observed *observed, double out_rad[3][NODES]) {
    Frame start = source <= TIRS ? CIRS : source, end = target <= TIRS ? CIRS : target;
    bool crosses = hangs_from_gcrs(end) && !hangs_from_gcrs(start), has_equinox = start == TOD || end == TOD;
    double nutation[2][NODES] = {{0}}, locator[2][NODES] = {{0}}, equinox[2][NODES] = {{0}}, legacy[2][NODES] = {{0}};
    if (crosses || has_equinox) sum_series(NUTATION_2000, nodes, nutation);
    if (crosses) sum_series(CIO_LOCATOR, nodes, locator);
    if (has_equinox) sum_series(EQUINOX_TERMS, nodes, equinox);
    if (is_legacy(start) || is_legacy(end)) sum_series(NUTATION_1980, nodes, legacy);
    for (int n = 0; n < NODES; n++) {
        /* Equation 5.22 brings IAU 2000A into line with the precession of 2006. */
        double t = nodes->centuries[n], flattening = 1 - 2.7774e-6 * t;
        Sky sky = {.t = t, .ut1_centuries = observed->ut1_centuries[n],
                   .dx = observed->offsets_rad[0][n], .dy = observed->offsets_rad[1][n],
                   .nutation = {nutation[0][n] * (flattening + 0.4697e-6), nutation[1][n] * flattening},
                   .locator_terms = locator[0][n], .equinox_terms = equinox[0][n],
                   .nutation_1980 = {legacy[0][n], legacy[1][n]}};
        Matrix m = IDENTITY;
        if (start != end) {
            m = from_parent(end, &sky);
            if (crosses) m = times_transposed(m, cirs_from_gcrs(&sky));
            m = times_transposed(m, from_parent(start, &sky));
        }
        out_rad[0][n] = m.at[0][2];
        out_rad[1][n] = m.at[1][2];
        out_rad[2][n] = small_arctangent((m.at[1][0] - m.at[0][1]) / (m.at[0][0] + m.at[1][1]));
        if (source < TIRS && target >= TIRS) out_rad[2][n] += ARCSEC_AT(t, TIO_LOCATOR);
    }
}
