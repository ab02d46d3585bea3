import os
import threading

import numpy as np
import pytest

from fst_mt.parallel import open_pool


@pytest.mark.skipif("libasan" not in os.environ.get("LD_PRELOAD", ""), reason="for make sanitize")
def test_no_thread_is_in_the_middle_of_native_work_at_a_fork():
    counts, done = np.zeros(1 << 22, np.int32), threading.Event()

    def count():
        while not done.is_set():
            np.add(counts, 1, out=counts)  # releases the GIL

    thread = threading.Thread(target=count)
    thread.start()
    try:
        for _ in range(10):
            assert list(open_pool(lambda _: np.ptp(counts), 1).map([None])) == [0]
    finally:
        done.set()
        thread.join()
