"""Hosts with networks and names of their own, joined only through this process, which delays."""

import collections
import fcntl
import ipaddress
import os
import select
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from support import LIBC

CLONE_NEWNET = 0x40000000
TUNSETIFF = 0x400454CA
TUN_WITHOUT_HEADER = 0x1001


def open_tun(pid):
    """Moves the calling thread into that process's network, so it needs a thread to spare."""
    with open(f"/proc/{pid}/ns/net") as namespace:
        assert LIBC.setns(namespace.fileno(), CLONE_NEWNET) == 0
    tun = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(tun, TUNSETIFF, struct.pack("16sH22x", b"wan", TUN_WITHOUT_HEADER))
    return tun


class Network:
    def __init__(self, case, round_trip):
        self.case = case
        self.delay = round_trip / 2
        self.names = case.folder / "hosts"
        self.names.write_text("")
        self.routes = {}
        self.stopped = False
        self.thread = threading.Thread(target=self.carry)
        self.thread.start()
        case.addCleanup(self.stop)

    def add_host(self, *addresses):
        """Returns the words that run a command there."""
        script = f"mount --bind '{self.names}' /etc/hosts && echo up && exec cat"
        holder = self.case.spawn("unshare", "--net", "--mount", "sh", "-c", script)
        holder.await_output("up\n")
        with ThreadPoolExecutor() as spare:
            tun = spare.submit(open_tun, holder.pid).result()
        enter = ["nsenter", "--target", holder.pid, "--net", "--mount"]
        steps = ["link set lo up", "link set wan mtu 9000 up"]
        for address in map(ipaddress.ip_address, addresses):
            steps.append(
                f"address add {address}/{'24' if address.version == 4 else '64 nodad'} dev wan"
            )
            self.routes[address.packed] = tun
        self.case.execute(*enter, "ip", "-batch", "-", input="\n".join(steps))
        return enter

    def carry(self):
        queue = collections.deque()
        while not self.stopped:
            wait = max(queue[0][0] - time.monotonic(), 0) if queue else 0.05
            for tun in select.select(set(self.routes.copy().values()), [], [], wait)[0]:
                packet = os.read(tun, 65536)
                target = self.routes.get(packet[16:20] if packet[0] >> 4 == 4 else packet[24:40])
                if target is not None:
                    queue.append((time.monotonic() + self.delay, target, packet))
            while queue and queue[0][0] <= time.monotonic():
                os.write(*queue.popleft()[1:])

    def stop(self):
        self.stopped = True
        self.thread.join()
        for tun in set(self.routes.values()):
            os.close(tun)
