#include "format/format.h"
#include "io/host.h"

int64_t afsi_clock(void)
{
    const char *epoch = getenv("SOURCE_DATE_EPOCH");
    char *end = NULL;
    int64_t seconds = epoch ? strtoll(epoch, &end, 10) : 0;

    return !epoch || end == epoch || *end ? afsi_host_local_time() : seconds;
}
