#include "bench/lookup/shim.h"

#include <cstdlib>
#include <iostream>
#include <map>

#include <benchmark/benchmark.h>

struct shim_state {
	benchmark::State &state;
};

namespace
{

const shim_plan *current;

std::map<std::string, void *> &registered()
{
	static std::map<std::string, void *> by_name;

	return by_name;
}

/* The library's JSON, with one more member at its end. */
class json_with_targets : public benchmark::JSONReporter
{
	void Finalize() override
	{
		char *targets = current->targets(current->context);

		GetOutputStream() << "\n  ],\n  \"targets\": " << targets << "\n}\n";
		std::free(targets);
	}
};

void tell_plan(const benchmark::BenchmarkReporter::Run &run)
{
	auto median = run.counters.find("p50_ns");

	current->on_result(registered().at(run.run_name.function_name),
	                   1e9 * run.real_accumulated_time / static_cast<double>(run.iterations),
	                   median != run.counters.end() ? median->second.value : 0);
}

/* Tells the plan of each result on its way to the display. */
class listener : public benchmark::BenchmarkReporter
{
	benchmark::BenchmarkReporter &display;

	bool ReportContext(const Context &context) override
	{
		return display.ReportContext(context);
	}

	void ReportRuns(const std::vector<Run> &runs) override
	{
		for (const Run &run : runs)
			if (run.iterations > 0 && run.real_accumulated_time > 0 &&
			    (run.run_type == Run::RT_Iteration || run.aggregate_name == "median"))
				tell_plan(run);
		display.ReportRuns(runs);
	}

	void Finalize() override
	{
		display.Finalize();
	}

      public:
	explicit listener(benchmark::BenchmarkReporter &shown) : display(shown)
	{
	}
};

} // namespace

void shim_register(const char *name, void *benchmark, bool is_once)
{
	/* NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library keeps it. */
	auto *added = benchmark::RegisterBenchmark(name, [benchmark](benchmark::State &state) {
		shim_state wrapped{state};

		current->run(benchmark, &wrapped);
	});

	registered()[name] = benchmark;
	added->UseManualTime();
	if (is_once)
		added->Iterations(1)->Unit(benchmark::kMillisecond);
}

size_t shim_run(const shim_plan *plan)
{
	int count = plan->flag_count;

	current = plan;
	benchmark::Initialize(&count, plan->flags);

	json_with_targets shown;
	json_with_targets written;
	listener display(plan->shows_json ? shown : *benchmark::CreateDefaultDisplayReporter());
	size_t matched =
		benchmark::RunSpecifiedBenchmarks(&display, plan->writes_json ? &written : nullptr);

	std::cout.flush();
	benchmark::Shutdown();
	return matched;
}

bool shim_keep_running(shim_state *state, unsigned iterations)
{
	return state->state.KeepRunningBatch(iterations);
}

void shim_add_time(shim_state *state, double seconds)
{
	state->state.SetIterationTime(seconds);
}

void shim_set_counter(shim_state *state, const char *name, double value)
{
	state->state.counters[name] = value;
}

void shim_fail(shim_state *state, const char *message)
{
	state->state.SkipWithError(message);
}
