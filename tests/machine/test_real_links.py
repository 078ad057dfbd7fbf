"""At default timers, each kind of link carries routes and a failure is found by probes."""

import time

import pytest

from machine.diamonds import KINDS
from machine.host import Pings, wait_for
from machine.trials import HELLO


@pytest.mark.parametrize("kind", KINDS)
def test_traffic_goes_round_a_relay_that_fails_silently(kind):
    network = KINDS[kind]("ours")
    try:
        time.sleep(6 * HELLO)
        relay = network.relay_in_use()
        network.set_power(relay, False)
        ends = network.source, network.target
        wait_for(lambda: all(one.next_hop(other) not in (None, relay.link_local)
                             for one, other in (ends, ends[::-1])))
        assert Pings(*ends, 2).lost() < 10
        assert f"link to {relay.link_local} on" in "".join(
            line for line in network.source.log.read_text().splitlines()
            if "is silent" in line or "interface-down" in line)
    finally:
        network.close()
