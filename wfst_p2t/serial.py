"""Results as JSON."""

import json
import re
from dataclasses import asdict
from typing import Any

# Line breaks to some readers of lines, and halves of characters that UTF-8 cannot hold.
_AWKWARD = re.compile("[\x85\u2028\u2029\ud800-\udfff]")


def json_line(record: Any) -> str:
    line = json.dumps(record, ensure_ascii=False, default=asdict)
    return _AWKWARD.sub(lambda found: f"\\u{ord(found[0]):04x}", line)
