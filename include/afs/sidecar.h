/**
 * @file
 * How a host keeps a disc's names and attributes. Nothing here touches a file.
 */
#ifndef AFS_SIDECAR_H
#define AFS_SIDECAR_H

#include <afs/attrs.h>

AFS_BEGIN_DECLS

/** Where attributes go on a host. The numbers never change. */
enum afs_scheme {
    /** For export, AFS_SCHEME_INF. It also ends a list of schemes. */
    AFS_SCHEME_DEFAULT = 0,
    /** Nowhere but the host's own modification time. */
    AFS_SCHEME_NONE = 1,
    /** `NAME.inf`, which alone keeps everything. */
    AFS_SCHEME_INF = 2,
    /** PiEconetBridge's `NAME.inf`. */
    AFS_SCHEME_BRIDGE = 3,
    /** The same as `NAME:inf`, for its `infcolon` option. */
    AFS_SCHEME_BRIDGE_COLON = 4,
    /** Extended attributes whose names start with `user.acorn`. */
    AFS_SCHEME_XATTR = 5,
    /** PiEconetBridge's extended attributes, which start with `user.econet`. */
    AFS_SCHEME_XATTR_BRIDGE = 6,
    /** `NAME,ffb`. Export falls back on the next if that would lose bits. */
    AFS_SCHEME_SUFFIX_TYPE = 7,
    /** `NAME,1900-8023`. */
    AFS_SCHEME_SUFFIX_MOS = 8,
    /** `NAME,00001900,00008023`. */
    AFS_SCHEME_SUFFIX_ADDRESSES = 9,
    /** `NAME,lxa`, with the addresses after the data. */
    AFS_SCHEME_SUFFIX_LXA = 10
};

/** Which fields of struct afs_sidecar count, beside its attributes. */
enum afs_sidecar_field {
    AFS_SIDECAR_LENGTH = 1 << 8, /**< afs_sidecar::length. */
    AFS_SIDECAR_CRC16 = 1 << 9,  /**< afs_sidecar::crc16. */
    AFS_SIDECAR_CRC32 = 1 << 10  /**< afs_sidecar::crc32. */
};

/** What a sidecar says. */
struct afs_sidecar {
    uint32_t struct_size; /**< Set by AFS_SIDECAR_INIT. */
    /** Any of AFS_ATTR_ALL and enum afs_sidecar_field. */
    uint32_t set;
    uint32_t scheme;  /**< AFS_SCHEME_INF or AFS_SCHEME_BRIDGE. */
    uint32_t load;    /**< Load address. */
    uint32_t exec;    /**< Execution address. */
    uint32_t access;  /**< Any of enum afs_access. */
    uint32_t date;    /**< YYYYMMDD. */
    uint32_t time;    /**< hhmmss. */
    uint32_t crc16;   /**< CRC-16/XMODEM of the data. */
    uint32_t crc32;   /**< CRC-32 of the data, as in a ZIP file. */
    uint32_t owner;   /**< The bridge's number for the owner. */
    uint32_t home_of; /**< The bridge's user whose root directory this is. */
    uint64_t length;  /**< Bytes of data. */
};

/** Initialiser for struct afs_sidecar. */
#define AFS_SIDECAR_INIT AFS_STRUCT_INIT(afs_sidecar)

/** Room for any sidecar that afs_sidecar_format() writes. */
#define AFS_SIDECAR_BUFFER 4096

/**
 * Parse a sidecar in any dialect, as bytes, UTF-8 or UTF-16. Only its first
 * line that is not blank counts. An empty one is valid, and sets nothing.
 * @param[in]  data       The file's contents; may be NULL if @p size is 0.
 * @param[in]  size       Their length.
 * @param[in]  scheme     AFS_SCHEME_INF or AFS_SCHEME_BRIDGE to force that
 *                        reading, or AFS_SCHEME_DEFAULT to tell by content.
 * @param[in]  host_name  The name of the file described, which settles a line
 *                        that suits both readings. May be NULL.
 * @param[out] sidecar    What it says.
 * @param[out] name       The name in it, as raw bytes; empty if it has none.
 * @param[in]  name_size  Room in @p name, such as AFS_NAME_BUFFER.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_SIDECAR  The message says what is wrong with it.
 * @since 1.0
 */
