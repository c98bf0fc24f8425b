/* Telling the caller of polhode_load what went wrong. */
#ifndef POLHODE_REPORT_H
#define POLHODE_REPORT_H

#include "exported.h"

#ifdef __GNUC__
__attribute__((format(printf, 3, 4)))
#endif
/* Fills `why`, whose old message may be among the arguments, and returns `status`. */
polhode_status polhode_report(polhode_error *why, polhode_status status, const char *format, ...);

#endif
