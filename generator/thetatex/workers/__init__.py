"""Work in another process, which can be killed. That is the only way to stop a call into FLINT on every system.

The worker announces each `limits.time_limit` that it enters. If it overstays one, it is killed, and a new worker does
the job again, in which that limit raises at once. So a job must have no side effects.
"""

from thetatex.workers.sharing import share_out
from thetatex.workers.supervision import Worker, core_count, run, run_all, run_warm

__all__ = ["Worker", "core_count", "run", "run_all", "run_warm", "share_out"]
