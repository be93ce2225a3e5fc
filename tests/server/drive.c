/*
 * drive IMAGE USER: carry out one operation for each line of input, as that
 * user. Print the server's number for its result, and the quota that is left.
 */
#include <afs/afs.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SIZE = 1 << 20 };

struct command {
    char verb[16];
    char path[256];
    char other[256]; /* a path, an access string or a number */
    size_t size;
};

static int rename_to(const afs_path_t *path, const char *text)
{
    afs_path_t *target;
    int rc = afs_path_new(afs_path_volume(path), text, &target);

    if (rc == AFS_OK)
        rc = afs_rename(path, target, AFS_RENAME_REPLACE);
    afs_path_free(target);
    return rc;
}

static int run_on_path(const afs_path_t *path, const struct command *command)
{
    static uint8_t bytes[MAX_SIZE];
    const uint32_t number = (uint32_t)strtoul(command->other, NULL, 10);
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    const char *verb = command->verb;
    size_t got;
    int rc;

    for (size_t i = 0; i < command->size; i++)
        bytes[i] = (uint8_t)(i * 7 + command->size);
    attrs.load = number;
    attrs.exec = ~number;
    attrs.access = AFS_ACCESS_LOCKED;
    attrs.set = AFS_ATTR_LOAD | AFS_ATTR_EXEC;
    if (strcmp(verb, "save") == 0)
        return afs_write_bytes(path, bytes, command->size, &attrs);
    if (strcmp(verb, "update") == 0)
        return afs_write_at(path, number, bytes, command->size);
    if (strcmp(verb, "load") == 0)
        return afs_read_at(path, 0, bytes, sizeof bytes, &got);
    if (strcmp(verb, "setload") == 0)
        return afs_set_load(path, number);
    if (strcmp(verb, "delete") == 0)
        return afs_unlink(path);
    if (strcmp(verb, "rename") == 0)
        return rename_to(path, command->other);
    attrs.set = AFS_ATTR_ACCESS;
    if (strcmp(verb, "cdir") == 0)
        return afs_mkdir(path, 0, &attrs);
    rc = afs_access_parse(command->other, &attrs.access);
    return rc < 0 ? rc : afs_set_attrs(path, &attrs);
}

static int run(afs_t *fs, const struct command *command)
{
    struct afs_user user = AFS_USER_INIT;
    afs_path_t *path;
    int rc;

    user.name = command->path;
    if (strcmp(command->verb, "newuser") == 0)
        return afs_user_add(fs, &user, 0);
    if (strcmp(command->verb, "remuser") == 0)
        return afs_user_remove(fs, user.name);
    rc = afs_path_new(fs, command->path, &path);
    if (rc == AFS_OK)
        rc = run_on_path(path, command);
    afs_path_free(path);
    return rc;
}

int main(int argc, char **argv)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct command command;
    char size[16];
    afs_t *fs;

    options.user = argc == 3 ? argv[2] : NULL;
    if (argc != 3 || afs_open(argv[1], &options, &fs) < 0)
        return EXIT_FAILURE;
    while (scanf("%15s %255s %255s %15s", command.verb, command.path,
                 command.other, size) == 4) {
        struct afs_user user = AFS_USER_INIT;
        int rc;

        command.size = strtoul(size, NULL, 10) % MAX_SIZE;
        rc = run(fs, &command);
        afs_user_find(fs, options.user, &user);
        printf("%d %lu\n", afs_server_error(rc), (unsigned long)user.quota);
        fflush(stdout);
    }
    return afs_close(fs) < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
