#include "control/text/utf8.h"

static size_t size_of(uint32_t character)
{
	return 1U + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
}

size_t utf8_read(const char *at, const char *end, uint32_t *character)
{
	if (at >= end)
		return 0;
	uint8_t lead = (uint8_t)*at;

	*character = lead;
	if (lead < 0x80)
		return 1;
	size_t size = 2U + (lead >= 0xe0) + (lead >= 0xf0);

	if (lead < 0xc0 || lead >= 0xf8 || size > (size_t)(end - at))
		return 0;
	*character = lead & (0x7fU >> size);
	for (size_t i = 1; i < size; i++) {
		if (!utf8_continues(at[i]))
			return 0;
		*character = *character << 6 | ((uint8_t)at[i] & 0x3f);
	}
	return unicode_is_valid(*character) && size_of(*character) == size ? size : 0;
}

char *utf8_write(char *at, uint32_t character)
{
	static const uint8_t leads[UTF8_MAX + 1] = {0, 0, 0xc0, 0xe0, 0xf0};
	size_t size = size_of(character);

	for (size_t i = size - 1; i > 0; i--, character >>= 6)
		at[i] = (char)(0x80 | (character & 0x3f));
	at[0] = (char)(leads[size] | character);
	return at + size;
}
