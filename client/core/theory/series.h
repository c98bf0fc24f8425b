/* The trigonometric series of precession and nutation, summed for one cell. */
#ifndef POLHODE_CORE_SERIES_H
#define POLHODE_CORE_SERIES_H

#include "../angles.h"
#include "../instructions.h"

enum { NODES = 6, TAYLOR_TERMS = 8 };
enum { WIDTH = 8 }; /* terms that are summed side by side */

/* The epochs at which a cell is sampled. None is much more than half a day from its middle. */
typedef struct {
    double middle_centuries;              /* of TT since J2000.0 */
    double days[NODES], centuries[NODES]; /* since the middle, and since J2000.0 */
} Nodes;

typedef enum { NUTATION_2000, CIO_LOCATOR, EQUINOX_TERMS, NUTATION_1980 } Series;

/* The series, laid out for vector instructions. Their rows are constants, which all handles share. */
typedef struct {
    const struct Row *rows;
    Instructions instructions;
} Theory;

/* False if there is no memory. */
bool polhode_core_prepare_theory(Instructions set, Theory *theory);

/* The two results at each node. For a nutation they are in longitude and in obliquity; otherwise the second is 0. */
void polhode_core_sum_series(const Theory *theory, Series series, const Nodes *nodes, double out_rad[2][NODES]);

#endif
