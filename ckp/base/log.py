"""Where the searches say what they do: their steps at INFO, and every turn at DEBUG."""

import logging

LOG = logging.getLogger("ckp")
