/* HTTP, by libcurl. */
#ifndef POLHODE_DOWNLOAD_H
#define POLHODE_DOWNLOAD_H

#include "files.h"

/* The way to one URL. Close it even if opening it failed. */
typedef struct Link Link;

polhode_status polhode_link_open(const char *url, const char *ca_file, Link **link, polhode_error *why);
void polhode_link_close(Link *link);

/* The URL without its password and query, which is fit to show. */
const char *polhode_link_name(const Link *link);
/* Whether the URL has a query, or its path ends in a name with a dot. */
bool polhode_link_is_like_file(const Link *link);

/* Gets the file at `below` under the URL, or for "" the URL itself, and deducts the time taken from
 * `*left_s`. After a failure the data are NULL. */
polhode_status polhode_link_get(Link *link, const char *below, size_t max_size, double *left_s, Buffer *body,
                                polhode_error *why);

#endif
