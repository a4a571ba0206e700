#include "control/text/number.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/text/quote.h"
#include "control/text/words.h"

#define DIGITS "0123456789"
#define LONGEST_NUMBER 63
/* With this many digits, a number times the largest unit still fits in 128 bits. */
#define MOST_DIGITS 25

typedef unsigned __int128 wide;

static const struct unit {
	const char *name;
	uint64_t size;
} units[] = {
	{"B", 1},     {"KiB", KIB},    {"MiB", MIB},       {"GiB", GIB},          {"TiB", KIB *GIB},
	{"kB", 1000}, {"MB", 1000000}, {"GB", 1000000000}, {"TB", 1000000000000},
};

#define LARGEST_BINARY_UNIT 4

/* A number taken apart. */
struct spelling {
	char plain[LONGEST_NUMBER + 1]; /* As strtod reads it. */
	char unit[LONGEST_NUMBER + 1];
};

/* Copies a run of digits, less the underscores between them. Returns whether there were any. */
static bool take_digits(const char **from, char **to)
{
	const char *start = *from;

	while (isdigit((uint8_t) * *from)) {
		*(*to)++ = *(*from)++;
		*from += **from == '_' && isdigit((uint8_t)(*from)[1]);
	}
	return *from != start;
}

static bool take_one_of(const char *set, const char **from, char **to)
{
	if (!**from || !strchr(set, **from))
		return false;
	*(*to)++ = *(*from)++;
	return true;
}

/* Word processors put a no-break space between a number and its unit. */
static const char *skip_spaces(const char *at)
{
	for (;;) {
		if (*at == ' ' || *at == '\t')
			at += 1;
		else if (strncmp(at, "\u00a0", 2) == 0)
			at += 2;
		else if (strncmp(at, "\u202f", 3) == 0)
			at += 3;
		else
			return at;
	}
}

static bool is_exponent(const char *at)
{
	return (*at == 'e' || *at == 'E') &&
	       isdigit((uint8_t)at[1 + (at[1] == '+' || at[1] == '-')]);
}

/* `kind` says what is expected, as in "a whole number". */
static bool spell(const char *text, const char *kind, struct spelling *spelling,
                  struct error *error)
{
	const char *at = skip_spaces(text);
	char *plain = spelling->plain;

	memset(spelling, 0, sizeof(*spelling));
	if (strnlen(at, LONGEST_NUMBER + 1) > LONGEST_NUMBER)
		return fail(error, "expected %s, not %s", kind, QUOTE(text));
	take_one_of("+-", &at, &plain);
	bool has_digits = take_digits(&at, &plain);

	if (take_one_of(".", &at, &plain))
		has_digits |= take_digits(&at, &plain);
	if (!has_digits)
		return fail(error, "expected %s, not %s", kind, QUOTE(text));
	if (is_exponent(at)) {
		take_one_of("eE", &at, &plain);
		take_one_of("+-", &at, &plain);
		take_digits(&at, &plain);
	}
	if (*at && strchr(",.' ", *at) && isdigit((uint8_t)at[1]))
		return fail(
			error,
			"%s is ambiguous; write thousands as 1000 or 1_000, a fraction as 1.5, and "
			"a list as [1, 2]",
			QUOTE(text));
	char *end = stpcpy(spelling->unit, skip_spaces(at));

	while (end > spelling->unit && isblank((uint8_t)end[-1]))
		*--end = '\0';
	return true;
}

/* Multiplies exactly, and rounds down. A product past 64 bits is only known to be past them. */
static wide multiply(const char *plain, uint64_t unit, bool *whole)
{
	const char *end = plain + strcspn(plain, "eE");
	const char *point = strchrnul(plain, '.');
	long power = *end ? strtol(end + 1, NULL, 10) : 0;
	unsigned digits = 0;
	wide product = 0;

	power = RTE_MIN(power, 1000L);
	power = RTE_MAX(power, -1000L);
	*whole = true;
	for (const char *at = plain; at < end; at++) {
		if (!isdigit((uint8_t)*at))
			continue;
		if (digits < MOST_DIGITS) {
			product = product * 10 + (unsigned)(*at - '0');
			digits += product > 0;
			power -= at > point;
		} else {
			*whole &= at < point || *at == '0';
			power += at < point;
		}
	}
	product *= unit;
	for (; power > 0 && product <= UINT64_MAX; power--)
		product *= 10;
	for (; power < 0; power++, product /= 10)
		*whole &= product % 10 == 0;
	return product;
}

