"""Other tests read the status from the control socket. The command must print the same."""
from peers import fetch_through


def test_command_prints_what_the_control_socket_answers(start, scratch):
    port = {"name": "m", "driver": "memif", "device": str(scratch() / "memif.sock")}
    larder = start(workers=2, ports=[port])
    fetch_through(larder.connect(), larder.producer("/p"), "/p/a")
    larder.wait_for_count("counters", "cs_admitted")
    printed, answered = larder.ask("status"), larder.status()
    assert list(printed) == list(answered)
    for key in ("node", "workers", "faces", "routes", "cache", "ports", "drops"):
        assert printed[key] == answered[key]
    assert list(printed["counters"]) == list(answered["counters"])
    assert printed["counters"]["cs_admitted"] == 1
