"""Runs one command in the machine: under software emulation, and with no network device."""

import subprocess
from pathlib import Path

from campaigns.programs import ROOT, program

from . import image

FOLDER = ROOT / "build-machine"


def run(command: str, work: Path, seconds: float) -> tuple[int, str]:
    """The command's status and output. It starts in the checkout, finds the programs in /mnt/bin,
    and can keep nothing but what it writes to `work`, which is /mnt/work."""
    image.build(FOLDER)
    (work / "command").write_text(
        f"export PYTHONPATH=/mnt/source/bench PYTHONUNBUFFERED=1\ncd /mnt/source\n{command}\n")
    shared = {"source": ROOT, "bin": Path(program("babeld-centrality")).parent, "work": work}
    qemu = ["qemu-system-x86_64", "-accel", "tcg", "-nodefaults", "-nic", "none", "-m", "1024",
            "-display", "none", "-no-reboot", "-serial", f"file:{work / 'console'}",
            "-kernel", str(FOLDER / "vmlinuz"), "-initrd", str(FOLDER / "initrd"),
            "-append", "console=ttyS0 panic=-1 quiet mitigations=off systemd.getty_auto=0",
            "-device", "virtio-rng-pci",
            "-drive", f"file={FOLDER / 'disk'},format=raw,if=virtio,snapshot=on"]
    for name in image.SHARES:
        qemu += ["-virtfs", f"local,path={shared[name]},mount_tag={name},security_model=none"
                 + ("" if name == "work" else ",readonly=on")]
    subprocess.run(["timeout", "--foreground", str(seconds), *qemu], stdin=subprocess.DEVNULL)
    output, console = (
        path.read_text(errors="replace") if path.exists() else ""
        for path in (work / "output", work / "console"))
    if not (work / "status").exists():
        raise ValueError(f"the virtual machine did not finish within {seconds} s:\n"
                         f"{console[-2000:]}\n{output[-2000:]}")
    return int((work / "status").read_text()), output
