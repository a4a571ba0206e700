/* The secret that a network's daemons share. No message here shows any of it. */
#include <ctype.h>
#include <openssl/sha.h>
#include <sys/stat.h>

#include "control/network/network.h"
#include "control/text/file.h"
#include "control/text/quote.h"

#define LEAST_CHARACTERS 32
#define MAX_FILE_SIZE (64 * KIB)
#define MAX_SHOWN_PATH 256

_Static_assert(NETWORK_KEY_SIZE == SHA256_DIGEST_LENGTH, "the key is a SHA-256 digest");

/* Whether there is such a file is left for its reader to say. */
static bool check_file(const char *path, struct error *error)
{
	struct stat status;

	if (stat(path, &status) != 0)
		return true;
	if (!S_ISREG(status.st_mode))
		return fail(error, "%s is not a regular file", QUOTE_PATH(path));
	return !(status.st_mode & (S_IROTH | S_IWOTH)) ||
	       fail(error, "every user may %s %s", status.st_mode & S_IROTH ? "read" : "write",
	            QUOTE_PATH(path));
}

/* White space is no part of the secret, so an editor cannot change it unseen. */
static bool digest_file(const char *path, uint8_t key[NETWORK_KEY_SIZE], struct error *error)
{
	struct text text;
	size_t size = 0;
	size_t characters = 0;

	if (!text_read(&text, path, MAX_FILE_SIZE, error))
		return false;
	for (size_t i = 0; i < text.size; i++) {
		uint8_t byte = text.bytes[i];

		if (isascii(byte) && isspace(byte))
			continue;
		text.bytes[size++] = (char)byte;
		characters += (byte & 0xc0) != 0x80;
	}
	SHA256((const uint8_t *)text.bytes, size, key);
	explicit_bzero(text.bytes, text.size);
	text_free(&text);
	return characters >= LEAST_CHARACTERS ||
	       fail(error, "%s holds %zu characters, and a key needs at least %d", QUOTE_PATH(path),
	            characters, LEAST_CHARACTERS);
}

/* The command is there to be pasted, so it names no path that quotes would not keep whole. */
static void advise(const char *path, struct error *error)
{
	struct error cause = *error;
	bool is_plain =
		strlen(path) <= MAX_SHOWN_PATH && !strchr(path, '\'') && !text_has_control(path);

	error_format(error,
	             "key_file: %s; every node needs the same secret, which this makes: "
	             "head -c 32 /dev/urandom | base64 | install -m 600 /dev/stdin '%s'",
	             cause.text, is_plain ? path : "FILE");
}

bool network_read_key(const struct network *network, uint8_t key[NETWORK_KEY_SIZE],
                      struct error *error)
{
	const char *path = network->key_path;

	if (path && check_file(path, error) && digest_file(path, key, error))
		return true;
	if (!path)
		error_format(error, "a daemon needs one, as in `key_file: network.key`");
	advise(path ?: "network.key", error);
	return network->path && text_blame(network->path, network->key_line, error);
}
