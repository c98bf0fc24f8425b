/* The slowly varying part of the rotation between two frames. _reference/rotations.py says the same with ERFA. */
#ifndef POLHODE_CORE_FRAMES_H
#define POLHODE_CORE_FRAMES_H

#include "series.h"

typedef polhode_core_frame Frame;

/* What the rotation takes from the data, at each node. */
typedef struct { double ut1_centuries[NODES], offsets_rad[2][NODES]; } Observed;

/* X, Y and spin of what is left when the Earth rotation angle and polar motion are taken out. */
void polhode_core_slow_angles(const Theory *theory, Frame source, Frame target, const Nodes *nodes,
                              const Observed *observed, double out_rad[3][NODES]);

/* As POLHODE_CORE_CELESTIAL_ANGLES, but S1 lacks the Earth rotation angle. */
enum { CELESTIAL_ANGLES = 7 };
void polhode_core_celestial_angles(const Theory *theory, const Nodes *nodes, const Observed *observed,
                                   double out_rad[CELESTIAL_ANGLES][NODES]);

#endif
