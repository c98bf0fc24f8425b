/* Equations and tables are those of the IERS Conventions (2010) unless it says otherwise; t is in centuries of TT. */
#include "frames.h"

#include <math.h>

#include "poisson.h"

#include "geodesic_terms.h"

typedef struct { double at[3][3]; } Matrix;
enum { X_AXIS, Y_AXIS, Z_AXIS };
static const Matrix IDENTITY = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

#define ARCSEC_AT(t, coefficients) \
    (polynomial(coefficients, COUNT(coefficients), t) * RAD_PER_ARCSEC)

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
    double nutation[2], locator_terms, equinox_terms, nutation_1980[2], geodesic[3];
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

/* The CIO locator s, for the model's matrix of the true equator. */
static double cio_locator(const Sky *sky, Matrix model) {
    return ARCSEC_AT(sky->t, LOCATOR) + sky->locator_terms - model.at[2][0] * model.at[2][1] / 2;
}

/* Equation 5.10, transposed, for the pole X, Y. */
static Matrix cirs_about(double x, double y, double s) {
    double z = sqrt(1 - x * x - y * y), a = 1 / (1 + z);
    return turned(Z_AXIS, -s, (Matrix){{{1 - a * x * x, -a * x * y, -x}, {-a * x * y, 1 - a * y * y, -y}, {x, y, z}}});
}

static Matrix cirs_from_gcrs(const Sky *sky) {
    Matrix model = equinox_from_gcrs(sky->t, sky->nutation[0], sky->nutation[1]);
    return cirs_about(model.at[2][0] + sky->dx, model.at[2][1] + sky->dy, cio_locator(sky, model));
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
    if (frame == POLHODE_CORE_CIRS) return 0;
    if (frame == POLHODE_CORE_TEME) return gmst82_less_era(sky->ut1_centuries) - ARCSEC_AT(sky->t, TIO_LOCATOR);
    double mean = ARCSEC_AT(sky->t, GMST_LESS_ERA);
    if (frame == POLHODE_CORE_MEAN_EQUINOX) return mean;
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
    if (frame == POLHODE_CORE_TOD76) return m;
    m = turned(X_AXIS, obliquity + sky->nutation_1980[1], m);
    m = turned(X_AXIS, -obliquity, turned(Z_AXIS, sky->nutation_1980[0], m));
    if (frame == POLHODE_CORE_MOD76) return m;
    m = turned(Y_AXIS, -ARCSEC_AT(t, THETA), turned(Z_AXIS, ARCSEC_AT(t, Z), m));
    return turned(Z_AXIS, ARCSEC_AT(t, ZETA), m);
}

/* ---- The dynamically non-rotating frame: Brumberg and Simon (2007). polhode.relativity explains it. ---- */

/* Equation 5.39: the precession of the equator along the ecliptic of J2000.0, and its inclination to that. */
static const double PSI_A[] = {0, 5038.481507, -1.0790069, -0.00114045, 0.000132851, -0.0000000951};
static const double OMEGA_A[] = {84381.406, -0.025754, 0.0512623, -0.00772503, -0.000000467, 0.0000003337};
static const double PAPER_OBLIQUITY_ARCSEC = 84381.40928, PAPER_EQUINOX_ARCSEC = -0.05294; /* its equations 7 and 8 */

static Matrix dgrs_from_gcrs(const Sky *sky) {
    Phasor psi = phasor_of(ARCSEC_AT(sky->t, PSI_A) + sky->nutation[0]);
    Phasor theta = phasor_of(ARCSEC_AT(sky->t, OMEGA_A) + sky->nutation[1]);
    double in_psi = sky->geodesic[0], in_theta = sky->geodesic[1], in_phi = sky->geodesic[2],
           tilted = in_phi * theta.sine;
    double on_ecliptic[3] = {tilted * psi.sine + in_theta * psi.cosine, tilted * psi.cosine - in_theta * psi.sine,
                             in_phi * theta.cosine + in_psi};
    Matrix axes = turned(Z_AXIS, PAPER_EQUINOX_ARCSEC * RAD_PER_ARCSEC, IDENTITY), m;
    axes = turned(X_AXIS, PAPER_OBLIQUITY_ARCSEC * RAD_PER_ARCSEC, axes);
    double turn[3], square = 0; /* the rotation vector, which stays under 3e-5 */
    for (int k = 0; k < 3; k++) {
        turn[k] = axes.at[0][k] * on_ecliptic[0] + axes.at[1][k] * on_ecliptic[1] + axes.at[2][k] * on_ecliptic[2];
        square += turn[k] * turn[k];
    }
    for (int k = 0; k < 3; k++) {
        int one = (k + 1) % 3, two = (k + 2) % 3;
        m.at[k][k] = 1 + (turn[k] * turn[k] - square) / 2;
        m.at[one][two] = turn[one] * turn[two] / 2 + turn[k] * (1 - square / 6);
        m.at[two][one] = turn[one] * turn[two] / 2 - turn[k] * (1 - square / 6);
    }
    return m;
}

