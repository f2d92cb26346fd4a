"""Running jobs in processes or on a cluster, and caching their results. No biometrics is here."""

from fusion.execution import cache, pickling
from fusion.execution.agreement import Agreement
from fusion.execution.cache import key_of
from fusion.execution.code import Code, workbench_digest
from fusion.execution.processes import step
from fusion.execution.workers import Job, Workers

__all__ = [
    "Agreement",
    "Code",
    "Job",
    "Workers",
    "cache",
    "key_of",
    "pickling",
    "step",
    "workbench_digest",
]
