/* The trigonometric series of precession and nutation, summed for one cell. */
#ifndef POLHODE_KERNEL_SERIES_H
#define POLHODE_KERNEL_SERIES_H

enum { NODES = 6 };

/* The epochs at which a cell is sampled. None is much more than half a day from its middle. */
typedef struct {
    double middle_centuries;              /* of TT since J2000.0 */
    double days[NODES], centuries[NODES]; /* since the middle, and since J2000.0 */
} Nodes;

typedef enum { NUTATION_2000, CIO_LOCATOR, EQUINOX_TERMS, NUTATION_1980 } Series;

/* Call it once, before any sum. */
void prepare_series(void);

/* The two results at each node. For a nutation they are in longitude and in obliquity; otherwise the second is 0. */
void sum_series(Series series, const Nodes *nodes, double out_rad[2][NODES]);

#endif