/* ---- Any two frames ---- */

static bool is_legacy(Frame frame) { return frame >= POLHODE_CORE_TOD76 && frame <= POLHODE_CORE_FK5; }
static bool hangs_from_gcrs(Frame frame) { return frame >= POLHODE_CORE_MOD; }

/* From the frame that this one hangs from: the GCRS or the CIRS. */
static Matrix from_parent(Frame frame, const Sky *sky) {
    if (frame == POLHODE_CORE_GCRS || frame == POLHODE_CORE_CIRS) return IDENTITY;
    if (frame == POLHODE_CORE_DGRS) return dgrs_from_gcrs(sky);
    if (hangs_from_gcrs(frame)) return equinox_from_gcrs(frame == POLHODE_CORE_MOD ? sky->t : 0, 0, 0);
    Matrix of_date = turned(Z_AXIS, -origin(is_legacy(frame) ? POLHODE_CORE_TEME : frame, sky), IDENTITY);
    return is_legacy(frame) ? legacy_from_teme(frame, sky, of_date) : of_date;
}

/* The angle by which a small rotation turns about z. */
static double spin_of(Matrix m) { return small_arctangent((m.at[1][0] - m.at[0][1]) / (m.at[0][0] + m.at[1][1])); }

/* Sums the series that lie between two frames, neither of which turns with the Earth. */
static void sum_skies(const Theory *theory, Frame start, Frame end, const Nodes *nodes, const Observed *observed,
                      Sky skies[NODES]) {
    bool crosses = hangs_from_gcrs(end) && !hangs_from_gcrs(start);
    bool has_equinox = start == POLHODE_CORE_TOD || end == POLHODE_CORE_TOD;
    bool has_geodesic = start == POLHODE_CORE_DGRS || end == POLHODE_CORE_DGRS;
    double nutation[2][NODES] = {{0}}, locator[2][NODES] = {{0}}, equinox[2][NODES] = {{0}}, legacy[2][NODES] = {{0}};
    double geodesic[3][TAYLOR_TERMS] = {{0}};
    if (crosses || has_equinox || has_geodesic) polhode_core_sum_series(theory, NUTATION_2000, nodes, nutation);
    if (crosses) polhode_core_sum_series(theory, CIO_LOCATOR, nodes, locator);
    if (has_equinox) polhode_core_sum_series(theory, EQUINOX_TERMS, nodes, equinox);
    if (is_legacy(start) || is_legacy(end)) polhode_core_sum_series(theory, NUTATION_1980, nodes, legacy);
    for (int k = 0; has_geodesic && k < 3; k++)
        polhode_core_sum_poisson(theory->instructions, GEODESIC[k], GEODESIC_POWERS, nodes->middle_centuries / 10,
                                 1 / MILLENNIUM_DAYS, geodesic[k]);
    for (int n = 0; n < NODES; n++) {
        /* Equation 5.22 brings IAU 2000A into line with the precession of 2006. */
        double t = nodes->centuries[n], flattening = 1 - 2.7774e-6 * t;
        skies[n] = (Sky){.t = t, .ut1_centuries = observed->ut1_centuries[n],
                         .dx = observed->offsets_rad[0][n], .dy = observed->offsets_rad[1][n],
                         .nutation = {nutation[0][n] * (flattening + 0.4697e-6), nutation[1][n] * flattening},
                         .locator_terms = locator[0][n], .equinox_terms = equinox[0][n],
                         .nutation_1980 = {legacy[0][n], legacy[1][n]}};
        for (int k = 0; has_geodesic && k < 3; k++)
            skies[n].geodesic[k] = polynomial(geodesic[k], TAYLOR_TERMS, nodes->days[n]);
    }
}