AFS_API int afs_sidecar_parse(const void *data, size_t size, uint32_t scheme,
                              const char *host_name,
                              struct afs_sidecar *sidecar, char *name,
                              size_t name_size);

/**
 * Write a sidecar: one line of ASCII, with its line feed. An address or length
 * that is not set is written as 0 if a later field needs its place filled.
 * @param[in]  sidecar  What to say, and in which scheme.
 * @param[in]  name     The name on the disc; for the bridge, may be NULL.
 * @param[out] text     The line, terminated.
 * @param[in]  size     Room in @p text, such as AFS_SIDECAR_BUFFER.
 * @return The line's length, or a negative code.
 * @since 1.0
 */
AFS_API int afs_sidecar_format(const struct afs_sidecar *sidecar,
                               const char *name, char *text, size_t size);

/** The ID of Acorn's extra field in a ZIP file. */
#define AFS_ZIP_EXTRA_ID 0x4341

/**
 * Read the addresses and access from Acorn's extra field in a ZIP file.
 * @param[in]  data   The field after its ID and length, so from `ARC0` on.
 * @param[in]  size   Its length.
 * @param[out] attrs  What it says.
 * @return AFS_OK, or AFS_ERR_SIDECAR if it is not such a field.
 * @since 1.0
 */
AFS_API int afs_zip_extra_parse(const void *data, size_t size,
                                struct afs_attrs *attrs);

/**
 * How names are spelled on a host. Characters are exchanged only on discs that
 * part their paths with dots. `%XX` stands for any byte that would not do.
 */
enum afs_naming {
    /** What suits the scheme; without one, AFS_NAMING_PORTABLE. */
    AFS_NAMING_DEFAULT = 0,
    /**
     * Safe on Windows too. `/?<>` become `.#$^`, and a name that import would
     * take for a sidecar, a suffix or junk is disguised.
     */
    AFS_NAMING_PORTABLE = 1,
    /** The same without disguises, as suits a mounted disc. */
    AFS_NAMING_PLAIN = 2,
    /**
     * As in b-em and Disc Image Manager. `+=;#` become `&@%?` too, and `=XX`
     * takes the place of `%XX`.
     */
    AFS_NAMING_BEM = 3,
    /** As in BeebLink, which writes `#XX`. */
    AFS_NAMING_BEEBLINK = 4,
    /** As in PiEconetBridge, where `/` becomes `:`. */
    AFS_NAMING_BRIDGE = 5,
    /** As with its `infcolon` option, where a slash becomes a dot. */
    AFS_NAMING_BRIDGE_COLON = 6
};

/**
 * Spell a name for a host. The result is UTF-8, has no slash, and is never `.`
 * or `..`. afs_name_from_host() reverses it exactly.
 * @param[in]  fs      The volume that has the name.
 * @param[in]  name    One name, as raw bytes.
 * @param[in]  naming  One of enum afs_naming.
 * @param[out] host    The result.
 * @param[in]  size    Room in @p host. Three bytes for each in @p name, and
 *                     one more, are always enough.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_LIMIT  There is too little room.
 * @since 1.0
 */
AFS_API int afs_name_to_host(afs_t *fs, const char *name, uint32_t naming,
                             char *host, size_t size);

/**
 * Find the name that a host's name stands for. The volume may still refuse
 * it: see afs_name_check() and afs_name_fit().
 * @param[in]  fs      The volume.
 * @param[in]  host    One name on the host.
 * @param[in]  naming  One of enum afs_naming.
 * @param[out] name    The result, as raw bytes.
 * @param[in]  size    Room in @p name. As much as @p host takes is enough.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_LIMIT  There is too little room.
 * @since 1.0
 */
AFS_API int afs_name_from_host(afs_t *fs, const char *host, uint32_t naming,
                               char *name, size_t size);

AFS_END_DECLS

#endif
