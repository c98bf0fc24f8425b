#include "download.h"

#include <curl/curl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "report.h"

enum { MAX_REDIRECTS = 5, MAX_URL_PATH = 4096 };
#define MAX_TIMEOUT_MS 2e9 /* what a long holds everywhere */

struct Link {
    CURL *curl;
    CURLU *url;
    char *name, *path;
    bool has_query;
};

typedef struct {
    Buffer body;
    size_t room, max_size;
    bool is_too_large;
} Reply;

static size_t on_data(char *data, size_t one, size_t size, void *context) {
    Reply *reply = context;
    (void)one;
    if ((reply->is_too_large = size > reply->max_size - reply->body.size)) return 0;
    if (reply->body.size + size >= reply->room) {
        reply->room = 2 * (reply->body.size + size) + 1;
        uint8_t *grown = realloc(reply->body.data, reply->room);
        if (!grown) return 0;
        reply->body.data = grown;
    }
    memcpy(reply->body.data + reply->body.size, data, size);
    reply->body.size += size;
    return size;
}

static size_t on_header(char *line, size_t one, size_t size, void *context) {
    char date[64] = "";
    (void)one;
    if (size > 5 && size < sizeof date && !strncasecmp(line, "date:", 5)) {
        memcpy(date, line + 5, size - 5);
        ((Reply *)context)->body.date_unix_s = fmax((double)curl_getdate(date, NULL), 0);
    }
    return size;
}

static bool read_url(const char *url, Link *link) {
    if (curl_url_set(link->url, CURLUPART_URL, url, 0) || curl_url_get(link->url, CURLUPART_PATH, &link->path, 0))
        return false;
    link->has_query = strchr(url, '?') != NULL;
    CURLU *shown = curl_url_dup(link->url);
    const CURLUPart hidden[] = {CURLUPART_USER, CURLUPART_PASSWORD, CURLUPART_QUERY};
    for (size_t i = 0; i < sizeof hidden / sizeof *hidden; i++) curl_url_set(shown, hidden[i], NULL, 0);
    curl_url_get(shown, CURLUPART_URL, &link->name, 0);
    curl_url_cleanup(shown);
    return link->name && strlen(link->path) < MAX_URL_PATH / 2;
}

static void configure(CURL *curl, bool is_secure, const char *ca_file) {
#if LIBCURL_VERSION_NUM >= 0x075700
    curl_easy_setopt(curl, CURLOPT_REDIR_PROTOCOLS_STR, is_secure ? "https" : "http,https");
    curl_easy_setopt(curl, CURLOPT_QUICK_EXIT, 1L); /* a stuck name look-up must not outlast the deadline */
#else
    curl_easy_setopt(curl, CURLOPT_REDIR_PROTOCOLS, (long)(CURLPROTO_HTTPS | (is_secure ? 0 : CURLPROTO_HTTP)));
#endif
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(curl, CURLOPT_MAXREDIRS, (long)MAX_REDIRECTS);
    curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "polhode-c");
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_data);
    curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, on_header);
    if (!ca_file) return;
    curl_easy_setopt(curl, CURLOPT_CAINFO, ca_file);
    curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
}

polhode_status polhode_link_open(const char *url, const char *ca_file, Link **opened, polhode_error *why) {
    Link *link = *opened = calloc(1, sizeof *link);
    if (!link || !(link->curl = curl_easy_init()) || !(link->url = curl_url()))
        return polhode_report(why, POLHODE_NO_MEMORY, "libcurl could not start");
    bool is_secure = !strncasecmp(url, "https://", 8);
    if (!(is_secure || !strncasecmp(url, "http://", 7)) || !read_url(url, link))
        return polhode_report(why, POLHODE_BAD_ARGUMENT, "the source is not a valid http or https URL");
    configure(link->curl, is_secure, ca_file);
    return POLHODE_OK;
}

void polhode_link_close(Link *link) {
    if (!link) return;
    curl_easy_cleanup(link->curl);
    curl_url_cleanup(link->url);
    curl_free(link->name);
    curl_free(link->path);
    free(link);
}

const char *polhode_link_name(const Link *link) { return link->name; }

bool polhode_link_is_like_file(const Link *link) { return link->has_query || strchr(strrchr(link->path, '/'), '.'); }

static CURLcode request(Link *link, const char *below, double left_s, Reply *reply) {
    char path[MAX_URL_PATH], *address = NULL;
    bool needs_slash = *below && strrchr(link->path, '/')[1];
    snprintf(path, sizeof path, "%s%s%s", link->path, needs_slash ? "/" : "", below);
    if (curl_url_set(link->url, CURLUPART_PATH, path, 0) || curl_url_get(link->url, CURLUPART_URL, &address, 0))
        return CURLE_OUT_OF_MEMORY;
    curl_easy_setopt(link->curl, CURLOPT_URL, address);
    curl_free(address);
    curl_easy_setopt(link->curl, CURLOPT_TIMEOUT_MS, (long)fmin(ceil(left_s * 1000), MAX_TIMEOUT_MS));
    curl_easy_setopt(link->curl, CURLOPT_WRITEDATA, reply);
    curl_easy_setopt(link->curl, CURLOPT_HEADERDATA, reply);
    return curl_easy_perform(link->curl);
}

polhode_status polhode_link_get(Link *link, const char *below, size_t max_size, double *left_s, Buffer *body,
                                polhode_error *why) {
    Reply reply = {.max_size = max_size};
    CURLcode code = *left_s > 0 ? request(link, below, *left_s, &reply) : CURLE_OPERATION_TIMEDOUT;
    double taken_s = 0;
    long http_status = 0;
    curl_easy_getinfo(link->curl, CURLINFO_TOTAL_TIME, &taken_s);
    curl_easy_getinfo(link->curl, CURLINFO_RESPONSE_CODE, &http_status);
    *left_s -= taken_s;
    *body = code ? (Buffer){0} : reply.body;
    if (!code) return POLHODE_OK;
    free(reply.body.data);
    if (reply.is_too_large)
        return polhode_report(why, POLHODE_BAD_MESSAGE, "%s: the answer is over %zu bytes", link->name, max_size);
    if (code == CURLE_HTTP_RETURNED_ERROR)
        return polhode_report(why, POLHODE_UNAVAILABLE, "%s: the server answered HTTP %ld", link->name, http_status);
    if (code == CURLE_OPERATION_TIMEDOUT)
        return polhode_report(why, POLHODE_UNAVAILABLE, "%s: no whole answer came within timeout_s", link->name);
    return polhode_report(why, POLHODE_UNAVAILABLE, "%s: %s", link->name, curl_easy_strerror(code));
}
