#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "report.h"

enum { LOCK_TRIES = 200, LOCK_PAUSE_NS = 5000000 };

static polhode_status failure(polhode_error *why, const char *action, const char *path) {
    char cause[128] = "";
    strerror_r(errno, cause, sizeof cause);
    return polhode_report(why, POLHODE_UNAVAILABLE, "cannot %s %s: %s", action, path, cause);
}

static polhode_status read_open(FILE *stream, const char *path, size_t max_size, Buffer *file, polhode_error *why) {
    struct stat facts;
    if (fstat(fileno(stream), &facts)) return failure(why, "read", path);
    if (!S_ISREG(facts.st_mode)) return polhode_report(why, POLHODE_BAD_ARGUMENT, "%s is not a plain file", path);
    if ((uintmax_t)facts.st_size > max_size)
        return polhode_report(why, POLHODE_BAD_MESSAGE, "%s is over the limit of %zu bytes", path, max_size);
    uint8_t *data = malloc((size_t)facts.st_size + 1);
    size_t size = data ? fread(data, 1, (size_t)facts.st_size, stream) : 0;
    if (!data || ferror(stream)) {
        failure(why, "read", path);
        free(data);
        return why->status;
    }
    *file = (Buffer){data, size, (double)facts.st_mtime};
    return POLHODE_OK;
}

polhode_status polhode_file_read(const char *path, size_t max_size, Buffer *file, polhode_error *why) {
    *file = (Buffer){0};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* a named pipe must not stall the open */
    if (descriptor < 0) return failure(why, "read", path);
    FILE *stream = fdopen(descriptor, "rb");
    polhode_status status = stream ? read_open(stream, path, max_size, file, why) : failure(why, "read", path);
    if (stream) fclose(stream);
    else close(descriptor);
    return status;
}

/* Opens PATH + SUFFIX for writing, and leaves that name in `name`. */
static int create_beside(const char *path, const char *suffix, int flags, char name[MAX_PATH_BYTES]) {
    if (snprintf(name, MAX_PATH_BYTES, "%s%s", path, suffix) >= MAX_PATH_BYTES) {
        errno = ENAMETOOLONG;
        return -1;
    }
    for (char *slash = name; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = 0;
        mkdir(name, 0777); /* if it fails and is needed, the open fails too */
    }
    return open(name, O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0666);
}

static bool write_all(int descriptor, const uint8_t *data, size_t size) {
    while (size) {
        ssize_t written = write(descriptor, data, size);
        if (written < 0 && errno != EINTR) return false;
        if (written > 0) data += written, size -= (size_t)written;
    }
    return !fsync(descriptor);
}

polhode_status polhode_file_replace(const char *path, const Buffer *content, polhode_error *why) {
    char suffix[16], temporary[MAX_PATH_BYTES];
    snprintf(suffix, sizeof suffix, ".%08x.tmp", (unsigned)randombytes_random());
    int descriptor = create_beside(path, suffix, O_EXCL, temporary);
    if (descriptor < 0) return failure(why, "write", path);
    bool is_written = write_all(descriptor, content->data, content->size);
    if (!close(descriptor) && is_written && !rename(temporary, path)) return POLHODE_OK;
    failure(why, "write", path);
    unlink(temporary);
    return why->status;
}

int polhode_file_lock(const char *path) {
    char name[MAX_PATH_BYTES];
    int descriptor = create_beside(path, ".lock", 0, name);
    if (descriptor < 0) return -1;
    for (int tries = 0; flock(descriptor, LOCK_EX | LOCK_NB); tries++) {
        bool is_busy = errno == EWOULDBLOCK;
        if (!is_busy || tries == LOCK_TRIES) {
            close(descriptor);
            return is_busy ? FILE_BUSY : -1;
        }
        nanosleep(&(struct timespec){.tv_nsec = LOCK_PAUSE_NS}, NULL);
    }
    return descriptor;
}

void polhode_file_unlock(int descriptor) {
    if (descriptor < 0) return;
    flock(descriptor, LOCK_UN); /* closing would not do, if a forked child holds a copy */
    close(descriptor);
}
