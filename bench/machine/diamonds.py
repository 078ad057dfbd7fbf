"""Two routers with two relays between them, on each kind of link."""

import itertools
from pathlib import Path

from .host import Host, shell, wait_for

RADIOS = 16
_radios = iter(range(RADIOS))
_mask_bits = itertools.count()


class Radio:
    """Two hear each other if their masks overlap."""

    def __init__(self, host: Host, mask: int, kind: str) -> None:
        number = next(_radios)
        self.host, self.device, self._mask = host, f"wlan{number}", mask
        self._group = Path(f"/sys/kernel/debug/ieee80211/phy{number}/hwsim/group")
        shell(f"""modprobe mac80211_hwsim radios={RADIOS}
                  iw phy phy{number} set netns name {host.name}""")
        self.switch(True)
        self.iw(f"set type {kind}")
        host.route_on(self.device)

    def switch(self, on: bool) -> None:
        self._group.write_text(str(self._mask if on else 0))

    def iw(self, command: str) -> str:
        return self.host.run(f"iw dev {self.device} {command}")


def _cable(one: Host, other: Host) -> tuple[str, str]:
    """The names of its ends."""
    ends = f"eth{other.number}", f"eth{one.number}"
    one.run(f"ip link add {ends[0]} type veth peer name {ends[1]} netns {other.name}")
    return ends


class Diamond:
    #: Both daemons find a radio by themselves.
    statements: tuple[str, ...] = ()
    delay = ""
    loss = 0

    def __init__(self, daemon: str) -> None:
        self.hosts = [Host() for _ in range(4)]
        self.source, self.target, *self.relays = self.hosts
        self.links = list(itertools.product((self.source, self.target), self.relays))
        self.radios: list[Radio] = []
        #: The devices on which packets leave for the medium.
        self.outlets: list[tuple[Host, str]] = []
        self._connect()
        self.shape()
        for host in self.hosts:
            host.start(daemon, *self.statements)
        wait_for(lambda: self.source.next_hop(self.target) and self.target.next_hop(self.source))

    def _connect(self) -> None:
        raise NotImplementedError

    def _add_radio(self, host: Host, mask: int, kind: str) -> Radio:
        self.radios.append(Radio(host, mask, kind))
        self.outlets.append((host, self.radios[-1].device))
        return self.radios[-1]

    def relay_in_use(self) -> Host:
        next_hop = self.source.next_hop(self.target)
        return next(relay for relay in self.relays if relay.link_local == next_hop)

    def shape(self, loss: int = 0, slow: bool = False) -> None:
        """A `slow` link has 2 Mbit/s and a queue of a second."""
        shape = f"{self.delay} loss {loss or self.loss}% {'rate 2mbit limit 170' if slow else ''}"
        for host, device in self.outlets:
            host.run(f"""tc qdisc delete dev {device} root 2>/dev/null || true
                         tc qdisc add dev {device} root netem {shape}""")

    def set_power(self, relay: Host, on: bool) -> None:
        """Off is silent: nothing reaches the relay or leaves it."""
        for radio in self.radios:
            if radio.host is relay:
                radio.switch(on)
        chains = " ".join(f"chain {hook} {{ type filter hook {hook} priority 0; drop; }};"
                          for hook in ("prerouting", "postrouting"))
        relay.run("nft flush ruleset" if on else f"nft 'table inet off {{ {chains} }}'")

    def scan(self) -> None:
        raise NotImplementedError

    def save_power(self) -> None:
        raise NotImplementedError

    def close(self) -> None:
        for host in self.hosts:
            host.close()


