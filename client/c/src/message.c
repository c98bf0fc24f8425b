#include "message.h"

#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "earth.h"
#include "fields.h"
#include "report.h"

#define SIGNED_PREFIX "polhode message 1\n"
#define MAX_UNIX_S 9e9
#define MAX_MJD 1e6
enum { VERSION = 1, VERSION_AT = 9, CHECKSUM_BYTES = 4, DIGEST_BYTES = crypto_hash_sha256_BYTES };
enum { MAX_HEAD_BYTES = 512 << 10, MAX_PARTS = 2048, MAX_SIGNATURES = 16 };
enum { MAX_VALUES = 50000, MAX_VALUES_IN_PART = 256 };

static const char BAD_FIELD[] = "a field is missing, has the wrong type or is beyond the format's limits";
static const char UNSIGNED[] = "the message is not signed by any of the trusted keys";
static const char FORGED[] = "the signature of a trusted key does not fit the message";

static const struct {
    const char *key, *columns[MAX_COLUMNS];
} SECTION_KEYS[SECTIONS] = {
    [ROTATION] = {"rotation", {"step_ns", "value_rad", "sigma_rad", "status"}},
    [OFFSETS] = {"offsets", {"step_ns", "value_rad", "sigma_rad", "status"}},
    [HARMONICS] = {"harmonics",
                   {"phase_rad", "frequency_rad_s", "acceleration_rad_s2", "amplitude_rad", "amplitude_rate_rad_s"}},
    [LEAPS] = {"leaps", {"start_mjd", "offset_s", "drift_s_per_day"}},
    [EARLY_POLE] = {"early_pole", {"mjd_ut1", "value_rad", "sigma_rad"}},
};

/* What a reading holds. It starts as zeros. Each step gives NULL, or the reason for refusing the message. */
typedef struct {
    msgpack_unpacked envelope, head;
    polhode_info info;
    Tables tables;
} Reading;

static Value typed(Value map, const char *key, msgpack_object_type type) {
    Value value = polhode_field(map, key);
    return has_type(value, type) ? value : NULL;
}

static bool holds(Value binary, const void *data, size_t size) {
    return binary && binary->via.bin.size == size && !memcmp(binary->via.bin.ptr, data, size);
}

/* An absent number is NaN. */
static bool optional_number(Value map, const char *key, double limit, double *number) {
    Value value = polhode_field(map, key);
    *number = NAN;
    return !value || value->type == MSGPACK_OBJECT_NIL || polhode_number(value, limit, number);
}

bool polhode_is_message(Bytes bytes) {
    return bytes.size >= VERSION_AT && bytes.data[0] > 0x80 && bytes.data[0] < 0x90 &&
           !memcmp(bytes.data + 1, "\xa7polhode", VERSION_AT - 1);
}

static const char *open_envelope(Bytes bytes, Reading *reading) {
    if (!bytes.size) return "not a polhode message: it is empty";
    if (!polhode_is_message(bytes))
        return bytes.data[0] == '<' ? "not a polhode message: it looks like a web page"
                                    : "not a polhode message. `polhode export` makes one from other EOP files";
    if (bytes.size > VERSION_AT && bytes.data[VERSION_AT] > VERSION && bytes.data[VERSION_AT] < 0x80)
        return "it is in a newer message format than 1. Upgrade polhode";
    if (bytes.size > MAX_MESSAGE_BYTES) return "it is over the limit of 48 MiB for a message";
    uLong crc = crc32(0, bytes.data, (uInt)(bytes.size - CHECKSUM_BYTES));
    uint8_t checksum[CHECKSUM_BYTES] = {(uint8_t)crc, (uint8_t)(crc >> 8), (uint8_t)(crc >> 16), (uint8_t)(crc >> 24)};
    if (memcmp(checksum, bytes.data + bytes.size - CHECKSUM_BYTES, CHECKSUM_BYTES))
        return "the message is cut or altered: its checksum is wrong. Fetch or copy it again";
    const char *fault = polhode_unpack(bytes, MAX_VALUES, &reading->envelope);
    if (fault) return fault;
    Value envelope = &reading->envelope.data, version = typed(envelope, "polhode", MSGPACK_OBJECT_POSITIVE_INTEGER);
    bool is_whole = holds(typed(envelope, "crc32", MSGPACK_OBJECT_BIN), checksum, CHECKSUM_BYTES);
    return version && version->via.u64 == VERSION && is_whole ? NULL : BAD_FIELD;
}

