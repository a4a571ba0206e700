"""Network namespaces joined by veth pairs, so that no test's frames reach a real network."""
import contextlib
import ctypes
import itertools
import os
import socket
import subprocess
from dataclasses import dataclass

import pytest

from daemons import wait_for
from peers import PATIENCE

CLONE_NEWNET = 0x40000000
EVERY_ETHERTYPE = 3
IFF_ALLMULTI = 0x200
_numbers = itertools.count(1)


def _enter(handle):
    if ctypes.CDLL(None, use_errno=True).setns(handle.fileno(), CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), "setns")


class Namespace:
    def __init__(self):
        self.name = f"larder-{os.getpid()}-{next(_numbers)}"
        self.wrapper = ("ip", "netns", "exec", self.name)
        self.resources = contextlib.ExitStack()
        try:
            subprocess.run(["ip", "netns", "add", self.name], check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            pytest.skip("cannot make a network namespace; that takes root and iproute2")
        self.resources.callback(subprocess.run, ["ip", "netns", "delete", self.name], check=True)
        self.ip("link set lo up")

    def ip(self, words):
        return subprocess.run(["ip", "-n", self.name, *words.split()], check=True, text=True,
                              stdout=subprocess.PIPE).stdout

    def socket(self, *arguments):
        """A socket that stays in the namespace, and is closed with it."""
        with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{self.name}") as there:
            _enter(there)
            try:
                made = self.resources.enter_context(socket.socket(*arguments))
            finally:
                _enter(home)
        made.settimeout(PATIENCE)
        return made


@dataclass
class Interface:
    namespace: Namespace
    name: str
    mac: str

    @property
    def uri(self):
        return f"ether://[{self.mac}]"

    def set(self, words):
        self.namespace.ip(f"link set {self.name} {words}")

    def is_up(self):
        return "state UP" in self.namespace.ip(f"link show {self.name}")

    def macvlan(self, name, mac):
        """An interface on top of this one. Unlike a veth, it filters frames as a NIC does."""
        try:
            self.namespace.ip(f"link add link {self.name} name {name} address {mac} type macvlan")
        except subprocess.CalledProcessError:
            pytest.skip("this kernel has no macvlan")
        made = Interface(self.namespace, name, mac)
        made.set("addrgenmode none")
        made.set("up")
        return made

    def takes_all_multicast(self):
        """The flag that the kernel gives the device's filter, which `ip link` does not show."""
        flags = subprocess.check_output(
            [*self.namespace.wrapper, "cat", f"/sys/class/net/{self.name}/flags"])
        return bool(int(flags, 16) & IFF_ALLMULTI)

    def add_address(self, address):
        self.namespace.ip(f"address add {address} dev {self.name}" + " nodad" * (":" in address))

    def raw_socket(self, ethertype=EVERY_ETHERTYPE):
        made = self.namespace.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        made.bind((self.name, ethertype))
        return made


def join(left, right, name="eth0", mtu=1500, queues=1):
    """A veth pair that is up, and on which the kernel says nothing unasked."""
    number = next(_numbers) % 256
    ends = [Interface(side, name, f"02:00:00:00:{number:02x}:{index:02x}")
            for index, side in enumerate((left, right), 1)]
    each = [f"name {name} address {end.mac} mtu {mtu} numrxqueues {queues} numtxqueues {queues}"
            for end in ends]
    left.ip(f"link add {each[0]} type veth peer {each[1]} netns {right.name}")
    for end in ends:
        end.set("addrgenmode none")
        end.set("up")
    wait_for(lambda: all(end.is_up() for end in ends), "the veth pair")
    return ends
