"""A Debian virtual machine, for what needs a real kernel: radios, WireGuard and systemd."""
