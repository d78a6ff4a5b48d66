"""Parsing Python in any thread."""

import ast
import threading

# Python 3.11 raises SystemError if two threads build syntax trees at once.
_lock = threading.RLock()


def parse_python(text: str, file: str = "<generated>") -> ast.Module:
    with _lock:
        return ast.parse(text, file)
