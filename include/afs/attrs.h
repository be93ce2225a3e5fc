/**
 * @file
 * Attributes: access, addresses and dates.
 *
 * A date is the decimal number YYYYMMDD, and a time is hhmmss. Neither has a
 * zone. Discs hold impossible dates too, such as 19810000, and they are
 * reported as they are.
 */
#ifndef AFS_ATTRS_H
#define AFS_ATTRS_H

#include <afs/base.h>

AFS_BEGIN_DECLS

/** Access bits. The low byte is that of an Acorn directory entry. */
enum afs_access {
    AFS_ACCESS_PUBLIC_READ = 0x01,     /**< R after the slash. */
    AFS_ACCESS_PUBLIC_WRITE = 0x02,    /**< W after the slash. */
    AFS_ACCESS_OWNER_READ = 0x04,      /**< R. */
    AFS_ACCESS_OWNER_WRITE = 0x08,     /**< W. */
    AFS_ACCESS_LOCKED = 0x10,          /**< L: no delete, rename or replace. */
    AFS_ACCESS_DIRECTORY = 0x20,       /**< D: always follows the object. */
    AFS_ACCESS_OWNER_EXECUTE = 0x100,  /**< E. */
    AFS_ACCESS_PUBLIC_EXECUTE = 0x200, /**< E after the slash. */
    AFS_ACCESS_HIDDEN = 0x400,         /**< H. */
    AFS_ACCESS_SYSTEM = 0x800,         /**< S. */
    AFS_ACCESS_ARCHIVE = 0x1000        /**< A. */
};

/** Ways to hold access in a byte. */
enum afs_access_layout {
    AFS_LAYOUT_DISC = 0,   /**< Directory entries and Econet packets. */
    AFS_LAYOUT_OSFILE = 1, /**< OSFILE, `.inf` sidecars and ZIP files. */
    AFS_LAYOUT_BRIDGE = 2  /**< PiEconetBridge's `perm`. */
};

/** Which fields of struct afs_attrs count. */
enum afs_attr {
    AFS_ATTR_LOAD = 1 << 0,   /**< afs_attrs::load. */
    AFS_ATTR_EXEC = 1 << 1,   /**< afs_attrs::exec. */
    AFS_ATTR_ACCESS = 1 << 2, /**< afs_attrs::access. */
    AFS_ATTR_DATE = 1 << 3,   /**< afs_attrs::date and afs_attrs::time. */
    AFS_ATTR_ALL = 0xF,       /**< The four above. */
    /**
     * The values are copied from elsewhere: store the nearest that the format
     * holds, and refuse none. Impossible dates and odd access bits are kept.
     */
    AFS_ATTR_COPIED = 1 << 16
};

/** Attributes to give an object. */
struct afs_attrs {
    uint32_t struct_size; /**< Set by AFS_ATTRS_INIT. */
    uint32_t set;         /**< Any of enum afs_attr. */
    uint32_t load;        /**< Load address. */
    uint32_t exec;        /**< Execution address. */
    uint32_t access;      /**< Any of enum afs_access. */
    uint32_t date;        /**< YYYYMMDD. */
    uint32_t time;        /**< hhmmss. */
};

/** Initialiser for struct afs_attrs. */
#define AFS_ATTRS_INIT AFS_STRUCT_INIT(afs_attrs)

/** Room for any access string and its terminator. */
#define AFS_ACCESS_BUFFER 32

/**
 * Parse an access string such as `LWR/R` or `D/`, in either case.
 * @param[in]  text    The string. The slash is required.
 * @param[out] access  The bits.
 * @return AFS_OK or AFS_ERR_BAD_ACCESS.
 * @since 1.0
 */
AFS_API int afs_access_parse(const char *text, uint32_t *access);

/**
 * Write an access string. A directory shows no read or write letters.
 * @param[in]  access  The bits.
 * @param[out] text    Room for AFS_ACCESS_BUFFER bytes.
 * @return @p text.
 * @since 1.0
 */
AFS_API char *afs_access_text(uint32_t access, char *text);

/**
 * Pack access bits into a byte, dropping those that the layout lacks.
 * @param[in] access  The bits.
 * @param[in] layout  One of enum afs_access_layout.
 * @return The byte; 0 for an unknown layout.
 * @since 1.0
 */
AFS_API uint8_t afs_access_pack(uint32_t access, uint32_t layout);

/**
 * Unpack an access byte, dropping bits that mean nothing.
 * @param[in] byte    The byte.
 * @param[in] layout  One of enum afs_access_layout.
 * @return The bits; 0 for an unknown layout.
 * @since 1.0
 */
AFS_API uint32_t afs_access_unpack(uint8_t byte, uint32_t layout);

/**
 * Parse a real date written as YYYY-MM-DD.
 * @param[in]  text  The string.
 * @param[out] date  YYYYMMDD.
 * @return AFS_OK or AFS_ERR_BAD_DATE.
 * @since 1.0
 */
AFS_API int afs_date_parse(const char *text, uint32_t *date);

/**
 * Pack a date into Acorn's 16 bits.
 * @param[in] date  YYYYMMDD. Outside 1981 to 2108, the nearest is used.
 * @return The word, which a disc stores low byte first.
 * @since 1.0
 */
AFS_API uint16_t afs_date_pack(uint32_t date);

/**
 * Unpack Acorn's 16-bit date. afs_date_pack() gives the same word back.
 * @param[in] packed  The word.
 * @return YYYYMMDD, which may be impossible.
 * @since 1.0
 */
AFS_API uint32_t afs_date_unpack(uint16_t packed);

/**
 * Count the seconds from 1970 to a date and time, with no zone applied.
 * @param[in] date  YYYYMMDD. An impossible month or day becomes the nearest.
 * @param[in] time  hhmmss.
 * @return The seconds, negative before 1970.
 * @since 1.0
 */
AFS_API int64_t afs_date_to_seconds(uint32_t date, uint32_t time);

/**
 * The reverse of afs_date_to_seconds(), held to the years 1 to 9999.
 * @param[in]  seconds  Since 1970.
 * @param[out] time     hhmmss; may be NULL.
 * @return YYYYMMDD.
 * @since 1.0
 */
AFS_API uint32_t afs_date_from_seconds(int64_t seconds, uint32_t *time);

AFS_END_DECLS

#endif
