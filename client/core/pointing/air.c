/* From the weather to the coefficients of refraction. _reference/refraction.py describes the model. */
#include <math.h>

#include "sight.h"

static const double THICKNESS_PER_K = 4.4474e-6; /* the air's scale height in Earth radii */
static const double ZERO_CELSIUS_K = 273.15, LONGEST_OPTICAL_UM = 100;
static const double MOST_WETNESS = 0.5, MOST_TRAPPING = 0.9;
/* Each row gives one coefficient of the continued fraction, from 1, curving, wetness, their product and curving^2. */
static const double SHAPE[3][5] = {{1.0967, 0.2813, -0.386, -0.4662, 0.8611},
                                   {3.9099, -5.3348, 5.8809, -6.6371, 16.7816},
                                   {3.0913, -3.4926, 3.2419, -1.9551, 10.4973}};

/* For x within 5 of zero, to 1e-14: the Taylor series of its 32nd root, squared five times. The last bit of libm's
 * pow differs between systems. */
static double ten_to_the(double x) {
    double exponent = x * (2.302585092994046 / 32), power = 1;
    UNROLLED for (int order = 14; order >= 1; order--) power = 1 + power * exponent * (1. / order);
    for (int squarings = 0; squarings < 5; squarings++) power *= power;
    return power;
}

/* Of water vapour: Gill (1982) for saturation, and Crane (1976). Where water would boil, humidity means nothing. */
static double vapour_hpa(const polhode_core_air *air) {
    double celsius = air->temperature_c, humidity = air->relative_humidity;
    if (humidity == 0) return 0;
    double saturated_hpa = ten_to_the((0.7859 + 0.03477 * celsius) / (1 + 0.00412 * celsius));
    if (air->pressure_hpa <= saturated_hpa) return 0 * humidity;
    saturated_hpa *= 1 + air->pressure_hpa * (4.5e-6 + 6e-10 * celsius * celsius);
    return humidity * saturated_hpa / (1 - (1 - humidity) * saturated_hpa / air->pressure_hpa);
}

/* A and B of A tan z + B tan^3 z, by Green (1987) with the refractivities of IAG (1999) and Rueger (2002): the model
 * of ERFA's refco. */
static void two_terms(const polhode_core_air *air, double wet_hpa, double *a, double *b) {
    double kelvin = air->temperature_c + ZERO_CELSIUS_K, thickness = THICKNESS_PER_K * kelvin, refractivity;
    if (air->wavelength_um > LONGEST_OPTICAL_UM) {
        refractivity = (77.6890e-6 * air->pressure_hpa - (6.3938e-6 - 0.375463 / kelvin) * wet_hpa) / kelvin;
        thickness -= 0.0074 * wet_hpa * thickness;
    } else {
        double square_um2 = air->wavelength_um * air->wavelength_um;
        double dry_per_hpa = 77.53484e-6 + (4.39108e-7 + 3.666e-9 / square_um2) / square_um2;
        refractivity = (dry_per_hpa * air->pressure_hpa - 11.2684e-6 * wet_hpa) / kelvin;
    }
    *a = refractivity * (1 - thickness);
    *b = -refractivity * (thickness - refractivity / 2);
}

static double larger(double a, double b) { return a < b ? b : a; }

void polhode_core_refraction(const polhode_core_air *air, double out[AIR_TERMS]) {
    out[0] = out[1] = 0, out[2] = out[3] = out[4] = 1;
    if (!air) return;
    double dry_a, dry_b;
    two_terms(air, vapour_hpa(air), out, out + 1);
    two_terms(air, 0, &dry_a, &dry_b);
    double refractivity = larger(fabs(out[0] - out[1]), 1e-300),
           wetness = larger(1 - (dry_a - dry_b) / refractivity, 0);
    wetness = wetness > MOST_WETNESS ? MOST_WETNESS : wetness;
    double thickness = larger(THICKNESS_PER_K * (air->temperature_c + ZERO_CELSIUS_K),
                              refractivity * (1 + 3 * wetness) / MOST_TRAPPING);
    double curving = refractivity / thickness;
    for (int k = 0; k < 3; k++) {
        const double *row = SHAPE[k];
        double size = row[0] + row[2] * wetness + curving * (row[1] + row[3] * wetness + row[4] * curving);
        out[2 + k] = size * (k < 2 ? thickness : sqrt(thickness));
    }
}
