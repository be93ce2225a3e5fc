/* Host files for the tests. */
#include "support/support.h"

#include <dirent.h>
#include <sys/stat.h>
#include <unistd.h>

static char *folder;

#ifdef _WIN32
#define TEMP_VARIABLE "TEMP"

static char *mkdtemp(char *name)
{
    return _mktemp(name) && mkdir(name) == 0 ? name : NULL;
}
#else
#define TEMP_VARIABLE "TMPDIR"
#endif

static void remove_tree(const char *name)
{
    const struct dirent *entry;
    DIR *dir;

    if (unlink(name) == 0)
        return;
    chmod(name, 0700);
    dir = opendir(name);
    while (dir && (entry = readdir(dir)))
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            remove_tree(text("%s/%s", name, entry->d_name));
    if (dir)
        closedir(dir);
    rmdir(name);
}

static void remove_folder(void *name)
{
    remove_tree(name);
    folder = NULL;
}

char *temp_name(const char *leaf)
{
    const char *base = getenv(TEMP_VARIABLE);

    if (!folder) {
        folder = text("%s/afs-test-XXXXXX", base ? base : "/tmp");
        ck_assert_ptr_nonnull(mkdtemp(folder));
        later(remove_folder, folder);
    }
    return text("%s/%s", folder, leaf);
}

char *data_name(const char *leaf)
{
    const char *base = getenv("AFS_TEST_DATA");

    ck_assert_msg(base, "set AFS_TEST_DATA to the tests/data folder");
    return text("%s/%s", base, leaf);
}

char *disc_name(const char *leaf)
{
    const char *base = getenv("AFS_TEST_DISCS");

    return text("%s/%s", base ? base : "tests/discs", leaf);
}

uint8_t *load_host_file(const char *name, size_t *size)
{
    FILE *file = fopen(name, "rb");
    uint8_t *bytes;

    ck_assert_msg(file, "cannot read %s", name);
    fseek(file, 0, SEEK_END);
    *size = (size_t)ftell(file);
    rewind(file);
    bytes = scratch(*size);
    ck_assert_uint_eq(fread(bytes, 1, *size, file), *size);
    fclose(file);
    return bytes;
}

void save_host_file(const char *name, const void *data, size_t size)
{
    FILE *file = fopen(name, "wb");

    ck_assert_msg(file, "cannot write %s", name);
    ck_assert_uint_eq(fwrite(data, 1, size, file), size);
    ck_assert_int_eq(fclose(file), 0);
}

void keep_for_server(const char *name, const void *bytes, size_t size)
{
    const char *keep = getenv("AFS_TEST_KEEP");

    if (keep && *keep)
        save_host_file(text("%s/%s", keep, name), bytes, size);
}
