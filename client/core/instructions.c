#include "instructions.h"

#include <string.h>

Instructions instructions = BASELINE;

const char *select_instructions(const char *limit) {
    static const char *const names[] = {"baseline", "avx2", "avx512"};
    Instructions widest = has_avx512() ? AVX512 : has_avx2() ? AVX2 : BASELINE;
    for (int set = BASELINE; limit && set < (int)widest; set++)
        if (!strcmp(limit, names[set])) widest = (Instructions)set;
    instructions = widest;
    return names[widest];
}
