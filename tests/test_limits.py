import sys
import time

import pytest

from thetatex.errors import LimitError
from thetatex.limits import time_limit


def work_forever():
    while True:
        time.process_time()


def test_a_limit_that_strikes_in_a_finaliser_still_stops_the_work_and_prints_nothing(monkeypatch):
    class Slow:
        def __del__(self):
            work_forever()

    dropped = []
    monkeypatch.setattr(sys, "unraisablehook", dropped.append)
    with pytest.raises(LimitError, match="waiting passed the time limit"), time_limit(0.05, "waiting"):
        Slow()
        work_forever()
    assert dropped == []
    assert sys.unraisablehook == dropped.append


def test_time_without_the_processor_does_not_count():
    with time_limit(0.05, "waiting"):
        time.sleep(0.2)
        is_done = True
    assert is_done
