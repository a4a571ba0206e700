/* Leave Copy Down: each request draws a copy one router nearer to its consumer. */
#include "cache/schemes/parts/cache_flag.h"

const struct scheme scheme_lcd = {
	.name = "lcd",
	.summary = "store one router below the cache or origin that served the Data",
	.cooperates = true,
	.on_hit = cache_flag_on_hit,
	.on_data = is_below_server,
};
