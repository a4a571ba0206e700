#include "control/cli/commands.h"

/* clang-format off */
static const struct command *const commands[] = {
	&command_run,
	&command_check,
	&command_doctor,
	&command_status,
	&command_top,
	&command_network,
	&command_face_list,
	&command_face_add,
	&command_face_remove,
	&command_route_list,
	&command_route_add,
	&command_route_remove,
	&command_strategy_list,
	&command_strategy_set,
	&command_strategy_unset,
	&command_rule_list,
	&command_rule_add,
	&command_rule_remove,
	&command_cs_list,
	&command_cs_erase,
	&command_popular,
	&command_reload,
	&command_capture,
	&command_ping,
	&command_put,
	&command_get,
	&command_completion,
	NULL,
};
/* clang-format on */

int main(int argc, char **argv)
{
	const struct program larder = {
		"larder", "Larder is a Named Data Networking forwarder and edge cache on DPDK.",
		commands};

	return program_main(&larder, argc, argv);
}
