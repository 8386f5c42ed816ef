"""Waits before service in an M/M/1 queue at 50% load, printed until the pipe closes."""

import random
import sys
from collections.abc import Generator
from typing import Any

import simpy

rng = random.Random(int(sys.argv[1]))
env = simpy.Environment()
server = simpy.Resource(env)


def customer() -> Generator[simpy.Event, Any, None]:
    arrived = env.now
    with server.request() as turn:
        yield turn
        print(env.now - arrived)
        yield env.timeout(rng.expovariate(1.0))


def arrivals() -> Generator[simpy.Event, Any, None]:
    while True:
        env.process(customer())
        yield env.timeout(rng.expovariate(0.5))


env.process(arrivals())
env.run()
