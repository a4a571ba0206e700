"""`larder doctor`, on made-up machines. Their files are as the kernel's ABI documents give them."""
import json
import pathlib
import re
import shutil
import subprocess

import pytest

from daemons import run_larder

PMDS = re.search(r'RTE_EAL_PMD_PATH "/(.*)"', subprocess.run(
    "cc -E -dM $(pkg-config --cflags libdpdk) - </dev/null", shell=True, check=True, text=True,
    stdout=subprocess.PIPE).stdout)[1]
ADDRESS = "0000:03:00.0"
NIC, OTHER = f"sys/bus/pci/devices/{ADDRESS}", "sys/bus/pci/devices/0000:03:00.1"
GROUP = "sys/kernel/iommu_groups/7"
CPU, NODE = "sys/devices/system/cpu", "sys/devices/system/node"
PAGES = "hugepages/hugepages-2048kB"
RESERVED, FREE = f"sys/kernel/mm/{PAGES}/nr_hugepages", f"sys/kernel/mm/{PAGES}/free_hugepages"
GIB = 1 << 30


def meminfo(total=16 << 20, available=12 << 20):
    return f"MemTotal:  {total} kB\nMemAvailable:  {available} kB\nHugepagesize:  2048 kB"


def limits(files=524288, locked="unlimited", space="unlimited"):
    return (f"Max open files            1024   {files}   files\n"
            f"Max locked memory         {locked}   {locked}   bytes\n"
            f"Max address space         {space}   unlimited   bytes")


# A value is a file's text, "-> TARGET" for a link, or None for what is absent.
SOUND = {
    "proc/meminfo": meminfo(), "proc/self/limits": limits(), "proc/self/cgroup": "0::/a/b",
    "proc/self/status": "CapEff:\t0000000000000000", "sys/fs/cgroup/a/b/memory.max": "max",
    "proc/sys/net/core/rmem_max": 4194304, RESERVED: 1024, FREE: 1024,
    "sys/class/iommu/dmar0/uevent": "", "dev/vfio/7": "", "sys/module/vfio/refcnt": 1,
    "sys/class/net/eth1/flags": "0x1003", "sys/class/net/eth1/mtu": 1500,
    f"{NIC}/vendor": "0x8086", f"{NIC}/device": "0x1592", f"{NIC}/class": "0x020000",
    f"{NIC}/numa_node": 1, f"{NIC}/driver": "-> drivers/vfio-pci",
    f"{NIC}/iommu_group": f"-> {GROUP}", f"{GROUP}/devices/{ADDRESS}": f"-> {NIC}",
    f"{NODE}/online": "0-1", f"{NODE}/node1/cpulist": "4-7",
    f"{NODE}/node1/{PAGES}/nr_hugepages": 512, f"{CPU}/online": "0-7", f"{CPU}/isolated": "4-5",
    f"{CPU}/cpu5/topology/thread_siblings_list": "5,7",
    f"{CPU}/cpu5/cpufreq/scaling_governor": "performance",
    f"{PMDS}/librte_mempool_ring.so.23": "", f"{PMDS}/librte_net_af_packet.so.23": "",
    f"{PMDS}/librte_net_ice.so.23":
        '\x7fELF\0PMD_INFO_STRING= {"name": "a"}\0PMD_INFO_STRING= {"name": "net_ice", '
        '"pci_ids": [[32902, 5521, 65535, 65535], [32902, 5522, 65535, 65535]]}\0'}
ON_VFIO = {"workers": 2, "poll": "busy", "cpus": [4, 5],
           "ports": {"name": "wan", "device": ADDRESS}}
ON_KERNEL = {"ports": {"driver": "af_packet", "device": "eth1"}}
NO_PORT = {"ports": []}
NO_PAGES = {RESERVED: 0, FREE: 0}
UNIT = {"lib/systemd/system/larder.service": ""}
BIND = f"modprobe vfio-pci && dpdk-devbind.py -b vfio-pci {ADDRESS}"


