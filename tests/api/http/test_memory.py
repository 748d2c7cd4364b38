import threading
import weakref

from api.http.memory import brief_collections


class Job:
    def __init__(self):
        self.itself = self


def test_a_few_large_objects_in_a_cycle_do_not_wait_for_many_more():
    freed = threading.Event()
    with brief_collections(tidy_every_s=0.01):
        weakref.finalize(Job(), freed.set)
        assert freed.wait(30)
