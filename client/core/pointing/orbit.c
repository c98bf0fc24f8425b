/* The Earth's orbit, for aberration and the Sun's deflection of light. Each block of 3.3 days keeps the Taylor series
 * about its middle, which follow the theory to a metre and 0.1 mm/s. _reference/orbit.py does the like with ERFA. */
#include <math.h>

#include "../handle.h"
#include "../theory/poisson.h"
#include "orbit_terms.h"

enum { BLOCK_BITS = 48 };
static const double AU_M = 149597870700, YEAR_S = 365.25 * DAY_S, HALF_BLOCK_S = (INT64_C(1) << (BLOCK_BITS - 1)) / 1e9;
/* From the theory's ecliptic axes to those of the ICRS, as fitted to DE405. */
static const double TO_ICRS[3][3] = {{1, 0.000000211284, -0.000000091603},
                                     {-0.000000230286, 0.917482137087, -0.397776982902},
                                     {0, 0.397776982902, 0.917482137087}};

/* Polynomials in x, which runs from -1 to 1 across the block. */
typedef struct { double term[TAYLOR_TERMS][ORBIT_CHANNELS]; } Block;

static void make_block(Instructions set, int64_t middle_tai_ns, Block *block) {
    double years = ns_between(J2000_NS - TT_MINUS_TAI_NS, middle_tai_ns) / (YEAR_S * 1e9);
    double earth_au[3][TAYLOR_TERMS], sun_au[3][TAYLOR_TERMS];
    for (int axis = 0; axis < 3; axis++) {
        polhode_core_sum_poisson(set, EARTH_FROM_SUN[axis], POWERS, years, HALF_BLOCK_S / YEAR_S, earth_au[axis]);
        polhode_core_sum_poisson(set, SUN_FROM_BARYCENTRE[axis], POWERS, years, HALF_BLOCK_S / YEAR_S, sun_au[axis]);
    }
    *block = (Block){{{0}}};
    for (int power = 0; power < TAYLOR_TERMS; power++)
        for (int row = 0; row < 3; row++)
            for (int axis = 0; axis < 3; axis++) {
                double unit_m = TO_ICRS[row][axis] * AU_M, barycentric_au = earth_au[axis][power] + sun_au[axis][power];
                block->term[power][row] += unit_m * earth_au[axis][power];
                if (power) block->term[power - 1][3 + row] += unit_m * barycentric_au * (power / HALF_BLOCK_S);
            }
}

/* Before AVX-512 no vector instruction converts an int64, so its low bits are made the fraction of a double from 2
 * to 4. */
INLINE double place_in_block(int64_t tai_ns) {
    union { double value; uint64_t bits; } place = {2};
    place.bits |= (uint64_t)tai_ns << (64 - BLOCK_BITS) >> (64 - (DBL_MANT_DIG - 1));
    return place.value - 3;
}

/* Epochs that share a block. The rows of `out` are `stride` apart. */
INLINE bool read_block_inline(const Block *restrict block, const int64_t *restrict tai_ns, ptrdiff_t count,
                              ptrdiff_t stride, double *restrict out) {
    for (int channel = 0; channel < ORBIT_CHANNELS; channel++)
        for (ptrdiff_t n = 0; n < count; n++) {
            double x = place_in_block(tai_ns[n]), sum = block->term[TAYLOR_TERMS - 1][channel];
            UNROLLED for (int power = TAYLOR_TERMS - 2; power >= 0; power--)
                sum = sum * x + block->term[power][channel];
            out[channel * stride + n] = sum;
        }
    return true;
}
ON_WIDEST(bool, read_block, set,
          (Instructions set, const Block *block, const int64_t *tai_ns, ptrdiff_t count, ptrdiff_t stride, double *out),
          (set, block, tai_ns, count, stride, out), ((void)set, read_block_inline(block, tai_ns, count, stride, out)))

polhode_core_status polhode_core_orbit(polhode_core *core, ptrdiff_t count, const int64_t *tai_ns, double *out) {
    Store *store = polhode_core_store_at(&core->orbit, 1 << (64 - BLOCK_BITS), sizeof(Block), core->allocate);
    if (!store) return POLHODE_CORE_NO_MEMORY;
    Instructions set = core->theory.instructions;
    for (ptrdiff_t start = 0, stop = 1; start < count; start = stop++) {
        ptrdiff_t number = block_of(tai_ns[start], BLOCK_BITS);
        while (stop < count && block_of(tai_ns[stop], BLOCK_BITS) == number) stop++;
        const Block *block = published(store->records + number);
        if (!block) {
            Block made;
            make_block(set, middle_of_block(tai_ns[start], BLOCK_BITS), &made);
            if (!(block = polhode_core_keep(store, number, &made))) return POLHODE_CORE_NO_MEMORY;
        }
        if (stop - start == 1) read_block_inline(block, tai_ns + start, 1, count, out + start);
        else read_block(set, block, tai_ns + start, stop - start, count, out + start);
    }
    return POLHODE_CORE_OK;
}
