/* The public header, as the library's own files include it: its functions are the only symbols exported. */
#ifndef POLHODE_EXPORTED_H
#define POLHODE_EXPORTED_H

#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif
#include "../include/polhode.h"
#ifdef __GNUC__
#pragma GCC visibility pop
#endif

#endif
