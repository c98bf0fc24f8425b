/* Reading untrusted MessagePack: bounded in memory, with every field's type checked. */
#ifndef POLHODE_FIELDS_H
#define POLHODE_FIELDS_H

#include <msgpack.h>

#include "tables.h"

typedef const msgpack_object *Value;

/* Reads one map that fills `bytes`, and gives NULL or the reason for refusing it. The result points into
 * `bytes`. Free it with msgpack_unpacked_destroy, after a refusal too. */
const char *polhode_unpack(Bytes bytes, size_t max_values, msgpack_unpacked *document);

/* These give NULL if the key is absent, or if `map` is NULL or no map. The last of equal keys counts. */
Value polhode_field(Value map, const char *key);
Value polhode_binary_field(Value map, Bytes key);

static inline bool has_type(Value value, msgpack_object_type type) { return value && value->type == type; }

static inline Bytes bytes_of(Value binary) {
    return (Bytes){(const uint8_t *)binary->via.bin.ptr, binary->via.bin.size};
}

/* Whether `value` is a number no larger than `limit`. If so it is stored. */
bool polhode_number(Value value, double limit, double *number);

#endif