static const char *verify(Bytes signature, Bytes head, const uint8_t *key) {
    size_t prefix_size = sizeof SIGNED_PREFIX - 1;
    uint8_t *text = malloc(prefix_size + head.size);
    if (!text) return polhode_out_of_memory;
    memcpy(text, SIGNED_PREFIX, prefix_size);
    memcpy(text + prefix_size, head.data, head.size);
    bool fits = signature.size == crypto_sign_ed25519_BYTES &&
                !crypto_sign_ed25519_verify_detached(signature.data, text, prefix_size + head.size, key);
    free(text);
    return fits ? NULL : FORGED;
}

static const char *check_signatures(Value envelope, Bytes head, const Keys *keys) {
    Value entries = typed(envelope, "signatures", MSGPACK_OBJECT_ARRAY);
    if (!entries || entries->via.array.size > MAX_SIGNATURES) return BAD_FIELD;
    Value claimed[MAX_KEYS] = {0};
    for (size_t i = 0; i < entries->via.array.size; i++) {
        Value entry = &entries->via.array.ptr[i];
        Value key = typed(entry, "key", MSGPACK_OBJECT_BIN), signature = polhode_field(entry, "ed25519");
        if (entry->type != MSGPACK_OBJECT_MAP || (signature && !(key && signature->type == MSGPACK_OBJECT_BIN)))
            return BAD_FIELD;
        for (size_t k = 0; signature && k < keys->count; k++)
            if (holds(key, keys->key[k], KEY_BYTES)) claimed[k] = signature;
    }
    const char *fault = keys->count ? UNSIGNED : NULL;
    for (size_t k = 0; fault && k < keys->count; k++)
        if (claimed[k]) fault = verify(bytes_of(claimed[k]), head, keys->key[k]);
    return fault;
}

static bool are_inputs(Value inputs) {
    double unused;
    for (size_t i = 0; inputs && i < inputs->via.array.size; i++) {
        Value input = &inputs->via.array.ptr[i];
        if (!(typed(input, "name", MSGPACK_OBJECT_STR) && typed(input, "origin", MSGPACK_OBJECT_STR) &&
              typed(input, "sha256", MSGPACK_OBJECT_STR) &&
              optional_number(input, "fetched_unix_s", MAX_UNIX_S, &unused) &&
              optional_number(input, "first_mjd", MAX_MJD, &unused) &&
              optional_number(input, "last_mjd", MAX_MJD, &unused)))
            return false;
    }
    return inputs != NULL;
}

/* Whether each part is listed once, as [digest, size], within the limits. */
static bool are_listed(Value parts) {
    if (!parts || parts->via.array.size > MAX_PARTS) return false;
    uint64_t bytes_left = MAX_MESSAGE_BYTES;
    Value entries = parts->via.array.ptr;
    for (size_t i = 0; i < parts->via.array.size; i++) {
        if (entries[i].type != MSGPACK_OBJECT_ARRAY || entries[i].via.array.size < 2) return false;
        Value digest = entries[i].via.array.ptr, size = digest + 1;
        if (digest->type != MSGPACK_OBJECT_BIN || digest->via.bin.size != DIGEST_BYTES) return false;
        if (size->type != MSGPACK_OBJECT_POSITIVE_INTEGER || !size->via.u64 || size->via.u64 > bytes_left) return false;
        bytes_left -= size->via.u64;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (holds(entries[earlier].via.array.ptr, digest->via.bin.ptr, DIGEST_BYTES)) return false;
    }
    return true;
}

static const char *read_head(Bytes bytes, const Keys *keys, Reading *reading) {
    const char *fault = open_envelope(bytes, reading);
    if (fault) return fault;
    Value stored = typed(&reading->envelope.data, "head", MSGPACK_OBJECT_BIN), head = &reading->head.data;
    if (!stored) return BAD_FIELD;
    Bytes content = bytes_of(stored);
    if ((fault = check_signatures(&reading->envelope.data, content, keys))) return fault;
    if (content.size > MAX_HEAD_BYTES) return "its head is over the limit of 512 KiB";
    if ((fault = polhode_unpack(content, MAX_VALUES, &reading->head))) return fault;
    uint8_t id[DIGEST_BYTES];
    crypto_hash_sha256(id, content.data, content.size);
    sodium_bin2hex(reading->info.id, sizeof reading->info.id, id, sizeof id);
    bool is_valid = are_inputs(typed(head, "inputs", MSGPACK_OBJECT_ARRAY)) &&
                    are_listed(typed(head, "parts", MSGPACK_OBJECT_ARRAY)) &&
                    polhode_number(polhode_field(head, "made_unix_s"), MAX_UNIX_S, &reading->info.made_unix_s) &&
                    optional_number(head, "next_due_unix_s", MAX_UNIX_S, &reading->info.next_due_unix_s);
    return is_valid ? NULL : BAD_FIELD;
}

