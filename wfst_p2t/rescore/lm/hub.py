"""Finding a model's folder: the one named, the Hugging Face cache's, or a download."""

import os
import re
from contextlib import suppress
from pathlib import Path

from wfst_p2t.errors import InputError, require
from wfst_p2t.progress import log

# Weights, settings and vocabularies. Pickles and code are never fetched.
FILES = ["*.safetensors", "*.json", "*.txt", "*.model"]
HUB_NAME = re.compile(r"\w[\w.-]*(/\w[\w.-]*)?", re.ASCII)


def _has_weights(folder: Path) -> bool:
    return any(folder.glob("*.safetensors"))


def _snapshot(name: str) -> Path:
    hub = require("huggingface_hub", "lm")
    wanted = {"allow_patterns": FILES, "ignore_patterns": ["*/*"]}
    with suppress(OSError, ValueError):
        cached = Path(hub.snapshot_download(name, local_files_only=True, **wanted))
        if _has_weights(cached) and not any(cached.parents[1].glob("blobs/*.incomplete")):
            return cached
    log.info("downloading %s from Hugging Face", name)
    try:
        return Path(hub.snapshot_download(name, **wanted))
    except Exception as error:  # the client passes on its HTTP library's errors
        reason = str(error).strip().split("\n")[0]
        raise InputError(
            f"{name} is no folder, and could not be downloaded from Hugging Face ({reason}): "
            "check the name and the connection"
        ) from None


def model_folder(name: str) -> Path:
    if os.path.isdir(name):  # noqa: PTH112 - it is false, not an error, for any odd name
        folder = Path(name)
    elif HUB_NAME.fullmatch(name) and not Path(name).is_file():
        folder = _snapshot(name)
    else:
        raise InputError(f"{name!r} is neither a model's folder nor a Hugging Face name")
    if not _has_weights(folder):
        raise InputError(
            f"{name} has no .safetensors weights. Pickled weights can run code, so they are not "
            "loaded: convert them with `save_pretrained`"
        )
    return folder
