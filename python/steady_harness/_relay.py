"""The command that stands for a Python function: `_relay.py ADDRESS NAME`. See `_hosting.py`.

A process starts it once for each replication, so it imports as little as it can.
"""

import _socket
import os
import sys


def main() -> int:
    address, name = sys.argv[1:]
    connection = _socket.socket(_socket.AF_UNIX)
    connection.connect(address)
    seed, constants = os.environ.get("HARNESS_SEED", 0), os.environ.get("HARNESS_CONSTANTS", "{}")
    message = f"{name} {os.getpgrp()} {seed} {constants}"
    pipes = b"".join(descriptor.to_bytes(4, sys.byteorder) for descriptor in range(3))
    connection.sendmsg([message.encode()], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, pipes)])
    # The study must see the pipes close when the worker closes them.
    os.close(0)
    os.close(1)
    if status := connection.recv(1):
        return status[0]
    os.write(2, b"The function's process crashed, or was killed.\n")
    return 1


if __name__ == "__main__":
    os._exit(main())
