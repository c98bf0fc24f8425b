/* Reading a message's bytes, as docs/message-format.md specifies them. Errors start with `name`. */
#ifndef POLHODE_MESSAGE_H
#define POLHODE_MESSAGE_H

#include "keys.h"
#include "tables.h"

enum { MAX_MESSAGE_BYTES = 48 << 20, MAX_HEAD_FILE_BYTES = 1 << 20 };

/* Whether bytes start as a message or a head file does, of any version. */
bool polhode_is_message(Bytes bytes);

/* Checks a head file, or the head of a whole message. Fills the id and the two dates of `info`. */
polhode_status polhode_read_head(Bytes bytes, const char *name, const Keys *keys, polhode_info *info,
                                 polhode_error *why);

/* Checks a whole message, and makes an Earth of it. */
polhode_status polhode_read_message(Bytes bytes, const char *name, const Keys *keys, polhode_earth **earth,
                                    polhode_error *why);

#endif
