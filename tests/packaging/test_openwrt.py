"""The parts of the OpenWrt recipe that run without OpenWrt."""

import subprocess
from pathlib import Path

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
