/**
 * @file
 * Handles, the version, and the convention for public structs.
 */
#ifndef AFS_BASE_H
#define AFS_BASE_H

#include <stddef.h>
#include <stdint.h>

#define AFS_VERSION_MAJOR 1 /**< Never changes within this ABI. */
#define AFS_VERSION_MINOR 1 /**< Rises when the API grows. */
#define AFS_VERSION_PATCH 0 /**< Rises with each fix. */

/** @cond */
#if defined(__GNUC__) && !defined(_WIN32)
#define AFS_API __attribute__((visibility("default")))
#else
#define AFS_API
#endif

#ifdef __cplusplus
#define AFS_BEGIN_DECLS extern "C" {
#define AFS_END_DECLS }
extern "C++" {
template <typename T> inline T afs_sized_struct()
{
    T value = T();
    value.struct_size = sizeof value;
    return value;
}
}
#define AFS_STRUCT_INIT(tag) afs_sized_struct<struct tag>()
#else
#define AFS_BEGIN_DECLS
#define AFS_END_DECLS
/* clang-format off */
#define AFS_STRUCT_INIT(tag) {.struct_size = sizeof(struct tag)}
/* clang-format on */
#endif
/** @endcond */

AFS_BEGIN_DECLS

/**
 * @page structs Public structs
 * Every public struct starts with `struct_size`, which its `_INIT` macro sets,
 * and grows only at the end. Zero in any other field means the default.
 *
 * A struct shorter than the library knows is read as if padded with zeros. A
 * longer one is accepted if the surplus is zero; otherwise the call gives
 * AFS_ERR_UNSUPPORTED rather than ignore a request. A struct that the library
 * fills needs its `_INIT` macro too: no more than `struct_size` is written.
 */

/** An open volume. */
typedef struct afs afs_t;

/** An immutable name, bound to a volume. */
typedef struct afs_path afs_path_t;

/**
 * The version of the library in use, such as "1.0.0".
 * @return A static string.
 * @since 1.0
 */
AFS_API const char *afs_version(void);

/**
 * Release memory that the library allocated for the caller.
 * @param[in] memory  The memory, or NULL.
 * @since 1.0
 */
AFS_API void afs_free(void *memory);

AFS_END_DECLS

#endif
