/* E(t) and the pole offsets in the units of the IERS tables. twin/parameters.py says the same in numpy. */
#ifndef POLHODE_KERNEL_EOP_H
#define POLHODE_KERNEL_EOP_H

#include "spline.h"

/* As EOP_COLUMNS in cell_format.py. The sigmas are those of the columns before TAI_UTC_S. */
enum { X_ARCSEC, Y_ARCSEC, UT1_UTC_S, UT1_TAI_S, LOD_S, DX_ARCSEC, DY_ARCSEC, TAI_UTC_S, SIGMAS };
enum { EOP_COLUMNS = SIGMAS + TAI_UTC_S };
enum { PREDICTED = 2, NO_STATUS = 4 }; /* as Status counts; the second is for NaT */

typedef struct {
    const Spline *rotation, *offsets;
    double absent_offsets; /* dX and dY where their table has no rows */
    const int64_t *tai_ns;
    const double *harmonics_rad, *harmonics_rad_s; /* three for each epoch, to be added to E(t); or NULL */
    double *columns; /* EOP_COLUMNS, each `stride` after the last. TAI_UTC_S comes filled. */
    ptrdiff_t stride;
    uint8_t *status;
} EopJob;

/* False if an epoch is outside the table. */
bool evaluate_eop(const EopJob *job, ptrdiff_t count);

#endif
