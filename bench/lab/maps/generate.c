#include "bench/lab/maps/generate.h"

#include <math.h>
#include <stdio.h>

#include "lookup/base/memory.h"
#include "lookup/base/random.h"

/* The land that an ISP covers. */
#define WIDTH_KM 4000
#define HEIGHT_KM 2000
#define ROUTERS_PER_CITY 5
#define CORES_PER_CITY 2
#define ACCESS_LEAST_KM 20
#define ACCESS_MOST_KM 200

enum shape {
	TREE,
	GRID,
	ISP,
	NO_SHAPE
};
enum size {
	DEPTH,
	FANOUT,
	ROWS,
	COLUMNS,
	ROUTERS,
	SEED,
	SIZE_COUNT
};

static const char *const shapes[] = {"tree", "grid", "isp"};

static const struct {
	const char *key;
	enum shape shape;
	uint64_t least, most, usual;
} size_keys[] = {
	[DEPTH] = {"depth", TREE, 0, MAX_NODES - 1, 3},
	[FANOUT] = {"fanout", TREE, 1, MAX_NEIGHBOURS - 1, 2},
	[ROWS] = {"rows", GRID, 1, MAX_NODES, 5},
	[COLUMNS] = {"columns", GRID, 1, MAX_NODES, 5},
	[ROUTERS] = {"routers", ISP, CORES_PER_CITY, MAX_NODES, 80},
	[SEED] = {"seed", ISP, 0, UINT64_MAX, 1},
};

/* Sizes are checked beforehand, so neither of these two can fail. */
__attribute__((format(printf, 2, 3))) static unsigned add(struct map *map, const char *format, ...)
{
	struct error ignored;
	va_list arguments;
	unsigned router;
	char name[48];

	va_start(arguments, format);
	vsnprintf(name, sizeof(name), format, arguments);
	va_end(arguments);
	map_add_router(map, name, 0, &router, &ignored);
	return router;
}

static void join(struct map *map, unsigned from, unsigned to, uint32_t delay_us)
{
	struct error ignored;

	map_add_link(map, (struct map_link){.ends = {from, to}, .delay_us = delay_us}, &ignored);
}

static bool draw_tree(struct map *map, unsigned depth, unsigned fanout, struct error *error)
{
	unsigned count = 1;

	for (unsigned level = 0; level < depth && count <= MAX_NODES; level++)
		count = count * fanout + 1;
	if (count > MAX_NODES)
		return fail(error, "a tree of depth %u and fanout %u has more than %d routers",
		            depth, fanout, MAX_NODES);
	add(map, "r0");
	for (unsigned i = 1; i < count; i++)
		join(map, (i - 1) / fanout, add(map, "r%u", i), NO_DELAY);
	return true;
}

static bool draw_grid(struct map *map, unsigned rows, unsigned columns, struct error *error)
{
	if (rows * columns > MAX_NODES)
		return fail(error, "a grid of %u rows and %u columns has more than %d routers",
		            rows, columns, MAX_NODES);
	for (unsigned row = 0; row < rows; row++) {
		for (unsigned column = 0; column < columns; column++) {
			unsigned router = add(map, "r%uc%u", row, column);

			if (column > 0)
				join(map, router - 1, router, NO_DELAY);
			if (row > 0)
				join(map, router - columns, router, NO_DELAY);
		}
	}
	return true;
}

struct city {
	int x_km, y_km;
	unsigned trunks, access_routers;
};

static unsigned draw_below(struct random *random, unsigned range)
{
	return scale32(random_next(random) >> 32, range);
}

static int squared_km(const struct city *one, const struct city *other)
{
	int across = one->x_km - other->x_km;
	int along = one->y_km - other->y_km;

	return across * across + along * along;
}

/* Gabriel's rule: no city is inside the circle between the two. Such trunks connect all cities. */
static bool are_adjacent(const struct city *cities, unsigned count, unsigned one, unsigned other)
{
	int direct = squared_km(&cities[one], &cities[other]);

	for (const struct city *third = cities; third < cities + count; third++)
		if (squared_km(&cities[one], third) + squared_km(third, &cities[other]) < direct)
			return false;
	return true;
}

