/* What can be asked of a table of cells. cell_format.py has the same list. */
#ifndef POLHODE_KERNEL_QUANTITY_H
#define POLHODE_KERNEL_QUANTITY_H

/* Matrices are written row by row, and rates are per SI second. */
typedef enum {
    MATRIX, MATRIX_RATE, MATRIX_ACCELERATION,          /* 9 doubles: M, with r_target = M r_source; M'; M'' */
    HARMONICS, HARMONICS_RATE, HARMONICS_ACCELERATION, /* 3: H(t) and its derivatives */
    MOTION,             /* 12: M, then the angular velocity on the target's axes, so that M' r = omega x M r */
    ACCELERATED_MOTION, /* 15: the same, then the rate of omega */
    ANGLE,              /* 1: the turn about z */
    QUATERNION,         /* 4: x, y, z, w */
    JACOBIAN,           /* 36: of a position and velocity */
    QUANTITIES
} Quantity;

#endif
