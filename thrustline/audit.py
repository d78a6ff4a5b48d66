"""What a function `audit(a)` is written in. See docs/auditing.md."""

from ._audit.forms.audit import Audit

__all__ = ["Audit"]
