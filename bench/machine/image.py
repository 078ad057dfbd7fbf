"""Builds the machine's disk, kernel and initramfs from the archive that apt already uses."""

import os
import shutil
import subprocess
from pathlib import Path

RELEASE = "bookworm"
PACKAGES = ("babeld", "dbus", "hostapd", "iproute2", "iputils-ping", "iw", "kmod", "libev4",
            "logrotate", "netcat-openbsd", "nftables", "python3", "python3-pytest", "systemd-sysv",
            "wireguard-tools")
DISK_MODULES = ("virtio_pci", "virtio_blk", "crc32c_generic", "ext4")
#: The folders that the machine shares with its host, by their names under /mnt.
SHARES = ("source", "bin", "work")

INIT = """#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs none /dev
for module in /modules/*; do insmod "$module"; done
until mount -t ext4 /dev/vda /root; do sleep 0.2; done
exec switch_root /root /sbin/init
"""
UNIT = """[Unit]
SuccessAction=poweroff-force
FailureAction=poweroff-force
[Service]
ExecStart=/bin/sh -c 'modprobe 9pnet_virtio; for share in {shares}; do \\
    mount -t 9p -o trans=virtio,msize=262144 $$share /mnt/$$share; done; \\
    sh /mnt/work/command >/mnt/work/output 2>&1; echo $$? >/mnt/work/status'
"""


def _output(*command: str | Path, folder: Path | None = None, text: str | None = None) -> str:
    return subprocess.run(command, cwd=folder, input=text, stdout=subprocess.PIPE, text=True,
                          check=True).stdout


def _add_kernel(root: Path, folder: Path) -> str:
    """Returns its version."""
    package = _output("apt-cache", "depends", "linux-image-amd64").split("Depends:")[1].split()[0]
    version = package.removeprefix("linux-image-")
    unpacked = folder / "kernel"
    unpacked.mkdir()
    _output("apt-get", "-qq", "-o", "APT::Sandbox::User=root", "download", package, folder=unpacked)
    _output("dpkg-deb", "--extract", next(unpacked.glob("*.deb")), unpacked)
    shutil.move(unpacked / "lib/modules", root / "usr/lib/modules")
    shutil.move(unpacked / f"boot/vmlinuz-{version}", folder / "vmlinuz")
    shutil.rmtree(unpacked)
    _output("depmod", "--basedir", root, version)
    return version


def _write_initramfs(root: Path, version: str, folder: Path) -> None:
    tree = folder / "initramfs"
    for name in ("bin", "dev", "modules", "root"):
        (tree / name).mkdir(parents=True)
    needed = _output("modprobe", "--dirname", root, "--set-version", version, "--show-depends",
                     "--all", *DISK_MODULES)
    modules = dict.fromkeys(line.split()[1] for line in needed.splitlines()
                            if line.startswith("insmod"))
    for place, module in enumerate(modules):
        shutil.copy(module, tree / "modules" / f"{place:02}.ko")
    shutil.copy("/bin/busybox", tree / "bin")
    (tree / "init").write_text(INIT)
    (tree / "init").chmod(0o755)
    _output("cpio", "--quiet", "--create", "--format=newc", "-O", folder / "initrd", folder=tree,
            text="\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*"))))
    shutil.rmtree(tree)


def build(folder: Path) -> None:
    """Leaves `disk`, `vmlinuz` and `initrd` in the folder, unless they are there."""
    if (folder / "disk").exists():
        return
    if os.geteuid() != 0:
        raise ValueError("building the virtual machine needs root")
    shutil.rmtree(folder, ignore_errors=True)
    root = folder / "root"
    root.mkdir(parents=True)
    mirrors = _output("apt-get", "indextargets", "--format", "$(REPO_URI)", f"Codename: {RELEASE}",
                      "Created-By: Packages").split()
    if not mirrors:
        raise ValueError(f"apt knows no archive of Debian {RELEASE}; run apt-get update")
    # What debootstrap mounts must not outlive it, even if it is killed.
    _output("unshare", "--mount", "debootstrap", "--variant=minbase",
            f"--include={','.join(PACKAGES)}", RELEASE, root, mirrors[0])
    _write_initramfs(root, _add_kernel(root, folder), folder)
    for share in SHARES:
        (root / "mnt" / share).mkdir()
    units = root / "etc/systemd/system"
    (units / "job.service").write_text(UNIT.format(shares=" ".join(SHARES)))
    (units / "multi-user.target.wants/job.service").symlink_to("../job.service")
    (root / "etc/hostname").write_text("machine\n")
    _output("mke2fs", "-q", "-t", "ext4", "-d", root, folder / "disk.partial", "2G")
    shutil.rmtree(root)
    (folder / "disk.partial").rename(folder / "disk")