/* A city's cores take its trunks in turn. */
static unsigned next_core(struct city *cities, unsigned city)
{
	return city * CORES_PER_CITY + cities[city].trunks++ % CORES_PER_CITY;
}

static void draw_backbone(struct map *map, struct city *cities, unsigned count)
{
	for (unsigned city = 0; city < count; city++) {
		unsigned core = add(map, "city%u-core0", city);

		join(map, core, add(map, "city%u-core1", city), fibre_delay_us(0));
		for (unsigned other = 0; other < city; other++)
			if (are_adjacent(cities, count, city, other))
				join(map, next_core(cities, city), next_core(cities, other),
				     fibre_delay_us(
					     sqrt(squared_km(&cities[city], &cities[other]))));
	}
}

static void draw_isp(struct map *map, unsigned routers, uint64_t seed)
{
	unsigned count = RTE_MAX(routers / ROUTERS_PER_CITY, 1U);
	struct city cities[MAX_NODES / ROUTERS_PER_CITY] = {0};
	struct random random = {seed};
	unsigned homes[MAX_NODES] = {0};

	for (unsigned city = 0; city < count; city++) {
		cities[city].x_km = (int)draw_below(&random, WIDTH_KM);
		cities[city].y_km = (int)draw_below(&random, HEIGHT_KM);
	}
	draw_backbone(map, cities, count);
	for (unsigned i = 0; i < count * CORES_PER_CITY; i++)
		homes[i] = i / CORES_PER_CITY;
	/* A city attracts an access router in proportion to the routers that it has. */
	for (unsigned i = count * CORES_PER_CITY; i < routers; i++) {
		unsigned city = homes[i] = homes[draw_below(&random, i)];
		unsigned km =
			ACCESS_LEAST_KM + draw_below(&random, ACCESS_MOST_KM - ACCESS_LEAST_KM);
		unsigned router = add(map, "city%u-access%u", city, cities[city].access_routers++);

		for (unsigned core = 0; core < CORES_PER_CITY; core++)
			join(map, city * CORES_PER_CITY + core, router, fibre_delay_us(km));
	}
}

static bool read_sizes(struct value section, size_t shape, uint64_t *sizes, struct error *error)
{
	for (size_t i = 0; i < SIZE_COUNT; i++) {
		struct value value = value_get(section, size_keys[i].key);

		sizes[i] = size_keys[i].usual;
		if (!value_is_set(value))
			continue;
		if (size_keys[i].shape != shape)
			return value_fail(value, error, "this goes only with `generate: %s`",
			                  shapes[size_keys[i].shape]);
		if (!value_count(value, size_keys[i].least, size_keys[i].most, &sizes[i], error))
			return false;
	}
	return true;
}

bool map_generate(struct map *map, struct value section, struct generated *generated,
                  struct error *error)
{
	struct value asked = value_get(section, "generate");
	uint64_t sizes[SIZE_COUNT];
	size_t shape = NO_SHAPE;

	*generated = (struct generated){0};
	if ((value_is_set(asked) && !value_word(asked, WORDS(shapes), &shape, error)) ||
	    !read_sizes(section, shape, sizes, error))
		return false;
	switch (shape) {
	case TREE:
		generated->name = heap_format("tree %lux%lu", sizes[DEPTH], sizes[FANOUT]);
		generated->is_tree = true;
		return draw_tree(map, sizes[DEPTH], sizes[FANOUT], error) ||
		       value_blame(asked, error);
	case GRID:
		generated->name = heap_format("grid %lux%lu", sizes[ROWS], sizes[COLUMNS]);
		return draw_grid(map, sizes[ROWS], sizes[COLUMNS], error) ||
		       value_blame(asked, error);
	case ISP:
		generated->name = heap_format("isp %lu seed %lu", sizes[ROUTERS], sizes[SEED]);
		draw_isp(map, sizes[ROUTERS], sizes[SEED]);
		return true;
	default:
		return true;
	}
}
