#include "bench/lab/sheet.h"

#include "bench/lab/report/picture.h"

#define MAX_PICTURES 24

/* Whether this scheme forms communities, in a way that no earlier one does. */
static bool groups_anew(const struct contenders *contenders, size_t index)
{
	struct grouping own = scheme_grouping(&contenders->all[index].choice);

	for (size_t i = 0; i < index; i++) {
		struct grouping other = scheme_grouping(&contenders->all[i].choice);

		if (other.kind == own.kind && other.share == own.share)
			return false;
	}
	return own.kind != GROUP_WHOLE;
}

static void add_pictures(json_t *pictures, const struct topology *topology,
                         const struct contenders *contenders)
{
	size_t before = json_array_size(pictures);

	for (size_t i = 0; i < contenders->count && json_array_size(pictures) < MAX_PICTURES; i++)
		if (groups_anew(contenders, i))
			json_array_append_new(
				pictures,
				picture_describe(topology,
			                         scheme_grouping(&contenders->all[i].choice),
			                         contenders->all[i].label));
	if (json_array_size(pictures) == before && before < MAX_PICTURES)
		json_array_append_new(
			pictures,
			picture_describe(topology, (struct grouping){GROUP_BY_BETWEENNESS, 0.15},
		                         "cpepc"));
}

json_t *sheet_make(const struct experiment *experiment, bool with_pictures)
{
	json_t *pictures = json_array();

	for (size_t i = 0; with_pictures && i < experiment->site_count; i++)
		add_pictures(pictures, &experiment->sites[i].topology, &experiment->contenders);
	return json_pack("{s:s, s:o, s:o}", "title", experiment->title, "rows",
	                 results_outline(experiment), "pictures", pictures);
}
