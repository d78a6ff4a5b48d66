"""What a function `audit(a)` is written in. See docs/auditing.md."""

from ._audit.entries import Audit

__all__ = ["Audit"]
