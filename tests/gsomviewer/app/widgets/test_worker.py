from queue import Queue
from threading import Event

from PySide6.QtCore import QObject

from gsomviewer.app.widgets.worker import Worker


def test_a_job_in_its_grace_goes_on_when_overtaken_but_not_when_cancelled(qapp):
    parent, tokens, may_end = QObject(), Queue(), Event()
    worker = Worker(parent, grace_s=3600)

    def job(token):
        tokens.put(token)
        may_end.wait()

    worker.submit(job)
    token = tokens.get()
    worker.submit(job)
    assert not token.is_cancelled()
    worker.cancel()
    assert token.is_cancelled()
    may_end.set()
