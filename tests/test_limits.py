import sys
import time

import pytest

from thetatex.errors import LimitError
from thetatex.limits import time_limit


def test_a_limit_that_strikes_in_a_finaliser_still_stops_the_work_and_prints_nothing(monkeypatch):
    class Slow:
        def __del__(self):
            time.sleep(60)

    dropped = []
    monkeypatch.setattr(sys, "unraisablehook", dropped.append)
    with pytest.raises(LimitError, match="waiting passed the time limit"), time_limit(0.05, "waiting"):
        Slow()
        time.sleep(60)
    assert dropped == []
    assert sys.unraisablehook == dropped.append
