/* The two ways in: from a path or a URL, and from memory. */
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "files.h"
#include "message.h"
#include "remote.h"
#include "report.h"

static polhode_status from_path(const char *path, const Keys *keys, polhode_earth **earth, polhode_error *why) {
    char below[MAX_PATH_BYTES + sizeof "/v1/message"];
    struct stat facts;
    if (!stat(path, &facts) && S_ISDIR(facts.st_mode)) {
        snprintf(below, sizeof below, "%s/v1/message", path);
        path = below;
    }
    Buffer file;
    if (polhode_file_read(path, MAX_MESSAGE_BYTES, &file, why)) return why->status;
    polhode_status status = polhode_read_message((Bytes){file.data, file.size}, path, keys, earth, why);
    free(file.data);
    return status;
}

static polhode_status from_source(const char *source, const polhode_options *options, const Keys *keys,
                                  polhode_earth **earth, polhode_error *why) {
    if (!strstr(source, "://")) return from_path(source, keys, earth, why);
#ifdef POLHODE_CURL
    return polhode_load_url(source, options, keys, earth, why);
#else
    (void)options;
    return polhode_report(why, POLHODE_UNAVAILABLE,
                          "this library was built without libcurl. Fetch the message with `polhode export`");
#endif
}

static polhode_status check_age(double max_age_s, polhode_earth **earth, polhode_error *why) {
    double age_s = (double)time(NULL) - polhode_get_info(*earth)->made_unix_s;
    if (!max_age_s || age_s <= max_age_s) return POLHODE_OK;
    polhode_close(*earth);
    *earth = NULL;
    return polhode_report(why, POLHODE_STALE, "the message is %.0f s old, and max_age_s is %.0f%s%s", age_s,
                          max_age_s, why->status ? "; " : "", why->message);
}

static polhode_status load(const char *source, Bytes bytes, const polhode_options *options, polhode_earth **earth,
                           polhode_error *why) {
    static const polhode_options DEFAULTS = {0};
    polhode_error unread;
    Keys keys;
    if (!options) options = &DEFAULTS;
    if (!why) why = &unread;
    *why = (polhode_error){0};
    if (earth) *earth = NULL;
    if (!earth || !(source || bytes.data))
        return polhode_report(why, POLHODE_BAD_ARGUMENT, "neither the source nor `earth` may be NULL");
    if (!(options->timeout_s >= 0 && options->max_age_s >= 0))
        return polhode_report(why, POLHODE_BAD_ARGUMENT, "timeout_s and max_age_s must be 0 or more");
    if (sodium_init() < 0) return polhode_report(why, POLHODE_UNAVAILABLE, "libsodium could not start");
    if (polhode_keys_read(options->keys, &keys, why)) return why->status;
    polhode_status status = source ? from_source(source, options, &keys, earth, why)
                                   : polhode_read_message(bytes, "the message", &keys, earth, why);
    return status ? status : check_age(options->max_age_s, earth, why);
}

polhode_status polhode_load(const char *source, const polhode_options *options, polhode_earth **earth,
                            polhode_error *why) {
    return load(source, (Bytes){0}, options, earth, why);
}

polhode_status polhode_load_bytes(const void *data, size_t size, const polhode_options *options,
                                  polhode_earth **earth, polhode_error *why) {
    return load(NULL, (Bytes){data, size}, options, earth, why);
}
