/* Reading and replacing files, on POSIX systems. */
#ifndef POLHODE_FILES_H
#define POLHODE_FILES_H

#include <stdbool.h>

#include "exported.h"

enum { MAX_PATH_BYTES = 4096 };

/* Bytes that their holder frees. */
typedef struct {
    uint8_t *data;
    size_t size;
    double date_unix_s; /* when the file last changed, or what the server's clock read; else 0 */
} Buffer;

/* The data have room for one more byte. After a failure they are NULL. */
polhode_status polhode_file_read(const char *path, size_t max_size, Buffer *file, polhode_error *why);

/* Readers see the old file or the new one, whole, even if this process is killed. Creates missing folders. */
polhode_status polhode_file_replace(const char *path, const Buffer *content, polhode_error *why);

/* Locks PATH.lock against other threads and processes, waiting a second at most. Gives a descriptor for
 * polhode_file_unlock: -1 if the file system has no locks, or FILE_BUSY if another kept the lock. */
enum { FILE_BUSY = -2 };
int polhode_file_lock(const char *path);
void polhode_file_unlock(int descriptor);

#endif
