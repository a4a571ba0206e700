/*
 * The C library's look-ups that could open a socket, for a name server, a directory service or the
 * name of an interface. The linker sends the product's calls here: see meson.build.
 */
#include <grp.h>
#include <netdb.h>
#include <string.h>

int fake_getaddrinfo(const char *host, const char *port, const struct addrinfo *hints,
                     struct addrinfo **found) __asm__("__wrap_getaddrinfo");
int real_getaddrinfo(const char *host, const char *port, const struct addrinfo *hints,
                     struct addrinfo **found) __asm__("__real_getaddrinfo");
struct group *fake_getgrnam(const char *name) __asm__("__wrap_getgrnam");

int fake_getaddrinfo(const char *host, const char *port, const struct addrinfo *hints,
                     struct addrinfo **found)
{
	struct addrinfo numeric = *hints;

	numeric.ai_flags |= AI_NUMERICHOST;
	/* An interface's name follows it. */
	return strchr(host, '%') ? EAI_NONAME : real_getaddrinfo(host, port, &numeric, found);
}

struct group *fake_getgrnam(const char *name)
{
	static struct group staff = {.gr_gid = 50};

	return strcmp(name, "staff") == 0 ? &staff : NULL;
}
