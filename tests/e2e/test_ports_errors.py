"""A port that cannot open names its line, and says what to do."""
import re

import pytest

from daemons import run_larder
from namespaces import join
from ports import each_driver, start_on


@pytest.fixture
def refusal(scratch):
    def run(port, wrapper=(), hugepages="off"):
        path = scratch() / "larder.yaml"
        path.write_text(f"listen: []\ncontrol: control.sock\nhugepages: {hugepages}\n"
                        f"ports:\n  - {{name: p, {port}}}\n")
        result = run_larder("run", "-c", path, wrapper=wrapper)
        assert result.returncode == 1 and "ready" not in result.stdout, result.stderr
        assert f"larder: {path}:5: ports" in result.stderr, result.stderr
        assert not re.search("never returned|Sanitizer|runtime error", result.stderr), \
            result.stderr
        return result.stderr

    return run


@pytest.fixture
def interface(namespace):
    return join(namespace(), namespace())[0]


@each_driver
@pytest.mark.parametrize("keys, advice", [
    ("device: eth9", "there is no interface eth9; `ip link` lists them"),
    ("device: lo", "lo is not an Ethernet interface"),
    ("device: eth0, mtu: 1600", "ip link set eth0 mtu 1600"),
    ("device: eth0, args: colour=red", "check `args`"),
])
def test_unsuitable_interface_is_refused(interface, refusal, driver, keys, advice):
    assert advice in refusal(f"driver: {driver}, {keys}", interface.namespace.wrapper)


@each_driver
def test_missing_privileges_are_named_and_are_enough(interface, refusal, start, driver):
    def only(capabilities):
        kept = "".join(f",+{each.lower()}" for each in capabilities)
        return (*interface.namespace.wrapper, "setpriv", f"--bounding-set=-all{kept}",
                "--inh-caps=-all")

    named = re.findall(r"CAP_(\w+)", refusal(f"driver: {driver}, device: eth0", only([])))
    daemon = start(wrapper=only(named), ports=[{"driver": driver, "device": "eth0"}])
    assert daemon.status()["ports"][0]["up"]


@each_driver
def test_missing_right_to_lock_memory_is_named(interface, refusal, driver):
    wrapper = (*interface.namespace.wrapper, "prlimit", "--memlock=65536", "setpriv",
               "--bounding-set=-ipc_lock,-sys_resource", "--inh-caps=-all")
    assert "CAP_IPC_LOCK" in refusal(f"driver: {driver}, device: eth0", wrapper)


def test_af_xdp_refuses_more_queues_than_the_interface_has(interface, refusal):
    assert "ethtool -L eth0" in refusal("driver: af_xdp, device: eth0, queues: 2",
                                        interface.namespace.wrapper)


def test_af_xdp_refuses_to_miss_queues(namespace, refusal):
    near, _ = join(namespace(), namespace(), queues=2)
    assert "ethtool -L eth0 rx 1" in refusal("driver: af_xdp, device: eth0", near.namespace.wrapper)


def test_addresses_that_the_interface_cannot_serve_are_refused(interface, refusal):
    interface.add_address("192.0.2.1/24")
    port, wrapper = "driver: af_packet, device: eth0, addresses: ", interface.namespace.wrapper
    assert "the kernel has 192.0.2.1 too" in refusal(port + "192.0.2.1/24", wrapper)
    assert "raise it to 1280" in refusal(port + "'2001:db8::1/64', mtu: 1279", wrapper)


def test_af_xdp_refuses_an_interface_without_native_xdp(interface, refusal):
    interface.macvlan("mac0", "02:00:00:00:cc:01")
    assert "native XDP" in refusal("driver: af_xdp, device: mac0", interface.namespace.wrapper)


def test_af_xdp_refuses_a_jumbo_mtu(interface, refusal):
    interface.set("mtu 9000")
    assert "af_packet" in refusal("driver: af_xdp, device: eth0", interface.namespace.wrapper)


def test_af_xdp_refuses_an_interface_in_use_and_leaves_its_user_alone(interface, refusal, start):
    start_on(start, interface, "af_xdp")
    assert "no other XDP program" in refusal("driver: af_xdp, device: eth0",
                                             interface.namespace.wrapper)
    assert "xdp" in interface.namespace.ip("link show eth0")


def test_memif_refuses_a_path_that_is_taken(refusal, scratch, start):
    folder = scratch()
    (folder / "file").write_text("kept")
    assert "is not a socket" in refusal(f"driver: memif, device: {folder}/file")
    assert (folder / "file").read_text() == "kept"
    start(ports=[{"name": "m", "driver": "memif", "device": f"{folder}/served"}])
    assert "another process is serving" in refusal(f"driver: memif, device: {folder}/served")


@pytest.mark.parametrize("port, advice", [
    ("driver: vdev, device: net_nothing0", "librte-net-"),
    ("driver: vdev, device: net_ring0, queues: 64", "lower `queues`"),
    ("device: 'ffff:ff:1f.7'", "needs hugepages"),
])
def test_unusable_device_is_refused(refusal, port, advice):
    assert advice in refusal(port)
