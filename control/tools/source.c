#include "control/tools/source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "control/tools/meter.h"
#include "control/tools/process.h"
#include "lookup/base/memory.h"

#define BLOCK_SIZE (64 * KIB)
#define NO_BLOCK UINT64_MAX

static uint64_t checksum(const struct source *source, size_t size)
{
	return name_hash_step(&source->key, source->key.root ^ size, source->block, size);
}

/* Reads until `wanted` bytes are in the block or the input ends. */
static bool read_block(struct source *source, int fd, size_t wanted, size_t *size,
                       struct error *error)
{
	for (*size = 0; *size < wanted;) {
		ssize_t count = read(fd, source->block + *size, wanted - *size);

		if (count == 0)
			break;
		if (count > 0)
			*size += count;
		else if (errno == EAGAIN && !process_is_stopping())
			process_wait(&(struct pollfd){fd, POLLIN, 0}, NEVER_NS);
		else
			return fail(error, "cannot read %s: %s", source->label.text,
			            strerror(errno));
	}
	return true;
}

/* /tmp is often memory, and /var/tmp is not. */
static const char *spool_folder(void)
{
	const char *folder = getenv("TMPDIR");

	return folder && *folder ? folder : "/var/tmp";
}

static bool refuse_spool(const struct source *source, struct error *error)
{
	return fail(error, "cannot keep a copy of %s in %s: %s; set TMPDIR to another folder",
	            source->label.text, QUOTE_PATH(spool_folder()), strerror(errno));
}

static bool open_spool(struct source *source, struct error *error)
{
	char *path = heap_format("%s/larder-XXXXXX", spool_folder());

	source->fd = mkostemp(path, O_CLOEXEC);

	bool opened = source->fd >= 0 || refuse_spool(source, error);

	if (opened)
		unlink(path);
	free(path);
	return opened;
}

/* Passes over the whole blocks of a hole in the file, which hold zeros and need no reading. */
static void skip_hole(struct source *source, uint64_t file_size)
{
	off_t found = lseek(source->fd, (off_t)source->size, SEEK_DATA);
	uint64_t hole_end = found >= 0 ? (uint64_t)found : errno == ENXIO ? file_size : 0;

	if (source->size + source->block_size <= hole_end) {
		memset(source->block, 0, source->block_size);

		uint64_t sum = checksum(source, source->block_size);

		for (; source->size + source->block_size <= hole_end;
		     source->size += source->block_size)
			tlv_write_bytes(&source->checksums, &sum, sizeof(sum));
	}
	lseek(source->fd, (off_t)source->size, SEEK_SET);
}

/* Reads all of the input, and copies it if it is not the source's own descriptor. */
static bool scan(struct source *source, int input, uint64_t expected, struct error *error)
{
	struct meter meter = meter_start("Read", !isatty(input));
	size_t size = source->block_size;
	bool good = true;

	while (good && size == source->block_size) {
		if (input == source->fd)
			skip_hole(source, expected);
		good = read_block(source, input, source->block_size, &size, error) &&
		       (input == source->fd || process_write(source->fd, source->block, size) ||
		        refuse_spool(source, error));

		uint64_t sum = checksum(source, size);

		tlv_write_bytes(&source->checksums, &sum, sizeof(sum));
		source->size += size;
		meter_show(&meter, process_now_ns(), source->size, expected);
	}
	meter_clear(&meter);
	return good;
}

static bool is_unchanged(const struct source *source, int fd, const struct stat *before,
                         struct error *error)
{
	struct stat now;

	return (fstat(fd, &now) == 0 && now.st_size == before->st_size &&
	        now.st_mtim.tv_sec == before->st_mtim.tv_sec &&
	        now.st_mtim.tv_nsec == before->st_mtim.tv_nsec) ||
	       fail(error, "%s changed while it was being read; try again when it is complete",
	            source->label.text);
}

bool source_open(struct source *source, const char *path, size_t segment_size, struct error *error)
{
	size_t block_size = BLOCK_SIZE / segment_size * segment_size;
	struct stat status;

	*source = (struct source){.label = quote_path(path ? path : "standard input"),
	                          .segment_size = segment_size,
	                          .block_size = block_size,
	                          .key = {process_random(), process_random()},
	                          .block = heap_zeroed(block_size + TLV_SLACK),
	                          .block_number = NO_BLOCK};

	int input = path ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);

	source->fd = input;
	if (input < 0 || fstat(input, &status) != 0)
		return fail(error, "cannot read %s: %s", source->label.text, strerror(errno));

	/* Files in /proc and /sys are made anew for each reader, and have no blocks. */
	bool is_file = S_ISREG(status.st_mode);
	bool is_lasting = is_file && (status.st_blocks > 0 || status.st_size > (off_t)BLOCK_SIZE) &&
	                  lseek(input, 0, SEEK_CUR) == 0;
	bool good = (is_lasting || open_spool(source, error)) &&
	            scan(source, input, is_file ? status.st_size : 0, error) &&
	            (!is_file || is_unchanged(source, input, &status, error));

	if (!is_lasting)
		close(input);
	return good;
}

void source_close(struct source *source)
{
	if (source->fd >= 0)
		close(source->fd);
	tlv_writer_free(&source->checksums);
	free(source->block);
}

uint64_t source_segments(const struct source *source)
{
	return source->size == 0 ? 1 : (source->size - 1) / source->segment_size + 1;
}

static bool load_block(struct source *source, uint64_t number, struct error *error)
{
	uint64_t start = number * source->block_size;
	size_t wanted = RTE_MIN(source->block_size, source->size - start);
	size_t size;

	source->block_number = NO_BLOCK;
	lseek(source->fd, (off_t)start, SEEK_SET);
	if (!read_block(source, source->fd, wanted, &size, error))
		return false;
	if (size != wanted ||
	    checksum(source, size) != load64(source->checksums.bytes + number * sizeof(uint64_t)))
		return fail(error,
		            "%s changed while it was being served; put it again to publish a new "
		            "version",
		            source->label.text);
	source->block_number = number;
	return true;
}

bool source_read(struct source *source, uint64_t segment, struct tlv *content, struct error *error)
{
	uint64_t start = segment * source->segment_size;
	uint64_t number = start / source->block_size;

	*content = (struct tlv){.length = RTE_MIN(source->segment_size, source->size - start),
	                        .value = source->block + start % source->block_size};
	return number == source->block_number || load_block(source, number, error);
}
