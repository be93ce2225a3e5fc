/*
 * host.h for a build with no host files. Every open fails, so the calls that
 * take a handle are never reached.
 */
#include "base/fail.h"
#include "bulk/host.h"

const char afsi_hostfs_list_separator = ':';

const char *afsi_hostfs_leaf(const char *path)
{
    return path;
}

int afsi_hostfs_variable(const char *name, char **value)
{
    (void)name;
    *value = NULL;
    return afsi_no_host_files();
}

int afsi_hostfs_kind(afsi_handle folder, const char *name, bool follow)
{
    (void)folder, (void)name, (void)follow;
    return afsi_no_host_files();
}

int afsi_hostfs_close(afsi_handle handle)
{
    (void)handle;
    return afsi_no_host_files();
}

int afsi_hostfs_open(afsi_handle folder, const char *name, uint32_t kind,
                     afsi_handle *handle, struct afsi_host_info *info)
{
    (void)folder, (void)name, (void)kind, (void)handle, (void)info;
    return afsi_no_host_files();
}

int afsi_hostfs_list(afsi_handle folder, afs_source_add_fn add, void *list)
{
    (void)folder, (void)add, (void)list;
    return afsi_no_host_files();
}

int afsi_hostfs_describe(afsi_handle file, struct afsi_host_info *info)
{
    (void)file, (void)info;
    return afsi_no_host_files();
}

int afsi_hostfs_read(afsi_handle file, uint64_t offset, void *data, size_t size,
                     size_t *done)
{
    (void)file, (void)offset, (void)data, (void)size, (void)done;
    return afsi_no_host_files();
}

bool afsi_hostfs_has_attributes(afsi_handle handle)
{
    (void)handle;
    return false;
}

int afsi_hostfs_get_attribute(afsi_handle handle, const char *name, char *value,
                              size_t size)
{
    (void)handle, (void)name, (void)value, (void)size;
    return afsi_no_host_files();
}

int afsi_hostfs_enter(afsi_handle parent, const char *name, bool make,
                      afsi_handle *folder)
{
    (void)parent, (void)name, (void)make, (void)folder;
    return afsi_no_host_files();
}

int afsi_hostfs_create(afsi_handle folder, const char *name, afsi_handle *file)
{
    (void)folder, (void)name, (void)file;
    return afsi_no_host_files();
}

int afsi_hostfs_delete(afsi_handle folder, const char *name)
{
    (void)folder, (void)name;
    return afsi_no_host_files();
}

int afsi_hostfs_write(afsi_handle file, uint64_t offset, const void *data,
                      size_t size)
{
    (void)file, (void)offset, (void)data, (void)size;
    return afsi_no_host_files();
}

int afsi_hostfs_set_attribute(afsi_handle handle, const char *name,
                              const char *value)
{
    (void)handle, (void)name, (void)value;
    return afsi_no_host_files();
}

int afsi_hostfs_set_time(afsi_handle handle, int64_t seconds,
                         uint32_t nanoseconds)
{
    (void)handle, (void)seconds, (void)nanoseconds;
    return afsi_no_host_files();
}
