/* Clocks whose lead on TAI is a cubic, piece by piece: TDB and UT1. cubics.py is the readable twin.
   A piece has four coefficients, which give nanoseconds from powers of the nanoseconds since its start. */
#pragma once
#include "instant.h"

/* TDB's pieces are 2^46 ns long, or 19.5 hours, and the first starts at the lowest int64. */
#define TDB_PIECE_BITS 46
#define TDB_PIECES ((ptrdiff_t)1 << (64 - TDB_PIECE_BITS))

/* TDB from TAI, or the reverse. False if a piece is needed that is not `ready`. */
bool convert_tdb(const double *cubics, const uint8_t *ready, bool to_tai, const int64_t *count_ns, ptrdiff_t size,
                 int64_t *out_ns);

/* UT1 from TAI, or the reverse. `pieces` cubics lie between one more knots; past them the lead is constant. */
void convert_ut1(const double *cubics, const int64_t *knots_ns, ptrdiff_t pieces, bool to_tai,
                 const int64_t *count_ns, ptrdiff_t size, int64_t *out_ns);
