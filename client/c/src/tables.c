/* From byte planes to rows. */
#include "tables.h"

#include <stdlib.h>
#include <string.h>

const char polhode_out_of_memory[] = "there is not enough memory";

typedef enum { NO_COLUMN, STEP, I64, F64, F32, U8 } Type;
static const size_t STORED_BYTES[] = {[STEP] = 8, [I64] = 8, [F64] = 8, [F32] = 4, [U8] = 1};

typedef struct {
    Type type;
    size_t width;
} Column;

static const Column COLUMNS[SECTIONS][MAX_COLUMNS] = {
    [ROTATION] = {{STEP, 1}, {F64, 3}, {F32, 3}, {U8, 1}},
    [OFFSETS] = {{STEP, 1}, {F64, 2}, {F32, 2}, {U8, 1}},
    [HARMONICS] = {{F64, 1}, {F64, 1}, {F64, 1}, {F64, 4}, {F64, 4}},
    [LEAPS] = {{I64, 1}, {F64, 1}, {F64, 1}},
    [EARLY_POLE] = {{F64, 1}, {F64, 2}, {F64, 2}},
};

static void read_rows(Column column, const uint8_t *planes, size_t rows, uint8_t *out) {
    size_t size = STORED_BYTES[column.type];
    uint64_t sum = 0;
    for (size_t row = 0; row < rows; row++)
        for (size_t k = 0; k < column.width; k++, out += sizeof sum) {
            uint64_t bits = 0;
            for (size_t byte = 0; byte < size; byte++)
                bits |= (uint64_t)planes[(k * size + byte) * rows + row] << 8 * byte;
            if (column.type == STEP) bits = sum += bits;
            if (column.type == F32) {
                union { uint32_t bits; float value; } narrow = {(uint32_t)bits};
                union { double value; uint64_t bits; } wide = {narrow.value};
                bits = wide.bits;
            }
            memcpy(out, &bits, sizeof bits);
        }
}

const char *polhode_tables_add(Tables *tables, Section section, const Piece *piece) {
    Table *table = &tables->of[section];
    size_t rows = piece->columns[0].size / 8;
    for (int index = 0; index < MAX_COLUMNS && COLUMNS[section][index].type; index++) {
        Column column = COLUMNS[section][index];
        Bytes planes = piece->columns[index];
        if (planes.size != rows * column.width * STORED_BYTES[column.type])
            return "the columns of a part differ in length";
        if (!rows) continue;
        size_t row_bytes = column.type == U8 ? 1 : 8 * column.width;
        uint8_t *grown = realloc(table->columns[index], (table->rows + rows) * row_bytes);
        if (!grown) return polhode_out_of_memory;
        table->columns[index] = grown;
        if (column.type == U8) memcpy(grown + table->rows, planes.data, rows);
        else read_rows(column, planes.data, rows, grown + table->rows * row_bytes);
    }
    table->rows += rows;
    table->pieces++;
    table->number = piece->number;
    table->includes_nutation = piece->includes_nutation;
    return NULL;
}

void polhode_tables_free(Tables *tables) {
    for (int section = 0; section < SECTIONS; section++)
        for (int index = 0; index < MAX_COLUMNS; index++) free(tables->of[section].columns[index]);
    memset(tables, 0, sizeof *tables);
}
