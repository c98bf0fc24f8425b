/* A URL's message, by way of the cache file. */
#ifndef POLHODE_REMOTE_H
#define POLHODE_REMOTE_H

#include "keys.h"

/* As polhode_load. No argument is NULL. */
polhode_status polhode_load_url(const char *url, const polhode_options *options, const Keys *keys,
                                polhode_earth **earth, polhode_error *why);

#endif