static const char *add_piece(Value fields, Section section, Tables *tables) {
    Piece piece = {0};
    for (int i = 0; i < MAX_COLUMNS && SECTION_KEYS[section].columns[i]; i++) {
        Value column = typed(fields, SECTION_KEYS[section].columns[i], MSGPACK_OBJECT_BIN);
        if (!column) return BAD_FIELD;
        piece.columns[i] = bytes_of(column);
    }
    if (section == HARMONICS) {
        Value includes_nutation = typed(fields, "includes_nutation", MSGPACK_OBJECT_BOOLEAN);
        if (!includes_nutation || !typed(fields, "name", MSGPACK_OBJECT_STR) ||
            !polhode_number(polhode_field(fields, "reference_tt_s"), INFINITY, &piece.number))
            return BAD_FIELD;
        piece.includes_nutation = includes_nutation->via.boolean;
    } else if (section == LEAPS) {
        if (!polhode_number(typed(fields, "expires_mjd", MSGPACK_OBJECT_POSITIVE_INTEGER), INFINITY, &piece.number))
            return BAD_FIELD;
    }
    return polhode_tables_add(tables, section, &piece);
}

static const char *add_pieces(Bytes content, Tables *tables) {
    msgpack_unpacked part;
    const char *fault = polhode_unpack(content, MAX_VALUES_IN_PART, &part);
    for (Section section = 0; !fault && section < SECTIONS; section++) {
        Value fields = polhode_field(&part.data, SECTION_KEYS[section].key);
        if (fields) fault = add_piece(fields, section, tables);
    }
    msgpack_unpacked_destroy(&part);
    return fault;
}

static const char *read_part(Bytes stream, Value digest, size_t size, Tables *tables) {
    uint8_t *content = malloc(size), found[DIGEST_BYTES];
    if (!content) return polhode_out_of_memory;
    uLong written = (uLong)size, used = (uLong)stream.size;
    bool is_whole =
        uncompress2(content, &written, stream.data, &used) == Z_OK && written == size && used == stream.size;
    bool matches = is_whole && !crypto_hash_sha256(found, content, size) && holds(digest, found, DIGEST_BYTES);
    const char *fault = matches ? add_pieces((Bytes){content, size}, tables)
                                : "a part is cut or altered: it does not match its digest";
    free(content);
    return fault;
}

static const char *read_parts(Reading *reading) {
    Value stored = typed(&reading->envelope.data, "parts", MSGPACK_OBJECT_MAP);
    for (size_t i = 0; stored && i < stored->via.map.size; i++) {
        Value digest = &stored->via.map.ptr[i].key;
        if (digest->type != MSGPACK_OBJECT_BIN ||
            !has_type(polhode_binary_field(stored, bytes_of(digest)), MSGPACK_OBJECT_BIN))
            return BAD_FIELD;
    }
    const msgpack_object_array *listed = &polhode_field(&reading->head.data, "parts")->via.array;
    for (size_t i = 0; i < listed->size; i++) {
        Value digest = listed->ptr[i].via.array.ptr, stream = polhode_binary_field(stored, bytes_of(digest));
        if (!stream) return "it is the head of a message without all its parts. Fetch the whole message";
        const char *fault = read_part(bytes_of(stream), digest, (size_t)digest[1].via.u64, &reading->tables);
        if (fault) return fault;
    }
    return NULL;
}

static polhode_status finish(Reading *reading, const char *fault, const char *name, polhode_error *why) {
    msgpack_unpacked_destroy(&reading->envelope);
    msgpack_unpacked_destroy(&reading->head);
    polhode_tables_free(&reading->tables);
    if (!fault) return POLHODE_OK;
    polhode_status status = fault == UNSIGNED || fault == FORGED ? POLHODE_BAD_SIGNATURE
                            : fault == polhode_out_of_memory     ? POLHODE_NO_MEMORY
                                                                 : POLHODE_BAD_MESSAGE;
    return polhode_report(why, status, "%s: %s", name, fault);
}

polhode_status polhode_read_head(Bytes bytes, const char *name, const Keys *keys, polhode_info *info,
                                 polhode_error *why) {
    Reading reading = {0};
    const char *fault = read_head(bytes, keys, &reading);
    *info = reading.info;
    return finish(&reading, fault, name, why);
}

polhode_status polhode_read_message(Bytes bytes, const char *name, const Keys *keys, polhode_earth **earth,
                                    polhode_error *why) {
    Reading reading = {0};
    const char *fault = read_head(bytes, keys, &reading);
    if (!fault) fault = read_parts(&reading);
    if (!fault) fault = polhode_earth_make(&reading.tables, &reading.info, earth);
    return finish(&reading, fault, name, why);
}
