/*
 * A caching scheme: a table of hooks in one file under schemes/, listed once in scheme.c.
 *
 * Packet hooks run on a worker, with state of that worker's own, and neither allocate nor block.
 * The period hook runs on the control thread, and what it returns is published to every worker.
 * What a scheme needs from other nodes' control threads, it states in its terms.
 */
#pragma once

#include "cache/popularity.h"
#include "cache/station.h"

#define SCHEME_MAX_SETTINGS 12

struct scheme_setting {
	const char *name;
	double standard, least, most; /* The standard value is the paper's. */
	const char *meaning;
	bool is_whole;
};

#define NOTICE_SETTING(standard)                                                 \
	{                                                                        \
		"notice_ms", standard, 1, 10000,                                 \
			"how long a change to the store waits before it is told" \
	}
#define PERIOD_SETTING(standard)                                                              \
	{                                                                                     \
		"period_s", standard, 0.01, 3600, "the seconds between updates of the scores" \
	}

#define TAU_SETTING(standard)                                                                      \
	{                                                                                          \
		"tau", standard, 0, 1, "communities, as a share of routers, consumers and origins" \
	}
#define CANDIDATES_SETTING(standard)                                                              \
	{                                                                                         \
		"candidates", standard, 0, 1, "the share of routers that may be designated nodes" \
	}

/* A period that has ended, and that no worker still counts into. */
struct period {
	const double *settings;
	struct popularity *popularity;
	const struct scores *last;
	struct tally *const *tallies;
	size_t tally_count;
};

/* How the requests that edge routers count become a station's `shared` scores, each period. */
enum census_kind {
	CENSUS_NONE,
	/* Leaders tell each other their counts, and keep a moving average of the sum. */
	CENSUS_AVERAGE,
	CENSUS_RANKS,  /* The same, and they give edge routers each name's rank, from 1. */
	CENSUS_TOTALS, /* They tell each other, and give edge routers the running totals. */
	/* They ask each other only about what was requested, and weigh their totals with those. */
	CENSUS_ON_DEMAND,
};

struct census_terms {
	enum census_kind kind;
	double lambda; /* The weight of the past in an average. */
	double own_weight,
		others_weight; /* On demand: of this community's total, and the others' sum. */
	bool averages_others;  /* That sum is divided by their number. */
	bool answers_members;  /* A member is told the scores of what it reports. */
};

enum directory_kind {
	DIRECTORY_NONE,
	DIRECTORY_AT_LEADER, /* Of its community, in which it lets one copy of a name stay. */
	DIRECTORY_AT_EDGES,  /* Of the whole network. */
};

/* A planner places copies (control/plan). */
struct plan_terms {
	double period_s; /* 0 for no planner. */
	double origin_price_ms, hysteresis;
};

/* What a scheme asks of the node around it. */
struct terms {
	double period_s;     /* Workers count requests only if this is above 0. */
	bool counts_objects; /* An object's segments share one key. */
	bool has_frequencies;
	struct grouping grouping;
	struct census_terms census;
	struct plan_terms plan;
	enum directory_kind directory;
	double notice_ms; /* How long a change to the store may wait for others before it is told.
	                   */
};

/* Settings are in the order of the scheme's table. Only on_data is required. */
struct scheme {
	const char *name, *summary;
	const struct scheme_setting *settings;
	size_t setting_count;
	/* Returns what is wrong with settings that are each in range, or NULL. */
	const char *(*check)(const double *settings);
	struct terms (*terms)(const double *settings);

	/*
	 * Its visits are whole, and its `act` is obeyed. A request is then counted once, at its
	 * first router, under a key on which all nodes agree.
	 */
	bool cooperates;
	size_t state_size;
	size_t slate_record_size; /* 0 for no slate. */
	void (*on_start)(struct station *station);
	/*
	 * For a scheme that keys its shared scores in a way of its own. Its visits have no `hash`.
	 * Their `key` is this one, with its score prefetched, if a miss was foreseen; or else 0.
	 */
	uint32_t (*shared_key)(struct name name);

	/*
	 * A consumer's Interest that stands for `weight` of them. Every one is shown, up to
	 * HOT_SAMPLES_PER_SECOND. Returns a word for the journal, or 0.
	 */
	uint64_t (*on_sample)(const struct visit *visit, uint64_t weight);
	/* An Interest that the store answers; the notes go with the Data. */
	void (*on_hit)(struct station *station, const struct visit *visit);
	/* An Interest that is about to be sent on. */
	void (*on_miss)(struct station *station, const struct visit *visit);
	/* Another node has asked, and the store lacks the Data; the notes go with the refusal. */
	void (*on_question)(struct station *station, const struct visit *visit);
	/* A detour was refused, or took too long. It chooses again, as on_miss does. */
	void (*on_refusal)(struct station *station, const struct visit *visit);
	/* Solicited Data. Returns whether to store it. */
	bool (*on_data)(struct station *station, const struct visit *visit);
	/* Returns the node to which Data that is being evicted is offered, or NO_NODE. */
	unsigned (*on_evict)(const struct station *station, uint64_t hash);
	/* Another node offers Data. Returns whether to store it. */
	bool (*on_offer)(struct station *station, const struct visit *visit);

	/* Returns the new scores, or NULL to keep the last. */
	struct scores *(*on_period)(const struct period *period);
};

/* Ends with NULL. The first is the default. */
extern const struct scheme *const schemes[];
extern const size_t scheme_count;

/* The caller frees the array. */
const char **scheme_names(void);
const struct scheme *scheme_find(const char *name);

struct scheme_choice {
	const struct scheme *scheme;
	double settings[SCHEME_MAX_SETTINGS];
	enum eviction eviction;
};

/* The scheme with its standard settings. */
struct scheme_choice scheme_choose(const struct scheme *scheme);
struct terms scheme_terms(const struct scheme_choice *choice);

static inline struct grouping scheme_grouping(const struct scheme_choice *choice)
{
	return scheme_terms(choice).grouping;
}
