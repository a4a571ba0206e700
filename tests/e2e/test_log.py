"""The running daemon's log."""
import re

import wire
from daemons import wait_for
from watching import HOSTILE, HOSTILE_NAME


def test_flood_is_accounted_for_unprompted_and_nothing_from_the_wire_is_written(start):
    larder = start()
    larder.producer(HOSTILE_NAME).close()
    for _ in range(100):
        peer = larder.connect()
        peer.send(wire.interest(HOSTILE_NAME) + b"\xfe\xff\xff\xff\xff" * 2 + HOSTILE)

    def accounted():
        log = larder.log()
        return log.count("not an NDN packet") + sum(map(int, re.findall(r"and (\d+) more", log)))

    wait_for(lambda: accounted() == 100, "every line to be written or counted")
    lines = larder.log().splitlines()
    assert len(lines) < 60 and "forged" not in larder.log()
    assert all(line.startswith("larder: ") and line.isprintable() for line in lines)
