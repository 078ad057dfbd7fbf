"""The parts of the OpenWrt recipe that run without OpenWrt."""

import re
import subprocess
from pathlib import Path

import pytest

RECIPE = Path(__file__).resolve().parents[2] / "packaging" / "openwrt" / "babeld-centrality"
EXPORT = """
package babeld

config general
    option conf_dir '/tmp/mesh.d'
    option ubus_bindings 'true'
    list import_table '10'
    list import_table '300'

config interface
    option max_rtt_penalty '90'

config interface 'radio'
    option type 'wireless'
    option ifname 'wlan0'

config interface
    option ifname 'eth0'
    option ignore '1'

config filter
    option action 'metric 128'
    option if 'wg$(false)'
    option src_eq '0'
    option type 'in'

config filter
    option type 'redistribute'
    option local 'true'
    option made_by_script 'true'
    option action 'deny'
"""


def statements(export):
    return subprocess.run([RECIPE / "files" / "babeld-uci"], input=export, text=True, check=True,
                          capture_output=True).stdout.splitlines()


def test_uci_sections_become_statements_that_the_daemon_takes(bin_dir, tmp_path):
    lines = statements(EXPORT)
    assert lines == ["ubus-bindings true", "import-table 10", "import-table 300",
                     "default max-rtt-penalty 90", "interface wlan0 type wireless",
                     "in if wg$(false) src-eq 0 metric 128", "redistribute local deny"]
    (tmp_path / "conf").write_text("\n".join(lines))
    subprocess.run([bin_dir / "babeld-centrality", "--check", "-c", tmp_path / "conf"], check=True)


def test_the_shipped_configuration_starts_no_interface():
    shipped = (RECIPE / "files" / "babeld.config").read_text()
    assert statements(shipped) == ["local-path /var/run/babeld.sock"]


def test_the_recipe_has_the_projects_version(bin_dir):
    version = subprocess.check_output([bin_dir / "babeld-centrality", "-V"], text=True).split()[1]
    assert f"PKG_VERSION:={version}\n" in (RECIPE / "Makefile").read_text()


@pytest.fixture
def service(bin_dir, tmp_path):
    """Runs a function of the init script with `tmp_path` as the root, and a procd that only tells
    what it is asked."""
    script = (RECIPE / "files" / "babeld.init").read_text()
    script = re.sub(r"(?<=[ =])/(?=(var|etc|tmp)/)", f"{tmp_path}/", script)
    script = script.replace("/usr/sbin/babeld", str(bin_dir / "babeld-centrality"))
    script = script.replace("/usr/libexec", str(RECIPE / "files"))
    (tmp_path / "tmp" / "babeld.d").mkdir(parents=True)

    def call(function, export=EXPORT, running=True):
        (tmp_path / "export").write_text(export)
        stand_ins = f"""
            uci() {{ [ "$1" = export ] && cat {tmp_path}/export; }}
            procd_running() {{ {str(running).lower()}; }}
            procd_send_signal() {{ echo "signal ${{3:-HUP}}"; }}
            procd_open_instance() {{ echo started; }}
            procd_set_param() {{ :; }}
            procd_close_instance() {{ :; }}
            start() {{ start_service; }}
            restart() {{ echo stopped; start_service; }}
            """
        return subprocess.run(["sh", "-c", script + stand_ins + function], text=True,
                              capture_output=True).stdout.splitlines()

    return call


def test_the_folders_filters_come_before_those_of_uci(service, tmp_path):
    (tmp_path / "tmp" / "babeld.d" / "tunnel.conf").write_text("in if wg0 deny")
    assert service("start_service") == ["started"]
    assert (tmp_path / "var" / "etc" / "babeld.conf").read_text().splitlines() == [
        "in if wg0 deny", *statements(EXPORT)]


@pytest.mark.parametrize("option, expected", [
    ("kernel_priority 5", ["signal HUP"]), ("kernel_priority five", []),
    *((option, ["stopped", "started"]) for option in (
        "router_id 02:00:00:00:00:00:00:01", "local_port 33123", "protocol_port 7000",
        "centrality_measure betweenness", "skip_kernel_setup true"))])
def test_a_reload_restarts_the_daemon_only_for_what_it_cannot_change(service, option, expected):
    service("start_service")
    assert service("reload_service", f"{EXPORT}\nconfig general\noption {option}") == expected


def test_status_has_the_tables_written_to_the_log(service):
    assert service("status_service") == ["signal USR1", "running"]
    assert service("status_service", running=False) == ["inactive"]
