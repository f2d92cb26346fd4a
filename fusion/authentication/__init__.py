"""A working system: enrol people from their captures, and verify claims under a setting."""

from fusion.authentication.authenticator import Authenticator, Reference
from fusion.authentication.decision import Decision

__all__ = ["Authenticator", "Decision", "Reference"]
