"""The user's own folders, where ckp keeps things from one run to the next."""

import os
from pathlib import Path

import platformdirs


def config_folder() -> Path:
    """Return the folder for settings. It may not exist yet."""
    return Path(os.environ.get("CKP_CONFIG_DIR") or platformdirs.user_config_path("ckp", False))


def data_folder() -> Path:
    """Return the folder for saved work and other records. It may not exist yet."""
    return Path(os.environ.get("CKP_DATA_DIR") or platformdirs.user_data_path("ckp", False))