@pytest.fixture
def machine(scratch):
    def make(files=(), keys=()):
        root = scratch() / "a [machine]"
        for name, value in {**SOUND, **dict(files)}.items():
            if value is None:
                continue
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            if str(value).startswith("-> "):
                (root / name).symlink_to(root / value[3:])
            else:
                (root / name).write_text(f"{value}\n")
        (root / "etc/larder").mkdir(parents=True)
        (root / "etc/larder/larder.yaml").write_text(json.dumps({**ON_VFIO, **dict(keys)}))
        return root

    return make


def faults(root):
    result = run_larder("doctor", "--root", root, "--json")
    report = json.loads(result.stdout)
    assert result.returncode == (report["problems"] > 0), result.stderr
    return [each for each in report["findings"] if each["level"] != "ok"]


# The machine's change, the configuration's, then the one finding: level, check, message and fix.
CASES = {
    "small machine": ({"proc/meminfo": meminfo(total=1 << 19), **NO_PAGES}, NO_PORT,
                      "problem memory", r"\d MiB of memory, and the machine has 512 MiB", None),
    "all in hugepages": ({"proc/meminfo": meminfo(total=2100 << 10)}, {},
                         "problem memory", "has 52 MiB outside its hugepages", None),
    "cgroup above": ({"sys/fs/cgroup/a/memory.max": GIB // 2, **NO_PAGES}, NO_PORT,
                     "problem memory", "cgroup/a/memory.max allows 512 MiB", r"MemoryMax=9\d\dM"),
    "cgroup throttle": ({"sys/fs/cgroup/a/b/memory.high": 1 << 20}, {},
                        "problem memory", "besides hugepages", "MemoryHigh="),
    "container of v1": ({"proc/self/cgroup": "5:cpu:/\n4:memory:/docker/abc",
                         "sys/fs/cgroup/memory/memory.limit_in_bytes": 1 << 20}, {},
                        "problem memory", "limit_in_bytes allows 1 MiB", "MemoryMax="),
    "address space": ({"proc/self/limits": limits(space=8 * GIB)}, {},
                      "problem memory", "address space, which is limited to 8 GiB", "ulimit -v"),
    "memory in use": ({"proc/meminfo": meminfo(available=1024)}, {},
                      "warning memory", "only 1 MiB is available now", None),
    "no hugepages": (NO_PAGES, {}, "problem hugepages", "buffers need", r"nr_hugepages=4\d\d "),
    "few hugepages": ({RESERVED: 200, FREE: 200}, {},
                      "warning hugepages", "400 MiB are reserved", "vm.nr_hugepages="),
    "hugepages in use": ({FREE: 24}, {},
                         "warning hugepages", "48 MiB of 2 GiB", r"nr_hugepages=14\d\d "),
    "hugepages off": ({}, {"hugepages": "off"}, "problem hugepages", "remove `hugepages", None),
    "no transparent": ({"sys/kernel/mm/transparent_hugepage/enabled": "always madvise [never]",
                        **NO_PAGES}, NO_PORT, "warning hugepages", "transparent", "echo madvise"),
    "no iommu": ({"sys/class/iommu/dmar0/uevent": None}, {},
                 "problem iommu", "it is off", "intel_iommu=on iommu=pt.*update-grub"),
    "unsafe vfio": ({"sys/class/iommu/dmar0/uevent": None,
                     "sys/module/vfio/parameters/enable_unsafe_noiommu_mode": "Y"}, {},
                    "warning iommu", "anywhere in memory", "intel_iommu=on"),
    "no modules": ({"sys/module/vfio/refcnt": None}, {}, "problem drivers", "/sys/module", None),
    "no mempool": ({f"{PMDS}/librte_mempool_ring.so.23": None}, {},
                   "problem drivers", "mempool_ring", r"apt install librte-mempool-ring\d\d$"),
    "no af_xdp": ({}, {"ports": {"driver": "af_xdp", "device": "eth1"}},
                  "problem drivers", "net_af_xdp", r"apt install librte-net-af-xdp\d\d$"),
    "unknown nic": ({f"{NIC}/device": "0x1593"}, {},
                    "problem drivers", "8086:1593", "apt install librte-meta-net"),
    "no such nic": ({}, {"ports": {"name": "wan", "device": "0000:04:00.0"}},
                    "problem binding", "no PCI device 0000:04:00.0", None),
    "kernel's nic": ({f"{NIC}/driver": "-> drivers/ice", f"{NIC}/net/eth\x1b7/mtu": 1500}, {},
                     "problem binding", r"ice has .* as eth\?7; the kernel will lose", BIND),
    "unbound nic": ({f"{NIC}/driver": None}, {}, "problem binding", "no driver has", BIND),
    "uio": ({f"{NIC}/driver": "-> drivers/igb_uio"}, {}, "warning binding", "only root", BIND),
    "nvidia on vfio": ({f"{NIC}/vendor": "0x15b3", f"{PMDS}/librte_common_mlx5.so.23":
                        'PMD_INFO_STRING= {"pci_ids": [[5555, 5522, 65535, 65535]]}\0'}, {},
                       "problem binding", "keep its kernel driver", "-b mlx5_core"),
    "shared group": ({f"{OTHER}/driver": "-> drivers/ice",
                      f"{GROUP}/devices/0000:03:00.1": f"-> {OTHER}"}, {},
                     "problem binding", "same IOMMU group", "-b vfio-pci 0000:03:00.1"),
    "no vfio file": ({"dev/vfio/7": None}, {}, "problem binding", "no file in /dev/vfio", None),
    "no interface": ({"sys/class/net/eth1/flags": None}, ON_KERNEL,
                     "problem binding", "no interface eth1", None),
    "interface down": ({"sys/class/net/eth1/flags": "0x1002"}, ON_KERNEL,
                       "warning binding", "eth1 is down", "ip link set eth1 up"),
    "small mtu": ({}, {"ports": {**ON_KERNEL["ports"], "mtu": 9000}},
                  "problem binding", "MTU of eth1 is 1500", "ip link set eth1 mtu 9000"),
    "far cpus": ({f"{CPU}/isolated": "2-4"}, {"cpus": [3, 4]},
                 "warning numa", "CPU 3 is not on its node, 1; choose `cpus` among 4-7", None),
    "unpinned": ({f"{CPU}/isolated": ""}, {"cpus": None, "poll": "sleep"},
                 "warning numa", "may run far from its node", None),
    "far hugepages": ({f"{NODE}/node1/{PAGES}/nr_hugepages": 0}, {},
                      "problem numa", "too few of the hugepages", f"> /{NODE}/node1/{PAGES}/nr_"),
    "no such cpu": ({}, {"cpus": [4, 9], **NO_PORT}, "problem cpus", "no CPU 9.* among 0-7", None),
    "offline cpu": ({f"{CPU}/online": "0-4"}, {},
                    "problem cpus", "CPU 5 is offline", f"echo 1 > /{CPU}/cpu5/online"),
    "not isolated": ({f"{CPU}/isolated": "4"}, {}, "warning cpus", "CPU 5 is not isolated",
                     "isolcpus=4-5 nohz_full=4-5 irqaffinity=0-3,6-7"),
    "isolated and unused": ({}, {"cpus": None}, "warning cpus", "only if `cpus` names it", None),
    "busy anywhere": ({f"{CPU}/isolated": ""}, {"cpus": None},
                      "warning cpus", "name their `cpus`", None),
    "one core": ({f"{CPU}/cpu5/topology/thread_siblings_list": "4-5"}, {},
                 "warning cpus", "CPUs 4 and 5 are threads of one core", None),
    "one cpu": ({}, {"cpus": [4, 4]}, "warning cpus", "2 workers take turns on 1 CPU", None),
    "every cpu": ({f"{CPU}/online": "4-5"}, {}, "warning cpus", "leave no CPU", None),
    "governor": ({f"{CPU}/cpu5/cpufreq/scaling_governor": "powersave"}, {},
                 "warning cpus", "powersave", "echo performance > .*cpu5"),
    "few files": ({"proc/self/limits": limits(files=1024)}, {},
                  "warning limits", "may open 1024 files", r"ulimit -n 12\d\d"),
    "little locked": ({"proc/self/limits": limits(locked=8 << 20)}, ON_KERNEL,
                      "warning limits", "lock 8 MiB, and the ports lock up to 36 MiB", "ulimit -l"),
    "small sockets": ({"proc/sys/net/core/rmem_max": 212992}, {"listen": "udp://0.0.0.0"},
                      "warning limits", "208 KiB", "_max=4194304"),
    "no drop-in": (UNIT, ON_KERNEL, "warning service", "drop-in for af_packet",
                   "ln -s /usr/share/larder/af_packet.conf"),
    "no udev rule": ({**UNIT, "etc/systemd/system/larder.service.d/pci.conf": ""}, {},
                     "warning service", "VFIO's devices", "80-larder.rules"),
}


@pytest.mark.parametrize("case", CASES)
def test_each_fault_is_found_alone_with_its_fix(machine, case):
    files, keys, verdict, message, fix = CASES[case]
    [finding] = faults(machine(files, keys))
    assert f"{finding['level']} {finding['check']}" == verdict
    assert re.search(message, finding["message"])
    assert re.search(fix, finding["fix"]) if fix else finding["fix"] is None
    subprocess.run(["sh", "-n", "-c", finding["fix"] or ""], check=True)


@pytest.mark.parametrize("files, keys", [
    ({}, {}),
    ({"sys/fs/cgroup/a/memory.max": GIB // 4}, {}),
    ({"sys/class/iommu/dmar0/uevent": None, **NO_PAGES}, ON_KERNEL),
    ({"proc/self/limits": limits(locked=0), "proc/self/status": "CapEff:\t0000000000004000"}, {}),
    ({f"{OTHER}/driver": "-> drivers/pcieport", f"{OTHER}/class": "0x060400",
      f"{GROUP}/devices/0000:03:00.1": f"-> {OTHER}"}, {}),
], ids=["vfio", "hugepages are outside the cgroup", "af_packet", "CAP_IPC_LOCK", "bridge"])
def test_sound_machine_has_no_fault(machine, files, keys):
    assert faults(machine(files, keys)) == []


def test_fixes_for_hugepages_and_the_cgroup_mend_them(machine):
    pages = re.search(r"=(\d+)", faults(machine(NO_PAGES))[0]["fix"])[1]
    files = {RESERVED: pages, FREE: pages, "sys/fs/cgroup/memory.max": 1}
    mib = re.search(r"=(\d+)M", faults(machine(files))[0]["fix"])[1]
    assert faults(machine({**files, "sys/fs/cgroup/memory.max": int(mib) << 20})) == []


def test_report_shows_the_fix_and_changes_nothing(machine):
    def listing():
        return {path: path.lstat().st_ctime_ns for path in root.rglob("*")}

    root = machine({f"{NIC}/driver": None})
    config = shutil.move(root / "etc/larder/larder.yaml", root / "other.yaml")
    before = listing()
    result = run_larder("doctor", "--root", root, "--config", config)
    assert result.returncode == 1 and "found 1 problem" in result.stderr
    assert re.search(rf"^problem +binding .*\n +fix: {BIND}$", result.stdout, re.MULTILINE)
    assert listing() == before


def test_this_machine_is_read_and_a_folder_that_is_none_is_refused(tmp_path):
    report = json.loads(run_larder("doctor", "/dev/null", "--json").stdout)
    found = {each["check"]: each for each in report["findings"]}
    assert found["drivers"]["level"] == "ok" and found["memory"]["level"] != "problem"
    assert "no /proc/meminfo" in run_larder("doctor", "--root", tmp_path).stderr


def test_real_drivers_library_is_understood(machine):
    library = next(pathlib.Path("/", PMDS).glob("librte_net_ice.so.*"), None)
    if not library:
        pytest.skip("DPDK's ice driver is not installed")
    root = machine()
    shutil.copy(library, root / PMDS / "librte_net_ice.so.23")
    assert faults(root) == []
