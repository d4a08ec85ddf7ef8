"""The store and its jobs, on a loop that the test turns by hand."""

import queue
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from afs import simulate
from afs.progress import Progress
from dashboard import jobs
from dashboard.controls.upload import DropZone
from dashboard.sources import FIRST_EXAMPLE, Loaded, Upload
from dashboard.store import Store


class ManualLoop:
    def __init__(self):
        self.due, self.timers = queue.Queue(), []

    def post(self, callback, delay=0.0):
        (self.timers.append if delay else self.due.put)(callback)

    def turn(self, times=1):
        for _ in range(times):
            self.due.get(timeout=120)()


@pytest.fixture
def store():
    store = Store(ManualLoop())
    store.open(FIRST_EXAMPLE, {})
    store.loop.turn(2)
    return store


@pytest.mark.parametrize(("patience", "meanwhile"), [(1e9, ["first"]), (0, [])])
def test_only_the_newest_job_is_done_and_only_slow_ones_are_cancelled(monkeypatch, patience, meanwhile):
    monkeypatch.setattr(jobs, "PATIENCE", patience)
    loop, gate = ManualLoop(), threading.Event()
    runner, done, failed, overtaken = jobs.Runner(loop), [], [], []
    for name in ("first", "second", "third"):

        def work(progress, name=name):
            gate.wait()
            progress(Progress(name, 0.5))
            return name

        runner.submit(work, done.append, failed.append, overtaken.append)
    gate.set()
    loop.turn(2)
    assert (done, failed, overtaken, runner.busy) == (["third"], [], meanwhile, False)


def test_a_frame_is_marked_only_once_work_takes_a_while(store):
    store.analysis.eps_c = 0.01
    assert not store.stale
    store.loop.timers[-1]()
    assert store.stale
    store.loop.turn()
    assert not store.stale
    assert store.frame.result.eps_c == 0.01


def test_an_unexpected_error_is_a_message_and_the_settings_stay(store, monkeypatch):
    monkeypatch.setattr("dashboard.store.build_frame", lambda *_: 1 / 0)
    loaded = store.loaded
    store.analysis.eps_s = 0.02
    store.loop.turn()
    assert "ZeroDivisionError" in store.solve_error
    assert (store.stale, store.loaded, store.analysis.eps_s) == (True, loaded, 0.02)


def test_the_suggested_s_stays_within_the_page_and_says_so(store):
    generator = np.random.default_rng(0)
    values = (generator.random((30, 5)) + 1) @ (generator.random((5, 40)) + 1)
    store.open(Upload("five", ()), {}, Loaded(type(store.loaded.data)(values)))
    store.loop.turn(2)
    assert store.frame.result.n_components == 3
    assert "suggest 5 components" in store.frame.notes[-1]


def test_names_follow_similarity_and_not_the_stored_order(store):
    example = simulate.consecutive()
    backwards = {"C": example.C[:, ::-1], "S": example.S[:, ::-1], "component_names": ("z", "y", "x")}
    store.open(Upload("reversed", ()), {}, Loaded(example.data, type(example)(**vars(example) | backwards)))
    store.loop.turn(2)
    assert store.frame.names == ("x", "y", "z")


@pytest.mark.parametrize(("chunks", "accepted"), [(2, True), (3, False), (1000, False)])
def test_the_server_caps_uploads(chunks, accepted):
    store, received = Store(ManualLoop()), []
    zone = DropZone(store, received.append, limit=10)
    for chunk in range(1, chunks + 1):
        data = {"name": "a.csv", "chunk": chunk, "total_chunks": chunks, "data": b"12345"}
        zone._process_event(SimpleNamespace(event_name="upload_event", data=data))
    assert [b"".join(upload.chunks) for upload in received] == [b"1234512345"] * accepted
    assert ("over the limit" in store.complaint) != accepted
