#include "fields.h"

#include <math.h>
#include <string.h>

enum { MAX_ITEMS = 4096, MAX_DEPTH = 16 };

/* msgpack-c allocates whatever an array claims to hold, and checks no text. So a scan comes first. */
typedef struct {
    const uint8_t *at, *end;
    size_t values_left;
} Scan;

typedef enum { FORBIDDEN, SCALAR, BINARY, TEXT, ARRAY, MAP } Kind;

/* The tags from 0xc0 to 0xdf, and the size of the number that follows each. Extensions are forbidden. */
static const struct {
    uint8_t kind, size;
} TAGS[32] = {
    [0x00] = {SCALAR, 0}, [0x02] = {SCALAR, 0}, {SCALAR, 0}, {BINARY, 1}, {BINARY, 2}, {BINARY, 4},
    [0x0a] = {SCALAR, 4}, {SCALAR, 8}, {SCALAR, 1}, {SCALAR, 2}, {SCALAR, 4}, {SCALAR, 8},
    [0x10] = {SCALAR, 1}, {SCALAR, 2}, {SCALAR, 4}, {SCALAR, 8},
    [0x19] = {TEXT, 1}, {TEXT, 2}, {TEXT, 4}, {ARRAY, 2}, {ARRAY, 4}, {MAP, 2}, {MAP, 4},
};

/* RFC 3629: shortest forms only, no surrogates, nothing past U+10FFFF. */
static bool is_utf8(const uint8_t *at, const uint8_t *end) {
    static const uint32_t SMALLEST[] = {0, 0x80, 0x800, 0x10000};
    while (at < end) {
        uint32_t code = *at++;
        if (code < 0x80) continue;
        int more = (code >= 0xc0) + (code >= 0xe0) + (code >= 0xf0);
        if (!more || code >= 0xf8 || end - at < more) return false;
        code &= 0x3fu >> more;
        for (int i = 0; i < more; i++, at++) {
            if ((*at & 0xc0) != 0x80) return false;
            code = code << 6 | (*at & 0x3fu);
        }
        if (code < SMALLEST[more] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return false;
    }
    return true;
}

static Kind scan_tag(Scan *scan, uint64_t *length) {
    if (scan->at == scan->end) return FORBIDDEN;
    uint8_t tag = *scan->at++;
    if (tag < 0x80 || tag >= 0xe0) return SCALAR;
    if (tag < 0xc0) {
        *length = tag & (tag < 0xa0 ? 15u : 31u);
        return tag < 0x90 ? MAP : tag < 0xa0 ? ARRAY : TEXT;
    }
    if (scan->end - scan->at < TAGS[tag - 0xc0].size) return FORBIDDEN;
    for (int i = 0; i < TAGS[tag - 0xc0].size; i++) *length = *length << 8 | *scan->at++;
    return (Kind)TAGS[tag - 0xc0].kind;
}

static Kind scan_value(Scan *scan, int depth) {
    uint64_t length = 0;
    Kind kind = scan_tag(scan, &length);
    if (kind == BINARY || kind == TEXT) {
        if (length > (uint64_t)(scan->end - scan->at)) return FORBIDDEN;
        scan->at += length;
        if (kind == TEXT && !is_utf8(scan->at - length, scan->at)) return FORBIDDEN;
    } else if (kind == ARRAY || kind == MAP) {
        if (length > MAX_ITEMS || length >= scan->values_left || depth == MAX_DEPTH) return FORBIDDEN;
        scan->values_left -= 1 + (size_t)length;
        while (length--) {
            Kind key = kind == MAP ? scan_value(scan, depth + 1) : TEXT;
            if ((key != TEXT && key != BINARY) || !scan_value(scan, depth + 1)) return FORBIDDEN;
        }
    }
    return kind;
}

const char *polhode_unpack(Bytes bytes, size_t max_values, msgpack_unpacked *document) {
    Scan scan = {bytes.data, bytes.data + bytes.size, max_values};
    msgpack_unpacked_init(document);
    if (scan_value(&scan, 0) != MAP || scan.at != scan.end)
        return "it does not hold valid MessagePack within the format's limits";
    bool is_read = msgpack_unpack_next(document, (const char *)bytes.data, bytes.size, NULL) > 0;
    return is_read ? NULL : polhode_out_of_memory;
}

static Value find(Value map, msgpack_object_type type, Bytes key) {
    for (size_t left = has_type(map, MSGPACK_OBJECT_MAP) ? map->via.map.size : 0; left--;) {
        const msgpack_object_kv *entry = &map->via.map.ptr[left];
        Bytes own = bytes_of(&entry->key); /* text is laid out as bytes are */
        if (entry->key.type == type && own.size == key.size && !(key.size && memcmp(own.data, key.data, key.size)))
            return &entry->val;
    }
    return NULL;
}

Value polhode_field(Value map, const char *key) {
    return find(map, MSGPACK_OBJECT_STR, (Bytes){(const uint8_t *)key, strlen(key)});
}

Value polhode_binary_field(Value map, Bytes key) { return find(map, MSGPACK_OBJECT_BIN, key); }

bool polhode_number(Value value, double limit, double *number) {
    if (has_type(value, MSGPACK_OBJECT_POSITIVE_INTEGER)) *number = (double)value->via.u64;
    else if (has_type(value, MSGPACK_OBJECT_NEGATIVE_INTEGER)) *number = (double)value->via.i64;
    else if (has_type(value, MSGPACK_OBJECT_FLOAT32) || has_type(value, MSGPACK_OBJECT_FLOAT64))
        *number = value->via.f64;
    else return false;
    return fabs(*number) <= limit;
}
