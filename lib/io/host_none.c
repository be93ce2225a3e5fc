/* For a build with no host files. Nothing opens, so the rest is never reached.
 */
#include "base/fail.h"
#include "io/host.h"

int afsi_host_open(const char *name, enum afsi_host_mode mode, const char *like,
                   struct afsi_device **device)
{
    (void)name, (void)mode, (void)like, (void)device;
    return afsi_no_host_files();
}

int afsi_host_resolve(const char *name, char **resolved)
{
    (void)name, (void)resolved;
    return afsi_no_host_files();
}

int afsi_host_lock(struct afsi_device *device)
{
    (void)device;
    return afsi_no_host_files();
}

int afsi_host_require_named(struct afsi_device *device, const char *name)
{
    (void)device, (void)name;
    return afsi_no_host_files();
}

int afsi_host_take_turn(struct afsi_device *device, enum afsi_turn turn)
{
    (void)device, (void)turn;
    return afsi_no_host_files();
}

void afsi_host_end_turn(struct afsi_device *device)
{
    (void)device;
}

int afsi_host_probe(const char *name, struct afsi_host_entry *entry)
{
    (void)name, (void)entry;
    return afsi_no_host_files();
}

int afsi_host_has_namesake(const char *image, size_t stem)
{
    (void)image, (void)stem;
    return afsi_no_host_files();
}

int afsi_host_measure(struct afsi_device *device)
{
    (void)device;
    return afsi_no_host_files();
}

int afsi_host_rename(struct afsi_device *device, const char *name,
                     struct afsi_device *replaced)
{
    (void)device, (void)name, (void)replaced;
    return afsi_no_host_files();
}

int afsi_host_remove(const char *name)
{
    (void)name;
    return afsi_no_host_files();
}

int afsi_host_sync_name(const char *name)
{
    (void)name;
    return afsi_no_host_files();
}

void afsi_host_expect_use(void *memory, size_t size)
{
    (void)memory, (void)size;
}
