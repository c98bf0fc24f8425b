/* The Ed25519 public keys that a caller trusts. */
#ifndef POLHODE_KEYS_H
#define POLHODE_KEYS_H

#include "exported.h"

enum { KEY_BYTES = 32, MAX_KEYS = 64 };

typedef struct {
    size_t count; /* with none, signatures are not checked */
    uint8_t key[MAX_KEYS][KEY_BYTES];
} Keys;

/* `given` is NULL, a text of keys apart by spaces or commas, or the name of a file of them with # comments. */
polhode_status polhode_keys_read(const char *given, Keys *keys, polhode_error *why);

#endif
