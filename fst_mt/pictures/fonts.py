"""Which characters the installed fonts lack."""

import subprocess
import unicodedata
from functools import cache


def without_glyph(text: str) -> list[str]:
    unusual = [char for char in dict.fromkeys(text) if not char.isascii()]
    ranges = _font_ranges() if unusual else None
    if ranges is None:
        return []
    visible = (char for char in unusual if unicodedata.category(char) != "Cf")
    return [char for char in visible if not any(ord(char) in one for one in ranges)]


@cache
def _font_ranges() -> set[range] | None:
    """The code points of all installed fonts, or None where fontconfig cannot be asked."""
    try:
        command = ["fc-list", "--format", "%{charset} "]
        listed = subprocess.run(command, capture_output=True, check=True, timeout=30).stdout
        ends = (entry.split(b"-") for entry in set(listed.split()))
        return {range(int(both[0], 16), int(both[-1], 16) + 1) for both in ends}
    except (OSError, ValueError, subprocess.SubprocessError):
        return None
