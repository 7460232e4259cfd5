"""Run a check: its files and settings, the baseline, the cache, and the sharing of work among cores."""
