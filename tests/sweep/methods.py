"""Own methods for the tests. What each does depends on an instance's number of items."""

import contextlib
import json
import os
import time
from pathlib import Path

import ckp


def kind(instance):
    return len(instance.items) % 4


def solution(instance):
    print("chatter")
    os.write(1, b"chatter from a library\n")
    return ckp.solve(instance, "z-best")


def document(instance):
    answer = ckp.solve(instance, "z-best").to_dict()
    return json.dumps(answer) if kind(instance) else answer


def flaky(instance):
    answer = ckp.solve(instance).to_dict()
    if kind(instance) == 0:
        raise RuntimeError('=no, "luck"\ntoday')
    return answer | {"value": 1e6} if kind(instance) == 1 else answer


def asleep(instance):
    Path(os.environ["CKP_TEST_MARK"]).touch()
    time.sleep(600)


def deaf_once(instance):
    with contextlib.suppress(KeyboardInterrupt):
        asleep(instance)
    asleep(instance)


def slow(instance, time_limit):
    """Hangs, crashes, takes all its time, or answers at once."""
    if kind(instance) == 1:
        os._exit(3)
    time.sleep([600, 0, time_limit, 0][kind(instance)])
    return ckp.solve(instance)
