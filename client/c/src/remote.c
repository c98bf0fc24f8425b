#include "remote.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <utime.h>

#include "download.h"
#include "message.h"
#include "report.h"

/* The Python library's figures. */
enum { TIMEOUT_S = 30, TIMEOUT_WITH_CACHE_S = 5, DEFAULT_INTERVAL_S = 3600, LATE_RETRY_S = 300, DAY_S = 86400 };
enum { STALLED_DAYS = 8, OBSERVATION_AGE_DAYS = 45 };

typedef struct {
    Link *link;
    const polhode_options *options;
    const Keys *keys;
    double left_s;
} Request;

/* A message, and the bytes that it was read from. It starts as zeros. */
typedef struct {
    Buffer file;
    polhode_earth *earth;
} Copy;

static Bytes bytes_in(const Buffer *file) { return (Bytes){file->data, file->size}; }

static void discard(Copy *copy) {
    free(copy->file.data);
    polhode_close(copy->earth);
    *copy = (Copy){0};
}

static polhode_status take(Copy *copy, polhode_earth **earth) {
    *earth = copy->earth;
    copy->earth = NULL;
    return POLHODE_OK;
}

/* The cache file's date is when the server last confirmed it. */
static bool is_due(const Copy *cached, double max_age_s) {
    const polhode_info *info = polhode_get_info(cached->earth);
    double now_s = (double)time(NULL), checked_s = cached->file.date_unix_s, promised_s = info->next_due_unix_s;
    if (checked_s > now_s + LATE_RETRY_S || (max_age_s && now_s - info->made_unix_s > max_age_s)) return true;
    if (isnan(promised_s)) return now_s >= checked_s + DEFAULT_INTERVAL_S;
    double interval_s = fmin(fmax(promised_s - info->made_unix_s, 1), DAY_S);
    if (checked_s < promised_s) return now_s >= fmin(promised_s, checked_s + interval_s);
    return now_s >= checked_s + fmin(LATE_RETRY_S, interval_s);
}

/* Whether the server's head, which is a few kilobytes, names the cached message. */
static bool is_current(Request *request, const Copy *cached) {
    Buffer head;
    polhode_info info;
    polhode_error ignored; /* the request for the whole message meets the same trouble, and reports it */
    bool is_same =
        !polhode_link_get(request->link, "v1/head", MAX_HEAD_FILE_BYTES, &request->left_s, &head, &ignored) &&
        !polhode_read_head(bytes_in(&head), "", request->keys, &info, &ignored) &&
        !strcmp(info.id, polhode_get_info(cached->earth)->id);
    free(head.data);
    return is_same;
}

static polhode_status get(Request *request, bool as_file, Copy *fresh, polhode_error *why) {
    discard(fresh);
    const char *below = as_file ? "" : "v1/message", *name = polhode_link_name(request->link);
    if (polhode_link_get(request->link, below, MAX_MESSAGE_BYTES, &request->left_s, &fresh->file, why))
        return why->status;
    return polhode_read_message(bytes_in(&fresh->file), name, request->keys, &fresh->earth, why);
}

/* A URL names a single message or a server's tree. The likelier is tried first, and its error is reported. */
static polhode_status download(Request *request, Copy *fresh, polhode_error *why) {
    bool as_file = polhode_link_is_like_file(request->link);
    polhode_error ignored;
    if (!get(request, as_file, fresh, why)) return POLHODE_OK;
    if (polhode_is_message(bytes_in(&fresh->file)) || get(request, !as_file, fresh, &ignored)) return why->status;
    *why = (polhode_error){0};
    return POLHODE_OK;
}

/* A date over a day ahead of both clocks is wrong, and must not keep out every later message. */
static bool is_newer(const polhode_info *held, const Copy *fresh) {
    return held->made_unix_s > polhode_get_info(fresh->earth)->made_unix_s &&
           held->made_unix_s <= fmax((double)time(NULL), fresh->file.date_unix_s) + DAY_S;
}

