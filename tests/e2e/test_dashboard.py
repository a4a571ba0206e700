"""The web page, in Chromium."""
import itertools
import json
import math
import signal

import pytest

from browser import Browser
from daemons import free_port, wait_for
from networks import line, network_fixture, write_key  # noqa: F401
from peers import fetch_through
from watching import AWKWARD, HOSTILE_NAME, HOSTILE_URI, IS_SANITIZED, site_fixture  # noqa: F401

# The page is the same in every build.
__test__ = not IS_SANITIZED

FITS = "document.documentElement.scrollWidth <= innerWidth"
CENTRES = """[...document.querySelectorAll('[role=img] .node')].map((node) => node.getBBox())
             .map((box) => [box.x + box.width / 2, box.y + box.height / 2])"""


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def visit(chromium, site):
    """Opens the page. Every test also checks that it threw nothing, and asked no other server."""
    origin = f"http://{site.address}/"

    def open_page():
        chromium.open(origin)
        chromium.wait_for_text("#state", "Live")
        return chromium

    yield open_page
    asked = {event["request"]["url"] for event in chromium.reported("Network.requestWillBeSent")}
    assert origin + "snapshot.json" in asked and all(url.startswith(origin) for url in asked)
    assert chromium.reported("Runtime.exceptionThrown") == []
    assert [event for event in chromium.reported("Log.entryAdded")
            if "net::ERR_" not in event["entry"]["text"]] == []


def test_empty_page_fills_with_traffic_and_hostile_names_stay_text(start, visit, site):
    larder = start(http=site.address, node=AWKWARD, cache={"scheme": "pepc", "entries": 1})
    page = visit()
    page.wait_for_text("#hottest .empty", "No recent requests.")
    assert len(page.texts(".empty")) == 5
    assert page.texts("#hit_ratio strong") == ["–"]

    larder.ask("face", "add", f"udp://127.0.0.1:{free_port()}", "--name", AWKWARD)
    consumer = larder.connect()
    fetch_through(consumer, larder.producer("/p"), HOSTILE_NAME)
    for name in HOSTILE_NAME, HOSTILE_NAME, "/nowhere":
        consumer.ask(name)
    page.wait_for_text("#hottest tr", HOSTILE_URI + "yes3")
    page.wait_for_text("#drops td", "no_route")
    page.wait_for_text("#faces td", AWKWARD)
    page.wait_for_text("#hit_ratio small", "40% since start")
    assert page.texts("#admission .strong") == ["strict", "100% full"]
    assert page.texts("h1") == [AWKWARD] and page.texts("b, main img") == []
    assert page.evaluate("document.title") == AWKWARD + " · Larder"
    assert not page.evaluate("/NaN|undefined|null/.test(document.body.innerHTML)")

    light = page.evaluate("getComputedStyle(document.body).backgroundColor")
    page.look(width=320, scheme="dark")
    wait_for(lambda: page.evaluate(FITS), "the page to fit a telephone")
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") != light


def test_page_says_when_the_daemon_has_gone_or_hangs_and_recovers(start, visit, site):
    larder = start(http=site.address, node="first")
    page = visit()
    larder.stop()
    page.wait_for_text("#trouble:not([hidden])", "The daemon is not answering. These figures are")
    assert page.texts("h1") == ["first"]
    larder.configure(node="second")
    larder.start()
    page.wait_for_text("h1", "second")
    assert page.texts("#trouble:not([hidden])") == []
    larder.process.send_signal(signal.SIGSTOP)
    try:
        page.wait_for_text("#state", "No answer")
    finally:
        larder.process.send_signal(signal.SIGCONT)


def test_map_follows_the_loss_of_a_leader(network, visit, site):
    nodes = network(line("top", AWKWARD, "z"), cache={"scheme": "cpepc", "settings": {"tau": 0}},
                    file={"missed_heartbeats": 20})
    nodes["z"].configure(http=site.address)
    nodes.start().settle()
    page = visit()
    page.wait_for_text("#network .leader", f"{AWKWARD}: alive, leads community 0")
    assert page.texts("b") == []
    nodes[AWKWARD].stop()
    page.wait_for_text("#network .leader", "z: alive, leads community 0")
    page.wait_for_text("#network .unreachable", f"{AWKWARD}: unreachable")
    page.wait_for_text("#network h2", "1 of 3 nodes alive")


@pytest.mark.parametrize("count", [1, 400])
def test_map_keeps_every_node_apart_and_inside(start, scratch, visit, site, count):
    folder, port = scratch(), free_port()
    addresses = [f"udp://127.0.{n // 200}.{n % 200 + 1}:{port}" for n in range(count)]
    write_key(folder / "key")
    (folder / "network.yaml").write_text(json.dumps({
        "key_file": "key",
        "nodes": [{"name": f"n{n}", "address": addresses[n]} for n in range(count)],
        "links": [{"between": [f"n{n}", f"n{(n - 1) // 4}"]} for n in range(1, count)]}))
    start(http=site.address, node="n0", listen=addresses[:1], cache={"scheme": "cpepc"},
          network=str(folder / "network.yaml"))
    page = visit()
    centres = page.evaluate(CENTRES)
    width, height = page.evaluate("['width', 'height'].map((side) => "
                                  "+document.querySelector('#network svg').getAttribute(side))")
    assert len(centres) == count and "n0" in page.texts("#network text")
    assert all(0 < x < width and 0 < y < height for x, y in centres)
    assert all(math.dist(*pair) >= 6 for pair in itertools.combinations(centres, 2))


def test_paused_page_keeps_its_figures_and_reads_out_the_moment_pointed_at(start, visit, site):
    larder = start(http=site.address)
    page = visit()
    page.evaluate("document.querySelector('#pause').click()")
    larder.connect().ask("/nowhere")
    site.snapshot(lambda snapshot: len(snapshot["history"]["hit_ratio"]) > 2)
    assert page.texts("#state") == ["Paused"] and page.texts("#drops td") == []
    x, y = page.evaluate("(({x, y, width}) => [x + width / 2, y + 30])"
                         "(document.querySelector('#hit_ratio svg').getBoundingClientRect())")
    page.call("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
    page.wait_for_text("#drops_per_s text", "30 s ago")
    page.evaluate("document.querySelector('#pause').click()")
    page.wait_for_text("#drops td", "no_route")
