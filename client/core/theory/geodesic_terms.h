/* Geodesic precession and nutation in the Euler angles, as numbers: tables 48 to 50 of Brumberg and Simon (2007).
 * Only frames.c includes this, and the tests compare it with polhode.relativity, which explains the tables.
 *
 * A term is its amplitude in radians, its phase, and its frequency in radians per Julian millennium. */
static const PoissonTerm IN_PSI_T0[] = {
    {7.42300349e-10,4.66926087,6283.07585}, {3.97739929e-11,0,0}, {1.45708061e-11,2.52987892,337.814272},
    {9.30524508e-12,4.625647,12566.1517}, {2.03878362e-12,0.709948865,7.113547}};
static const PoissonTerm IN_PSI_T1[] = {
    {9.30785387e-5,0,0}, {4.74945452e-11,2.60332598,6283.07585}, {3.55965693e-12,0.960586737,337.814272},
    {1.16661765e-12,2.59734787,12566.1517}};
static const PoissonTerm IN_PSI_T2[] = {
    {2.44280065e-7,3.14159265,0}, {2.99152471e-11,4.17657693,337.814272}, {2.03316536e-12,0.956674751,6283.07585},
    {1.72295028e-12,3.40748453,12566.1517}};
static const PoissonTerm IN_PSI_T3[] = {
    {3.65594907e-9,3.14159265,0}, {1.17386023e-11,2.61099272,337.814272}, {1.2101786e-12,5.00979962,12566.1517}};
static const PoissonTerm IN_PSI_T4[] = {{5.79411556e-9,0,0}, {2.69183168e-12,1.06628445,337.814272}};
static const PoissonTerm IN_PSI_T5[] = {{3.88062532e-11,3.14159265,0}};
static const PoissonTerm IN_PSI_T6[] = {{2.47036977e-11,3.14159265,0}};
static const PoissonTerm IN_THETA_T0[] = {
    {6.31723382e-12,4.10068897,337.814272}, {3.22968763e-12,0,0}, {9.57304138e-13,5.24343393,7.113547}};
static const PoissonTerm IN_THETA_T1[] = {{4.73867892e-11,0,0}, {1.54310985e-12,2.52997314,337.814272}};
static const PoissonTerm IN_THETA_T2[] = {{9.47355383e-9,0,0}, {8.83496788e-12,5.69290077,337.814272}};
static const PoissonTerm IN_THETA_T3[] = {{2.28920555e-8,3.14159265,0}, {2.16768803e-12,4.18750886,337.814272}};
static const PoissonTerm IN_THETA_T4[] = {{6.53596505e-11,3.14159265,0}};
static const PoissonTerm IN_THETA_T5[] = {{1.84605964e-10,0,0}};
static const PoissonTerm IN_THETA_T6[] = {{1.79171613e-12,3.14159265,0}};
static const PoissonTerm IN_PHI_T0[] = {
    {1.58810048e-11,5.67147813,337.814272}, {1.03746803e-11,3.14159265,0}, {2.13211607e-12,3.76137398,7.113547}};
static const PoissonTerm IN_PHI_T1[] = {
    {1.91527491e-11,0,0}, {4.23492232e-12,4.66929724,6283.07585}, {3.87872333e-12,4.09816916,337.814272}};
static const PoissonTerm IN_PHI_T2[] = {
    {2.65537808e-7,0,0}, {2.74735254e-11,1.04917664,337.814272}, {1.64479145e-12,0.278147098,12566.1517}};
static const PoissonTerm IN_PHI_T3[] = {
    {3.88849875e-9,0,0}, {1.15340467e-11,5.75444761,337.814272}, {1.1641284e-12,1.85998408,12566.1517}};
static const PoissonTerm IN_PHI_T4[] = {{6.31104235e-9,3.14159265,0}, {2.65593077e-12,4.20628407,337.814272}};
static const PoissonTerm IN_PHI_T5[] = {{3.80544861e-11,0,0}};
static const PoissonTerm IN_PHI_T6[] = {{2.67916561e-11,0,0}};

enum { GEODESIC_POWERS = 7 };
#define EULER_ANGLE(name)                                                                          \
    {COSINES(name##_T0, 0), COSINES(name##_T1, 1), COSINES(name##_T2, 2), COSINES(name##_T3, 3), \
     COSINES(name##_T4, 4), COSINES(name##_T5, 5), COSINES(name##_T6, 6)}
static const PoissonPart GEODESIC[3][GEODESIC_POWERS] = {EULER_ANGLE(IN_PSI), EULER_ANGLE(IN_THETA),
                                                         EULER_ANGLE(IN_PHI)};