void polhode_core_slow_angles(const Theory *theory, Frame source, Frame target, const Nodes *nodes,
                              const Observed *observed, double out_rad[3][NODES]) {
    Frame start = source <= POLHODE_CORE_TIRS ? POLHODE_CORE_CIRS : source;
    Frame end = target <= POLHODE_CORE_TIRS ? POLHODE_CORE_CIRS : target;
    Sky skies[NODES];
    sum_skies(theory, start, end, nodes, observed, skies);
    for (int n = 0; n < NODES; n++) {
        Matrix m = IDENTITY;
        if (start != end) {
            m = from_parent(end, skies + n);
            if (hangs_from_gcrs(end) && !hangs_from_gcrs(start)) m = times_transposed(m, cirs_from_gcrs(skies + n));
            m = times_transposed(m, from_parent(start, skies + n));
        }
        out_rad[0][n] = m.at[0][2];
        out_rad[1][n] = m.at[1][2];
        out_rad[2][n] = spin_of(m);
        if (source < POLHODE_CORE_TIRS && target >= POLHODE_CORE_TIRS)
            out_rad[2][n] += ARCSEC_AT(skies[n].t, TIO_LOCATOR);
    }
}

/* ---- The rotation as a product of twelve. _reference/angles.py says the same with ERFA. ---- */

/* The equatorial precession angles of Capitaine, Wallace and Chapront (2003). */
static const double ZETA_A[] = {2.650545, 2306.083227, 0.2988499, 0.01801828, -0.000005971, -0.0000003173};
static const double THETA_A[] = {0, 2004.191903, -0.4294934, -0.04182264, -0.000007089, -0.0000001274};
static const double Z_A[] = {-2.650545, 2306.077181, 1.0927348, 0.01826837, -0.000028596, -0.0000002904};

/* The right ascension of the CIO, from the equinox of a matrix of the true equator. */
static double cio_from_equinox(Matrix equator, double s) {
    return spin_of(times_transposed(equator, cirs_about(equator.at[2][0], equator.at[2][1], s)));
}

void polhode_core_celestial_angles(const Theory *theory, const Nodes *nodes, const Observed *observed,
                                   double out_rad[CELESTIAL_ANGLES][NODES]) {
    Sky skies[NODES];
    sum_skies(theory, POLHODE_CORE_TOD, POLHODE_CORE_GCRS, nodes, observed, skies);
    for (int n = 0; n < NODES; n++) {
        const Sky *sky = skies + n;
        double t = sky->t, zeta = ARCSEC_AT(t, ZETA_A), theta = ARCSEC_AT(t, THETA_A), z = ARCSEC_AT(t, Z_A);
        double obliquity = ARCSEC_AT(t, OBLIQUITY);
        Matrix ecliptic = turned(Z_AXIS, -z, turned(Y_AXIS, theta, turned(Z_AXIS, -zeta, IDENTITY)));
        ecliptic = turned(X_AXIS, obliquity, ecliptic);
        /* The product has no place for frame bias or dX, dY but the nutation: take it from where the pole is. */
        Matrix cirs = times_transposed(cirs_from_gcrs(sky), ecliptic);
        const double *pole = cirs.at[2];
        double sine = sqrt(pole[0] * pole[0] + pole[1] * pole[1]), in_longitude = small_arctangent(pole[0] / pole[1]);
        Phasor mean = phasor_of(obliquity);
        double in_obliquity =
            small_arctangent((sine * mean.cosine - pole[2] * mean.sine) / (pole[2] * mean.cosine + sine * mean.sine));
        /* That moves the equinox along the equator, and S1 has to follow it. */
        Matrix moved = turned(X_AXIS, -(obliquity + in_obliquity), turned(Z_AXIS, -in_longitude, ecliptic));
        Matrix model = equinox_from_gcrs(t, sky->nutation[0], sky->nutation[1]);
        double s = cio_locator(sky, model), shift = cio_from_equinox(moved, s) - cio_from_equinox(model, s);
        double s1 = origin(POLHODE_CORE_TOD, sky) + shift + ARCSEC_AT(t, TIO_LOCATOR);
        double angles[CELESTIAL_ANGLES] = {zeta, theta, z, obliquity, in_longitude, in_obliquity, s1};
        for (int k = 0; k < CELESTIAL_ANGLES; k++) out_rad[k][n] = angles[k];
    }
}