/* 1.000 is one in some countries and a thousand in others. */
static bool may_be_thousands(const char *plain)
{
	plain += *plain == '+';
	size_t before = strspn(plain, DIGITS);

	return before >= 1 && before <= 3 && *plain != '0' && plain[before] == '.' &&
	       strspn(plain + before + 1, DIGITS) == 3 && !plain[before + 4];
}

struct range {
	uint64_t least, most;
	struct number_text (*format)(uint64_t number);
};

static bool evaluate(const char *text, const char *plain, uint64_t unit, struct range range,
                     uint64_t *number, struct error *error)
{
	bool whole;
	wide product = multiply(plain, unit, &whole);

	if (unit == 1 && may_be_thousands(plain))
		return fail(error,
		            "%s is ambiguous; write a whole number with no point, as in 1000",
		            QUOTE(text));
	if (unit == 1 && !whole)
		return fail(error, "expected a whole number, not %s", QUOTE(text));
	if ((*plain == '-' && (product > 0 || !whole)) || product < range.least ||
	    product > range.most)
		return fail(error, "%s is out of range; expected %s to %s", QUOTE(text),
		            range.format(range.least).text, range.format(range.most).text);
	*number = (uint64_t)product;
	return true;
}

bool number_parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *count,
                        struct error *error)
{
	struct spelling spelling;

	if (!spell(text, "a whole number", &spelling, error))
		return false;
	if (*spelling.unit)
		return fail(error, "expected a whole number in decimal digits alone, not %s",
		            QUOTE(text));
	return evaluate(text, spelling.plain, 1, (struct range){least, most, number_format_count},
	                count, error);
}

static bool refuse_unit(const char *text, const struct spelling *spelling, struct error *error)
{
	int letter = toupper((uint8_t)spelling->unit[0]);

	if (!spelling->unit[1] && strchr("KMGT", letter))
		return fail(
			error,
			"%s is ambiguous; write %s%ciB for powers of 1024, or %s%cB for powers of "
			"1000",
			QUOTE(text), spelling->plain, letter, spelling->plain, letter);
	error_format(error, "%s has an unknown unit; expected ", QUOTE(text));
	words_append(WORDS(units), error);
	return false;
}

bool number_parse_bytes(const char *text, uint64_t least, uint64_t most, uint64_t *bytes,
                        struct error *error)
{
	struct spelling spelling;
	size_t unit = 0;

	if (!spell(text, "a size such as 512MiB", &spelling, error))
		return false;
	if (*spelling.unit && !words_find(WORDS(units), spelling.unit, &unit))
		return refuse_unit(text, &spelling, error);
	return evaluate(text, spelling.plain, units[unit].size,
	                (struct range){least, most, number_format_bytes}, bytes, error);
}

bool number_parse_real(const char *text, double least, double most, double *real,
                       struct error *error)
{
	struct spelling spelling;

	if (!spell(text, "a number", &spelling, error))
		return false;
	if (*spelling.unit)
		return fail(error, "expected a number with no unit, not %s", QUOTE(text));
	double number = strtod(spelling.plain, NULL);

	if (!isfinite(number) || number < least || number > most)
		return fail(error, "%s is out of range; expected %g to %g", QUOTE(text), least,
		            most);
	*real = number;
	return true;
}

struct number_text number_format_count(uint64_t count)
{
	struct number_text result = {""};
	char digits[sizeof("18446744073709551615")];
	int length = snprintf(digits, sizeof(digits), "%" PRIu64, count);
	char *at = result.text;

	for (int i = 0; i < length; i++) {
		if (length > 4 && i > 0 && (length - i) % 3 == 0)
			*at++ = '_';
		*at++ = digits[i];
	}
	return result;
}

struct number_text number_format_bytes(uint64_t bytes)
{
	struct number_text result;
	size_t unit = LARGEST_BINARY_UNIT;

	while (unit > 0 && bytes < units[unit].size)
		unit--;
	snprintf(result.text, sizeof(result.text), "%.10g %s",
	         round(100 * (double)bytes / (double)units[unit].size) / 100, units[unit].name);
	return result;
}