class Mesh(Diamond):
    """802.11s without its own forwarding, and one radio for each router."""

    def _connect(self) -> None:
        bits = {link: 1 << next(_mask_bits) for link in self.links}
        for host in self.hosts:
            mask = sum(bit for link, bit in bits.items() if host in link)
            self._add_radio(host, mask, "mp").iw("mesh join babel freq 2412 mesh_fwding=0")

    def scan(self) -> None:
        self.radios[self.hosts.index(self.relay_in_use())].iw("scan")

    def save_power(self) -> None:
        radio = self.radios[0]
        for line in radio.iw("station dump").splitlines():
            if line.startswith("Station"):
                radio.iw(f"station set {line.split()[1]} mesh_power_mode light")


class AccessPoints(Diamond):
    """The source is a station of each relay. The relays have cables to the target."""

    def _connect(self) -> None:
        self._stations: dict[Host, Radio] = {}
        for relay in self.relays:
            mask = 1 << next(_mask_bits)
            config = Path(f"/run/{relay.name}.hostapd")
            config.write_text(f"interface={self._add_radio(relay, mask, '__ap').device}\n"
                              f"ssid={relay.name}\nhw_mode=g\nchannel=1\n")
            relay.spawn("hostapd", str(config))
            self._stations[relay] = self._add_radio(self.source, mask, "managed")
            for host, device in zip((relay, self.target), _cable(relay, self.target)):
                host.route_on(device)
            self._associate(relay)

    def _associate(self, relay: Host) -> None:
        station = self._stations[relay]

        def is_connected() -> bool:
            station.iw(f"connect {relay.name} 2412 || true")
            return "Connected to" in station.iw("link")

        wait_for(is_connected)

    def set_power(self, relay: Host, on: bool) -> None:
        super().set_power(relay, on)
        if on:
            self._associate(relay)

    def scan(self) -> None:
        self._stations[self.relay_in_use()].iw("scan")

    def save_power(self) -> None:
        for station in self._stations.values():
            station.iw("set power_save on")


class Tunnels(Diamond):
    """WireGuard with one peer for each interface."""

    statements = ("default type tunnel",)
    delay = "delay 40ms 15ms"
    loss = 1

    def _connect(self) -> None:
        self._keys = {host: shell(f"umask 077; wg genkey | tee /run/{host.name}.key | wg pubkey")
                      .strip() for host in self.hosts}
        for one, other in self.links:
            for host, peer, device in zip((one, other), (other, one), _cable(one, other)):
                host.run(f"""ip address add 10.0.0.{host.number} peer 10.0.0.{peer.number} \\
                                 dev {device}
                             ip link set {device} up""")
                self.outlets.append((host, device))
                self._add_peer(host, peer)

    def _add_peer(self, host: Host, peer: Host) -> None:
        device = f"wg{peer.number}"
        host.run(f"""ip link add {device} type wireguard
            wg set {device} listen-port {5000 + peer.number} private-key /run/{host.name}.key \\
                peer {self._keys[peer]} endpoint 10.0.0.{peer.number}:{5000 + host.number} \\
                allowed-ips ::/0,0.0.0.0/0""")
        host.route_on(device)


class SharedTunnel(Tunnels):
    """WireGuard with all peers on one interface. That picks a peer by a packet's destination, which
    suits neither multicast nor routes that move, so Babel runs in VXLAN on top."""

    def _add_peer(self, host: Host, peer: Host) -> None:
        if not host.interfaces:
            host.run(f"""ip link add wg0 type wireguard
                wg set wg0 listen-port 5000 private-key /run/{host.name}.key
                ip address add 10.1.0.{host.number}/24 dev wg0
                ip link set wg0 up
                ip link add peers mtu 1370 type vxlan id 1 dstport 4789""")
            host.route_on("peers")
        host.run(f"""wg set wg0 peer {self._keys[peer]} endpoint 10.0.0.{peer.number}:5000 \\
                         allowed-ips 10.1.0.{peer.number}
            bridge fdb append 00:00:00:00:00:00 dev peers dst 10.1.0.{peer.number}""")


KINDS: dict[str, type[Diamond]] = {"mesh": Mesh, "access-points": AccessPoints, "tunnels": Tunnels,
                                   "shared-tunnel": SharedTunnel}
