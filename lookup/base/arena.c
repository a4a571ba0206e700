#include "lookup/base/arena.h"

struct free_block {
	struct arena_tag tag;
	uint32_t previous, next;
};

static struct free_block *block_at(const struct arena *arena, uint32_t ref)
{
	return arena_at(arena, ref);
}

static uint32_t list_for(uint32_t lines)
{
	return lines < ARENA_LISTS ? lines : ARENA_LISTS - 1;
}

static void enlist(struct arena *arena, uint32_t ref)
{
	struct free_block *block = block_at(arena, ref);
	uint32_t list = list_for(block->tag.lines);

	block->tag.free = true;
	block->previous = 0;
	block->next = arena->lists[list];
	if (block->next)
		block_at(arena, block->next)->previous = ref;
	arena->lists[list] = ref;
	arena->filled[list / 64] |= UINT64_C(1) << (list % 64);
}

static void delist(struct arena *arena, struct free_block *block)
{
	uint32_t list = list_for(block->tag.lines);

	block->tag.free = false;
	if (block->next)
		block_at(arena, block->next)->previous = block->previous;
	if (block->previous)
		block_at(arena, block->previous)->next = block->next;
	else
		arena->lists[list] = block->next;
	if (!arena->lists[list])
		arena->filled[list / 64] &= ~(UINT64_C(1) << (list % 64));
}

static void set_lines(struct arena *arena, uint32_t ref, uint32_t lines)
{
	block_at(arena, ref)->tag.lines = lines;
	if (ref + lines == arena->top)
		arena->lines_below_top = lines;
	else
		block_at(arena, ref + lines)->tag.lines_before = lines;
}

static uint32_t smallest_free(const struct arena *arena, uint32_t lines)
{
	uint64_t large_enough = UINT64_MAX << (lines % 64);

	for (uint32_t word = lines / 64; word < RTE_DIM(arena->filled); word++) {
		uint64_t lists = arena->filled[word] & large_enough;

		if (lists)
			return arena->lists[word * 64 + __builtin_ctzll(lists)];
		large_enough = UINT64_MAX;
	}
	return 0;
}

static uint32_t take_from_top(struct arena *arena, uint32_t lines)
{
	uint32_t ref = arena->top;

	if (lines > arena->lines - ref)
		return 0;
	block_at(arena, ref)->tag = (struct arena_tag){lines, false, arena->lines_below_top};
	arena->top += lines;
	arena->lines_below_top = lines;
	return ref;
}

bool arena_init(struct arena *arena, size_t size, struct placement placement)
{
	/* Line 0 is never used, so that 0 means "none". */
	*arena = (struct arena){.lines = arena_lines_for(size) + 1, .top = 1};
	return size <= ARENA_MAX_SIZE &&
	       region_reserve(&arena->region, (arena->lines + 1) * CACHE_LINE, placement);
}

void arena_free(struct arena *arena)
{
	region_release(&arena->region);
}

uint32_t arena_take(struct arena *arena, size_t size)
{
	if (size > ARENA_MAX_BLOCK)
		return 0;
	uint32_t lines = arena_lines_for(size);
	uint32_t ref = smallest_free(arena, lines);

	if (!ref)
		return take_from_top(arena, lines);
	struct free_block *block = block_at(arena, ref);
	uint32_t spare = block->tag.lines - lines;

	delist(arena, block);
	if (spare > 0) {
		set_lines(arena, ref, lines);
		set_lines(arena, ref + lines, spare);
		enlist(arena, ref + lines);
	}
	return ref;
}

void arena_release(struct arena *arena, uint32_t ref)
{
	uint32_t lines = block_at(arena, ref)->tag.lines;
	uint32_t before = block_at(arena, ref)->tag.lines_before;

	if (before && block_at(arena, ref - before)->tag.free) {
		ref -= before;
		lines += before;
		delist(arena, block_at(arena, ref));
	}
	if (ref + lines == arena->top) {
		arena->top = ref;
		arena->lines_below_top = block_at(arena, ref)->tag.lines_before;
		return;
	}
	struct free_block *after = block_at(arena, ref + lines);

	if (after->tag.free) {
		lines += after->tag.lines;
		delist(arena, after);
	}
	set_lines(arena, ref, lines);
	enlist(arena, ref);
}
