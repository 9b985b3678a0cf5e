/* The name of a member. It is packed here, as damaged bytes would stop at the header's checksum. */
#include "../fuzz.h"

#include <stdio.h>
#include <string.h>

enum { BLOCK = 512, NAME_SIZE = 100, SIZE_AT = 124, CHECKSUM_AT = 148, TYPE_AT = 156 };

static bool check_member(void *user, const abs_member *member)
{
    (void)user;
    char wrapped[2 * NAME_SIZE];
    snprintf(wrapped, sizeof wrapped, "/%s/", member->name);
    const bool climbs = strstr(wrapped, "/../") || strchr(wrapped, '\\');
    REQUIRE(member->name[0] != '/' && (member->fault || !climbs));
    REQUIRE(abs_stem_length(fuzz_context(), member->name) <= strlen(member->name));
    return true;
}

FUZZ_TARGET(member)
{
    char tar[3 * BLOCK] = {[SIZE_AT] = '0', [TYPE_AT] = '0'};
    memcpy(tar, data, size < NAME_SIZE ? size : NAME_SIZE);
    memset(tar + CHECKSUM_AT, ' ', TYPE_AT - CHECKSUM_AT);
    unsigned sum = 0;
    for (size_t i = 0; i < BLOCK; i++)
        sum += (unsigned char)tar[i];
    snprintf(tar + CHECKSUM_AT, TYPE_AT - CHECKSUM_AT, "%06o", sum);
    const abs_status status = abs_walk_archive(fuzz_context(), fuzz_save("a.tar", tar, sizeof tar),
                                               &(abs_visitor){.visit = check_member});
    REQUIRE(status == ABS_OK || !tar[0]);
}
