#include "members.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <string.h>
#include <unistd.h>

enum { BLOCK_SIZE = 1 << 16 };

typedef struct {
    abs_job *job;
    const abs_visitor *visitor;
    struct archive *archive;
    bool is_zip;
    int file;
    char block[BLOCK_SIZE];
} reading;

static abs_status damaged(const reading *r)
{
    const char *reason = archive_error_string(r->archive);
    return abs_job_fail(r->job, "cannot be unpacked: %s", reason ? reason : "it is truncated");
}

static int64_t read_member(void *source, void *buffer, size_t capacity)
{
    const reading *r = source;
    const la_ssize_t size = archive_read_data(r->archive, buffer, capacity);
    if (size < 0)
        damaged(r);
    return size < 0 ? -1 : size;
}

static bool visit(reading *r, struct archive_entry *entry)
{
    const char *name = archive_entry_pathname(entry), *twin = archive_entry_hardlink(entry);
    const la_int64_t size = archive_entry_size(entry);
    abs_member member = {.name = name ? name : "?",
                         .twin = twin,
                         .is_regular = twin || archive_entry_filetype(entry) == AE_IFREG,
                         .size = size > 0 ? (uint64_t)size : 0,
                         .read = read_member,
                         .source = r};
    if (!name)
        member.fault = "has a name that cannot be decoded";
    else if (archive_entry_is_data_encrypted(entry))
        member.fault = "is encrypted; unpack the archive first";
    return archive_entry_filetype(entry) == AE_IFDIR ||
           r->visitor->visit(r->visitor->user, &member);
}

static abs_status visit_all(reading *r)
{
    for (;;) {
        struct archive_entry *entry = NULL;
        const int result = archive_read_next_header(r->archive, &entry);
        if (result == ARCHIVE_EOF)
            return ABS_OK;
        if (result != ARCHIVE_OK && result != ARCHIVE_WARN)
            return damaged(r);
        if (!visit(r, entry))
            return ABS_OK;
    }
}

static la_ssize_t read_block(struct archive *archive, void *user, const void **block)
{
    reading *r = user;
    const ssize_t size = read(r->file, r->block, sizeof r->block);
    if (size < 0)
        archive_set_error(archive, errno, "%s", strerror(errno));
    else if (r->visitor->advance)
        r->visitor->advance(r->visitor->user, (size_t)size);
    *block = r->block;
    return size;
}

static la_int64_t seek(struct archive *archive, void *user, la_int64_t offset, int whence)
{
    (void)archive;
    const off_t position = lseek(((const reading *)user)->file, offset, whence);
    return position < 0 ? ARCHIVE_FATAL : position;
}

static int open_archive(reading *r, const abs_input *input)
{
    archive_read_support_filter_gzip(r->archive);
    archive_read_support_filter_bzip2(r->archive);
    archive_read_support_filter_xz(r->archive);
    archive_read_support_filter_zstd(r->archive);
    /* Going by the directory at the end, so that a file cut short does not pass for whole. */
    archive_read_support_format_zip_seekable(r->archive);
    archive_read_support_format_7zip(r->archive);
    archive_read_support_format_tar(r->archive);
    if (input)
        return archive_read_open_memory(r->archive, abs_input_data(input), abs_input_size(input));
    archive_read_set_seek_callback(r->archive, seek);
    return archive_read_open(r->archive, r, NULL, read_block, NULL);
}

/* With a NULL `input`, it reads the file. */
static abs_status walk(reading *r, const abs_input *input)
{
    /* The library gives names in the locale's encoding, and in "C" it gives none but ASCII. */
    const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0), outer = uselocale(utf8);
    abs_status status = ABS_FAILED;
    r->archive = archive_read_new();
    if (!r->archive)
        abs_job_out_of_memory(r->job);
    else if (open_archive(r, input) == ARCHIVE_OK)
        status = visit_all(r);
    else if (r->is_zip)
        abs_job_fail(r->job, "is truncated: its zip directory is missing");
    else
        damaged(r);
    archive_read_free(r->archive);
    uselocale(outer);
    if (utf8)
        freelocale(utf8);
    return status;
}

abs_status walk_file(abs_job *job, const char *path, const abs_visitor *visitor)
{
    reading r = {job, visitor, .file = open(path, O_RDONLY | O_CLOEXEC)};
    if (r.file < 0)
        return abs_job_fail(job, "cannot open: %s", strerror(errno));
    r.is_zip = pread(r.file, r.block, 2, 0) == 2 && memcmp(r.block, "PK", 2) == 0;
    const abs_status status = walk(&r, NULL);
    close(r.file);
    return status;
}

abs_status walk_input(abs_job *job, const abs_input *input, const abs_visitor *visitor)
{
    reading r = {job, visitor,
                 .is_zip =
                     abs_input_size(input) >= 2 && memcmp(abs_input_data(input), "PK", 2) == 0};
    return walk(&r, input);
}
