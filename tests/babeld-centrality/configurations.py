"""Configurations for the differential test."""

from typing import NamedTuple

KEY = "key id k type hmac-sha256 value 0123456789abcdef"


class Case(NamedTuple):
    text: str
    #: Part of a line that shows the configuration at work.
    shows: str
    flags: str = ""
    #: Statements for both neighbours.
    others: str = ""


WORKING = {
    "defaults": Case("", "kernel 2001:db8:3::/48 fe80::3 to3 main 1024"),
    "costs": Case("""
        default rxcost 200
        interface to3 type wired rxcost 300 update-interval 0.5 split-horizon false
        """, "west 2001:db8:3::/48 ::/0 296"),
    "wireless": Case("""
        interface to3 type wired link-quality true
        """, "if to1 rxcost 256 txcost 96 cost 256", flags="-w -s -l"),
    "tunnel": Case("""
        default type tunnel rtt-min 500 rtt-max 900 rtt-decay 100 max-rtt-penalty 200
        interface to3 enable-timestamps false unicast true
        """, "if to1 rxcost 96 txcost 96 rttcost 0", others="default enable-timestamps true"),
    "group and port": Case("""
        protocol-group ff02::1:7
        protocol-port 7000
        """, "kernel 10.3.0.0/16", others="protocol-group ff02::1:7\nprotocol-port 7000"),
    "in": Case("""
        in ip 10.1.0.0/16 eq 24 deny
        in ip 10.0.0.0/8 le 16 neigh fe80::1 metric 1000
        in ip 2001:db8::/32 ge 48 if to3 metric 7
        in id 02:00:00:00:00:00:00:03 ip fd00::/8 deny
        in src-ip 2001:db8::/32 src-ge 40 src-le 56 metric 11
        in ip 0.0.0.0/0 eq 0 allow
        in ip 0.0.0.0/0 metric 3
        """, "kernel 10.1.0.0/16 10.0.0.3 to3"),
    "lengths alone are IPv6": Case("""
        in src-eq 48 deny
        in le 48 metric 5
        """, "2001:db8:3::/48 from ::/0 installed yes id 02:00:00:00:00:00:00:03 metric 101"),
    "out": Case("""
        out if to3 ip 0.0.0.0/0 eq 0 deny
        out id 02:00:00:00:00:00:00:03 metric 40
        out ip fd00::2/128 if to1 deny
        out src-ip 2001:db8:a::/48 deny
        out ip 10.1.0.0/16 ge 24 metric 9
        """, "east 10.1.2.0/24 0.0.0.0/0 201"),
    "redistribute": Case("""
        redistribute ip 172.17.0.0/16 proto 3 metric 30
        redistribute ip 2001:db8:2::/48 src-prefix 2001:db8:b::/48 metric 8
        redistribute if lan ip 172.16.0.0/12 le 16 metric 20
        redistribute local if lan deny
        redistribute local ip fd00::/8 metric 5
        """, "east 2001:db8:2::/48 2001:db8:b::/48 104"),
    "redistribute all": Case("redistribute\nredistribute local deny", "east 172.16.0.0/16"),
    "install": Case("""
        install ip 0.0.0.0/0 eq 0 table 77
        install ip 10.3.0.0/16 pref-src 192.168.2.1
        install ip 2001:db8:3::/48 pref-src fd00::2 table 78
        install ip 10.1.2.0/24 deny
        """, "kernel 2001:db8:3::/48 fe80::3 to3 78 1024 fd00::2"),
    "tables": Case("""
        export-table 50
        import-table 100
        import-table 254
        kernel-priority 17
        redistribute metric 12
        """, "east 172.18.0.0/16"),
    "tables by flags": Case("redistribute", "to3 51 9", flags="-t 51 -T 100 -k 9"),
    "reflected metrics": Case("""
        reflect-kernel-metric true
        kernel-priority 1000
        """, "kernel 10.3.0.0/16 10.0.0.3 to3 main 1096"),
    "duplicates": Case("redistribute ip 10.3.0.0/16 metric 10", "kernel 10.3.0.0/16",
                       flags="-T 101 -A 100"),
    "duplicates, the local one announced": Case(
        "redistribute ip 10.3.0.0/16 metric 10", "west 10.3.0.0/16 0.0.0.0/0 106",
        flags="-T 101 -A 100 -k 10"),
    "a local route wins": Case("redistribute ip 10.3.0.0/16 metric 10", "west 10.3.0.0/16",
                               flags="-T 101"),
    "rfc6126": Case("interface to3 rfc6126-compatible true", "east 10.1.2.0/24"),
    "keys": Case(f"{KEY}\ndefault key k", "east 10.1.2.0/24", others=f"{KEY}\ndefault key k"),
    "obsolete": Case("""
        diversity false
        diversity-factor 128
        ipv6-subtrees true
        smoothing-half-life 1
        link-detect true
        random-id false
        debug 0
        daemonise false
        skip-kernel-setup true
        interface to1 channel noninterfering faraway false
        interface to3 wired true
        interface absent0 channel 6
        """, "interface absent0 up false"),
    # A mesh node that keeps the mesh's routes in a table of their own, and offers its uplink.
    "community firmware": Case("""
        # Generated; do not edit.
        ipv6-subtrees true
        export-table 10
        import-table 254
        default enable-timestamps true link-quality true max-rtt-penalty 150 rtt-min 500 rtt-max 900
        interface "to1" type wireless hello-interval 0.2   # the radio
        interface to3 type wired split-horizon true rxcost 64

        in ip 192.168.0.0/16 deny
        in ip 10.0.0.0/8 allow
        in ip 0.0.0.0/0 le 0 metric 128
        in ip ::/0 allow
        in deny
        redistribute local ip 10.0.0.0/8 allow
        redistribute local deny
        redistribute ip 172.16.0.0/12 allow
        redistribute ip 2001:db8::/32 eq 48 proto 4 metric 64
        redistribute deny
        """, "kernel default 10.0.0.1 to1 10"),
}

#: Each is the third line of a file.
REFUSED = [
    "nonsense", "interface", "interface to1 type cable", "interface to1 rxcost 0",
    "interface to1 rxcost 65536", "interface to1 rxcost", "interface to1 hello-interval 0",
    "interface to1 hello-interval 700", "interface to1 update-interval soon",
    "interface to1 split-horizon maybe", "interface to1 rtt-decay 0", "interface to1 rtt-decay 257",
    "interface to1 rtt-min 0", "interface to1 rtt-max -1", "interface to1 max-rtt-penalty 0",
    "interface to1 channel 300", "interface to1 key absent", "interface to1 speed 100",
    "default unicast", 'interface "to1', "in ip 10.0.0.0/33", "in ip 10.0.0/8 deny", "in ip",
    "in ip 10.0.0.0/8 src-ip 2001:db8::/32", "in eq x", "in neigh somebody", "in id 1:2:3",
    "out metric 0", "out metric 65536", "out drop", "redistribute proto static",
    "redistribute ip 10.0.0.0/8 src-prefix 2001:db8::/32", "install table 0",
    "install pref-src nowhere", "key id k", "key id k type md5 value 00",
    "key id k type hmac-sha256 value xyz", f"key id k type hmac-sha256 value {'00' * 65}",
    f"key id k type blake2s128 value {'00' * 33}", "protocol-port 0", "protocol-port 70000",
    "protocol-group nowhere", "kernel-priority 0", "export-table 0", "import-table main",
    "router-id 1", "random-id perhaps", "debug -1", "smoothing-half-life -1", "local-port x",
    "diversity-factor 257", "first-rule-priority 100", "link-detect true false",
]
