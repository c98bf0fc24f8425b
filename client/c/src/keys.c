#include "keys.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "files.h"
#include "report.h"

#define PREFIX "ed25519:"
#define SEPARATORS " \t\r\n,;"
enum { PREFIX_SIZE = sizeof PREFIX - 1, MAX_KEY_FILE_BYTES = 65536 };

static bool has_prefix(const char *text) { return !strncasecmp(text, PREFIX, PREFIX_SIZE); }

static bool parse(const char *text, Keys *keys) {
    while (*(text += strspn(text, SEPARATORS))) {
        size_t size = strcspn(text, *text == '#' ? "\r\n" : SEPARATORS "#");
        if (*text != '#') {
            if (keys->count == MAX_KEYS || size != PREFIX_SIZE + 2 * KEY_BYTES || !has_prefix(text)) return false;
            if (sodium_hex2bin(keys->key[keys->count++], KEY_BYTES, text + PREFIX_SIZE, 2 * KEY_BYTES, NULL, NULL,
                               NULL))
                return false;
        }
        text += size;
    }
    return keys->count > 0;
}

/* Keys are ASCII, so dropping other bytes undoes a byte order mark and UTF-16. */
static void keep_ascii(Buffer *file) {
    size_t kept = 0;
    for (size_t i = 0; i < file->size; i++)
        if (file->data[i] && file->data[i] < 0x80) file->data[kept++] = file->data[i];
    file->data[kept] = 0;
}

polhode_status polhode_keys_read(const char *given, Keys *keys, polhode_error *why) {
    keys->count = 0;
    if (!given) return POLHODE_OK;
    Buffer file = {0};
    bool is_text = has_prefix(given + strspn(given, SEPARATORS));
    /* The error leaves `given` out, since it may be a private key. */
    if (!is_text && !polhode_file_read(given, MAX_KEY_FILE_BYTES, &file, why)) keep_ascii(&file);
    bool is_read = is_text ? parse(given, keys) : file.data && parse((const char *)file.data, keys);
    free(file.data);
    if (is_read) return POLHODE_OK;
    return polhode_report(why, POLHODE_BAD_ARGUMENT,
                          "the option `keys` must hold 1 to %d public keys (" PREFIX
                          " and 64 hex digits), or name a readable file of them", MAX_KEYS);
}