/* Another process may have stored a newer message during the download, so the file is read again. */
static void store(const Request *request, const Copy *fresh, polhode_error *why) {
    const char *path = request->options->cache;
    int lock = polhode_file_lock(path);
    if (lock == FILE_BUSY) {
        polhode_report(why, POLHODE_UNAVAILABLE, "cannot write %s: another process keeps it locked", path);
        return;
    }
    Buffer file;
    polhode_info held;
    polhode_error ignored;
    if (polhode_file_read(path, MAX_MESSAGE_BYTES, &file, &ignored) ||
        polhode_read_head(bytes_in(&file), path, request->keys, &held, &ignored) || !is_newer(&held, fresh))
        polhode_file_replace(path, &fresh->file, why);
    free(file.data);
    polhode_file_unlock(lock);
}

/* Leaves `fresh` empty if the cached message is still the current one. */
static polhode_status refresh(Request *request, const Copy *cached, Copy *fresh, polhode_error *why) {
    if (cached->earth && !polhode_link_is_like_file(request->link) && is_current(request, cached)) {
        utime(request->options->cache, NULL);
        return POLHODE_OK;
    }
    if (download(request, fresh, why)) return why->status;
    if (cached->earth && is_newer(polhode_get_info(cached->earth), fresh))
        return polhode_report(why, POLHODE_STALE, "%s offers an older message", polhode_link_name(request->link));
    if (request->options->cache) store(request, fresh, why);
    return POLHODE_OK;
}

/* A cache file that is absent, damaged or not trusted is only an error when there is nothing else. */
static polhode_status read_cache(const Request *request, Copy *cached, polhode_error *why) {
    const char *path = request->options->cache;
    if (!path && !request->options->offline) return POLHODE_OK;
    if (!path) return polhode_report(why, POLHODE_BAD_ARGUMENT, "the option `offline` needs a `cache` file");
    polhode_error trouble;
    polhode_status status = polhode_file_read(path, MAX_MESSAGE_BYTES, &cached->file, &trouble);
    if (status ? status != POLHODE_UNAVAILABLE : cached->file.size && !polhode_is_message(bytes_in(&cached->file)))
        return polhode_report(why, POLHODE_BAD_ARGUMENT,
                              "the cache %s is not a message, so it is left alone. Remove it or name another file",
                              path);
    if (!status) status = polhode_read_message(bytes_in(&cached->file), path, request->keys, &cached->earth, &trouble);
    if (!status || !request->options->offline) return POLHODE_OK;
    *why = trouble;
    return status;
}

static polhode_status choose(Request *request, Copy *cached, Copy *fresh, polhode_earth **earth, polhode_error *why) {
    const polhode_options *options = request->options;
    if (read_cache(request, cached, why)) return why->status;
    if (cached->earth && (options->offline || !is_due(cached, options->max_age_s))) return take(cached, earth);
    request->left_s = options->timeout_s ? options->timeout_s : cached->earth ? TIMEOUT_WITH_CACHE_S : TIMEOUT_S;
    if (!refresh(request, cached, fresh, why)) return take(fresh->earth ? fresh : cached, earth);
    if (!cached->earth) return why->status;
    double age_s = (double)time(NULL) - polhode_get_info(cached->earth)->made_unix_s;
    polhode_report(why, POLHODE_STALE, "the cached message is %.1f days old, and could not be refreshed: %s",
                   age_s / DAY_S, why->message);
    return take(cached, earth);
}

/* No new message long after one was promised, or new messages with no new observations. */
static void warn_if_stalled(const char *name, const polhode_info *info, polhode_error *why) {
    double now_s = (double)time(NULL), age_days = (now_s - (double)info->last_observed_tai_ns / 1e9) / DAY_S;
    if (now_s > info->next_due_unix_s + STALLED_DAYS * DAY_S || age_days > OBSERVATION_AGE_DAYS)
        polhode_report(why, POLHODE_STALE, "%s has stopped advancing: its last observation is %.0f days old", name,
                       age_days);
}

polhode_status polhode_load_url(const char *url, const polhode_options *options, const Keys *keys,
                                polhode_earth **earth, polhode_error *why) {
    Request request = {.options = options, .keys = keys};
    Copy cached = {0}, fresh = {0};
    polhode_status status = polhode_link_open(url, options->ca_file, &request.link, why);
    if (!status) status = choose(&request, &cached, &fresh, earth, why);
    if (!status && !why->status && !options->offline)
        warn_if_stalled(polhode_link_name(request.link), polhode_get_info(*earth), why);
    discard(&cached);
    discard(&fresh);
    polhode_link_close(request.link);
    return status;
}
