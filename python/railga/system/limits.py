"""Bounds on what is read, far above real use, so that a wrong file fails at once and in words; and the cores."""

import os

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_WORKBOOK_MEMORY = 4 * 2**30
MAX_WORKBOOK_SECONDS = 120
MAX_SHEET_CELLS = 30_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_NESTING = 32
MAX_NUMBER = 1e15


def cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
