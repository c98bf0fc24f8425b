#include "report.h"

#include <stdarg.h>
#include <stdio.h>

polhode_status polhode_report(polhode_error *why, polhode_status status, const char *format, ...) {
    polhode_error new = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(new.message, sizeof new.message, format, arguments);
    va_end(arguments);
    *why = new;
    return status;
}
