/* The slowly varying part of the rotation between two frames. _sky/rotations.py is the twin. */
#ifndef POLHODE_KERNEL_FRAMES_H
#define POLHODE_KERNEL_FRAMES_H

#include <stdbool.h>

#include "series.h"

/* In the order of COMPILED_FRAMES in cell_format.py: from the ground up. */
typedef enum {
    ITRF93, ITRS, PEF, TIRS,
    MEAN_EQUINOX, TOD, TEME, CIRS, TOD76, MOD76, FK5,
    MOD, EME2000, GCRS,
    OTHER_FRAME /* one that only the Python code knows */
} Frame;

/* What the rotation takes from the data, at each node. */
typedef struct { double ut1_centuries[NODES], offsets_rad[2][NODES]; } Observed;

/* X, Y and spin of what is left when the Earth rotation angle and polar motion are taken out. */
void slow_angles(Frame source, Frame target, const Nodes *nodes, const Observed *observed, double out_rad[3][NODES]);

#endif
