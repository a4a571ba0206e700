/* The sockets that the daemon serves: `listen`, `control` and `http`. */
#include <stdlib.h>
#include <strings.h>

#include "control/config/sections.h"
#include "control/text/file.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define MAX_LISTENERS 256
#define MAX_HTTP_HOSTS 64
#define MAX_SOCKET_PATH (sizeof(((struct sockaddr_un *)0)->sun_path) - 1)

static const char *after_prefix(const char *text, const char *prefix)
{
	return strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : text;
}

/* `text` is what the user wrote for `uri`. */
static bool parse_address(struct value value, const char *text, const char *uri,
                          struct address *address, struct error *error)
{
	return address_parse(uri, true, address, error) || fail_at(error, "%s", QUOTE(text)) ||
	       value_blame(value, error);
}

bool config_read_address(struct value value, struct address *address, struct error *error)
{
	const char *text;

	return value_text(value, &text, error) && parse_address(value, text, text, address, error);
}

int config_compare_addresses(const struct address *left, const struct address *right)
{
	if (left->transport != right->transport)
		return left->transport < right->transport ? -1 : 1;
	return memcmp(&left->local, &right->local, sizeof(left->local));
}

/* One spelling for each socket: links are followed as far as the folders exist. */
static char *canonical_path(const char *path)
{
	char *copy = heap_text(path);
	char *rest = copy;
	char *known = heap_text("");

	while (rest) {
		const char *part = strsep(&rest, "/");

		if (!*part || strcmp(part, ".") == 0)
			continue;
		char *longer = heap_format("%s/%s", strcmp(known, "/") == 0 ? "" : known, part);
		char *real = rest ? realpath(longer, NULL) : NULL;

		free(known);
		known = real ? real : longer;
		if (real)
			free(longer);
	}
	free(copy);
	return known;
}

static bool same_path(const char *left, const char *right)
{
	char *first = canonical_path(left);
	char *second = canonical_path(right);
	bool same = strcmp(first, second) == 0;

	free(first);
	free(second);
	return same;
}

static bool same_socket(const struct address *left, const struct address *right)
{
	if (left->transport == TRANSPORT_UNIX && right->transport == TRANSPORT_UNIX)
		return same_path(left->local.sun_path, right->local.sun_path);
	return address_equal(left, right);
}

/* Whether the daemon could serve at `address`, beside the sockets read so far. */
static bool check_servable(const struct config *config, struct value value,
                           const struct address *address, struct error *error)
{
	const char *path = address->transport == TRANSPORT_UNIX ? address->local.sun_path : NULL;
	unsigned used = 0;

	if (address->transport == TRANSPORT_ETHER)
		return value_fail(value, error,
		                  "ether:// is not listened on; add the device to `ports`");
	if (address_is_multicast(address))
		return value_fail(value, error,
		                  "cannot listen on a multicast address; give one of this host's");
	if (path && path[strlen(path) - 1] == '/')
		return value_fail(value, error, "%s is a folder; add the socket's name",
		                  QUOTE(path));
	for (size_t i = 0; i < config->listener_count; i++)
		if (same_socket(address, &config->listeners[i].address))
			used = config->listeners[i].line;
	if (path && config->control && same_path(path, config->control))
		used = config->control_line;
	return used == 0 ||
	       value_fail(value, error,
	                  "this address is already used on line %u; change or remove one", used);
}

bool config_socket_path(const struct config *config, struct value value, const char *text,
                        char **path, struct error *error)
{
	struct address address = {.transport = TRANSPORT_UNIX};

	*path = text_path_beside(config->path, text);
	if (text[0] == '~')
		return value_fail(value, error, "~ is not expanded; write the whole path");
	if (strlen(*path) > MAX_SOCKET_PATH)
		return value_fail(
			value, error,
			"%s has %zu bytes, and a Unix socket's path has at most %zu; choose a "
			"shorter one",
			QUOTE(*path), strlen(*path), MAX_SOCKET_PATH);
	memcpy(address.local.sun_path, *path, strlen(*path));
	return check_servable(config, value, &address, error);
}

bool config_read_listen(struct value list, void *object, struct error *error)
{
	struct config *config = object;

	config->default_listeners = false;
	config->listeners =
		list_allocate(list, sizeof(*config->listeners), MAX_LISTENERS, NULL, error);
	if (!config->listeners)
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		struct config_listener *listener = &config->listeners[config->listener_count];

		listener->line = value_line(items.item);
		if (!config_read_address(items.item, &listener->address, error) ||
		    !check_servable(config, items.item, &listener->address, error))
			return false;
		config->listener_count++;
	}
	return true;
}

bool config_read_control(struct value value, void *object, struct error *error)
{
	struct config *config = object;
	const char *text;
	char *path;

	if (!value_text(value, &text, error))
		return false;
	text = after_prefix(text, "unix://");
	if (value_is_off(value) || strstr(text, "://"))
		return value_fail(
			value, error,
			"expected a Unix socket's path, such as /run/larder/control.sock, not "
			"%s",
			QUOTE(text));
	bool valid = config_socket_path(config, value, text, &path, error);

	config->control = path;
	config->control_line = value_line(value);
	return valid;
}

bool config_read_http(struct value value, void *object, struct error *error)
{
	struct config *config = object;
	const char *text;

	if (value_is_off(value))
		return true;
	if (!value_text(value, &text, error))
		return false;
	const char *host = after_prefix(text, "http://");
	const char *colon = strrchr(host, ':');

	/* Without a port, the address would take NDN's. */
	if (!colon || strchr(colon, ']') || strstr(host, "://"))
		return value_fail(value, error,
		                  "expected HOST:PORT, such as 127.0.0.1:9363, or off, not %s",
		                  QUOTE(text));
	char *uri = heap_format("tcp://%s", host);

	config->http = heap_zeroed(sizeof(*config->http));
	config->http->line = value_line(value);
	bool valid = parse_address(value, text, uri, &config->http->address, error);

	free(uri);
	return valid && check_servable(config, value, &config->http->address, error);
}

bool config_read_http_hosts(struct value list, void *object, struct error *error)
{
	static const char allowed[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";
	struct config *config = object;

	config->http_hosts =
		list_allocate(list, sizeof(*config->http_hosts), MAX_HTTP_HOSTS, NULL, error);
	if (!config->http_hosts)
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		const char *text;

		if (!value_text(items.item, &text, error))
			return false;
		if (text[strspn(text, allowed)])
			return value_fail(
				items.item, error,
				"expected a host's name alone, such as edge-1.example.net, not %s",
				QUOTE(text));
		config->http_hosts[config->http_host_count++] = heap_text(text);
	}
	return true;
}
