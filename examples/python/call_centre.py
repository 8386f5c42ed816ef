"""A call centre in SimPy. It prints each caller's wait in seconds, for as long as it is read.

The fewest agents that keep the 0.95-quantile of the wait under a minute are those of the first row
that is `met` in:

    harness analyze --run 'python3 call_centre.py {agents} {seed}' --sweep agents=18,19,20,21,22 \
        --quantile 0.95 --at-most 60
"""

import random
import sys
from collections.abc import Generator

import simpy

SECONDS_BETWEEN_CALLS = 12.0
SECONDS_OF_A_CALL = 180.0

Events = Generator[simpy.Event, None, None]


def call(env: simpy.Environment, agents: simpy.Resource, length: float) -> Events:
    arrived = env.now
    with agents.request() as turn:
        yield turn
        print(env.now - arrived)
        yield env.timeout(length)


def callers(env: simpy.Environment, agents: simpy.Resource, rng: random.Random) -> Events:
    # A call's length is drawn as it arrives, so one seed gives any number of agents the same calls.
    while True:
        yield env.timeout(rng.expovariate(1 / SECONDS_BETWEEN_CALLS))
        env.process(call(env, agents, rng.expovariate(1 / SECONDS_OF_A_CALL)))


def main(agents: int, seed: int) -> None:
    env = simpy.Environment()
    env.run(env.process(callers(env, simpy.Resource(env, agents), random.Random(seed))))


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
