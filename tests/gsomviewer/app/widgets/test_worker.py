from queue import Queue
from threading import Event

from PySide6.QtCore import QObject

from gsomviewer.app.widgets.worker import Worker


def test_a_job_in_its_grace_goes_on_when_overtaken_but_not_when_cancelled(qapp):
    parent, stops, may_end = QObject(), Queue(), Event()
    worker = Worker(parent, grace_s=3600)

    def job(stop):
        stops.put(stop)
        may_end.wait()

    worker.submit(job)
    stop = stops.get()
    worker.submit(job)
    assert not stop()
    worker.cancel()
    assert stop()
    may_end.set()
