"""A client of babeld's local protocol, for either daemon."""

import socket


class Client:
    def __init__(self, node):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(30)
        self.socket.connect(str(node.socket))
        self.lines = self.socket.makefile()
        self.greeting = self.reply()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def reply(self):
        lines = [self.lines.readline()]
        while lines[-1] and lines[-1].split()[0] not in ("ok", "no", "bad"):
            lines.append(self.lines.readline())
        return [line.rstrip("\n") for line in lines]

    def ask(self, request):
        self.socket.sendall(request.encode() + b"\n")
        return self.reply()

    def await_line(self, *parts):
        """Reads a monitor's lines up to one that holds all the parts."""
        for line in self.lines:
            if all(part in line for part in parts):
                return line
        raise AssertionError(f"the daemon closed the connection before {parts}")

    def close(self):
        self.lines.close()
        self.socket.close()


def dump(node):
    """Empty while the daemon does not listen yet."""
    try:
        with Client(node) as client:
            return client.ask("dump")[:-1]
    except (FileNotFoundError, ConnectionRefusedError):
        return []


def entries(node, kind):
    """The fields of each of the dump's lines of one kind."""
    lines = [line.split() for line in dump(node)]
    return [dict(zip(words[1::2], words[2::2])) for words in lines if words[1] == kind]
