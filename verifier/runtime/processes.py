"""No process of ours outlives the one that started it."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable


def end_with_parent(parent: int, is_alive: Callable[[], bool] = lambda: True) -> None:
    """End this process soon after `parent` ends, even if that is killed.

    On Windows an orphan keeps the number of its parent, so there only `is_alive` can tell.
    """

    def watch() -> None:
        while (os.name == "nt" or os.getppid() == parent) and is_alive():
            time.sleep(0.1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
