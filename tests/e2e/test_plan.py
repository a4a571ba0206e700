"""Five daemons under `plan` get a plan, and lose their planner.

The path from `edge` to the origin at `top` goes through `hub`, or else `spare`. `hub` is the most
central, so it plans. `side` is near `edge` and on neither path.
"""
import random

import pytest

from daemons import wait_for
from networks import network_fixture  # noqa: F401

LINKS = {"edge hub": 100, "hub top": 100, "edge side": 20, "side hub": 100, "edge spare": 150,
         "spare top": 150, "spare hub": 100}
NAMES = [f"/p/{number}" for number in range(8)]


@pytest.mark.serial
def test_plan_serves_from_off_the_path_and_outlives_its_planner(network):
    net = network(LINKS, edges=["edge"], file={"missed_heartbeats": 20},
                  cache={"scheme": "plan", "entries": 4, "settings": {"period_s": 0.02}})
    net.start().serve().settle()
    order = random.Random(1)

    def origin_requests_in_a_round():
        before = sum(map(net.origin.requests, NAMES))
        for name in order.sample(NAMES, len(NAMES)):
            net.fetch("edge", name)
        return sum(map(net.origin.requests, NAMES)) - before

    def is_split_between_edge_and_side():
        origin_requests_in_a_round()
        stores = net.stores()
        return stores["edge"] | stores["side"] == set(NAMES)

    wait_for(is_split_between_edge_and_side, "the nearest two caches to hold all eight names")
    assert origin_requests_in_a_round() == 0
    assert len(net.stores()["edge"]) == 4

    net["hub"].kill()
    assert [origin_requests_in_a_round() for _ in range(5)] == [0] * 5
    net.fetch("edge", "/p/asked-before-the-death-is-noticed")
    net.settle()

    def has_planned_anew():
        for name in later:
            net.fetch("edge", name)
        return bool(net.stores()["side"] & set(later))

    later = [f"/p/later/{number}" for number in range(8)]
    wait_for(has_planned_anew, "the next planner to place new names off the path")
