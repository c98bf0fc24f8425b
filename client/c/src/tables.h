/* A message's tables, gathered from its parts and held to the limits of docs/message-format.md.
 *
 * This needs no library, so the WebAssembly module uses it too. A function that can refuse gives the reason
 * as a constant clause, and NULL for success. */
#ifndef POLHODE_TABLES_H
#define POLHODE_TABLES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const uint8_t *data;
    size_t size;
} Bytes;

typedef enum { ROTATION, OFFSETS, HARMONICS, LEAPS, EARLY_POLE, SECTIONS } Section;
enum { MAX_COLUMNS = 5 };

/* What one part holds of a section. */
typedef struct {
    Bytes columns[MAX_COLUMNS]; /* in byte planes, and in the order of the specification */
    double number;              /* reference_tt_s of H(t), or expires_mjd of the leap seconds */
    bool includes_nutation;
} Piece;

/* Each column is an array of rows in this machine's byte order. Sigmas are widened to doubles. */
typedef struct {
    void *columns[MAX_COLUMNS];
    size_t rows, pieces;
    double number;
    bool includes_nutation;
} Table;

enum { TAI_NS, VALUES, SIGMAS, STATUS };                         /* the columns of ROTATION and OFFSETS */
enum { PHASE, FREQUENCY, ACCELERATION, AMPLITUDE, AMPLITUDE_RATE }; /* of HARMONICS */
enum { START_MJD, OFFSET_S, DRIFT };                             /* of LEAPS */

typedef struct {
    Table of[SECTIONS];
} Tables; /* starts as zeros */

extern const char polhode_out_of_memory[]; /* the one reason that is no fault of the message */

const char *polhode_tables_add(Tables *tables, Section section, const Piece *piece);
const char *polhode_tables_check(const Tables *tables);
void polhode_tables_free(Tables *tables);

#endif
