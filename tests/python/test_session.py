import copy
import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from systems import ROOT, Disc, Oven

import safestep
from safestep import Session

RELEASED = ROOT / "tests" / "released" / "fixtures"
BATCHED = {"start": Disc.START, "method": "szo-qq", "lipschitz": 8, "smoothness": 2}


@pytest.mark.parametrize(
    "tell",
    [
        lambda session, x, f, g: session.tell(f, g),
        lambda session, x, f, g: session.tell((f, g)),
        lambda session, x, f, g: session.tell(objective=f, constraints=g, x=x),
        lambda session, x, f, g: session.tell({"objective": f, "constraints": g, "x": x}),
        lambda session, x, f, g: session.tell(safestep.Values(f, g), x={"x2": x[1], "x1": x[0]}),
    ],
)
def test_ask_and_tell_is_the_run_of_minimize(tell):
    session = Session(Disc.START)
    while (x := session.ask()) is not None:
        tell(session, x, *Disc()(x))
    assert repr(session.result()) == repr(safestep.minimize(Disc(), Disc.START))


def test_a_call_that_raises_changes_nothing():
    session = Session(Disc.START, upper=1)
    session.tell(*Disc()(session.ask()))
    saved = session.save()
    for values, more in [((1, [1, 2]), {}), ((1, [-1]), {"x": [5, 0]}), ((1, [-1]), {"x": [0]})]:
        with pytest.raises(safestep.InputError):
            session.tell(values, **more)
    with pytest.raises(TypeError, match="gradiant"):
        session.tell(1, [-1], gradiant=[0, 0])
    with pytest.raises(TypeError, match="x=point"):
        session.tell(np.array([0.2]), 1.0)
    assert (session.save(), len(session.result().history)) == (saved, 1)


def test_threads_may_answer_a_batch_in_any_order():
    session = Session(**BATCHED, max_samples=60)
    with ThreadPoolExecutor(4) as pool:
        while batch := session.ask_batch():
            list(pool.map(lambda x: session.tell(Disc()(x), x=x), batch[::-1]))
    assert repr(session.result()) == repr(safestep.minimize(Disc(), **BATCHED, max_samples=60))


def test_answers_in_order_reach_their_points_after_a_failure():
    session = Session(**BATCHED)
    session.tell(Disc()(session.ask()))
    first, second = session.ask_batch()
    session.tell(None, [-1])
    session.tell(Disc()(second))
    history = session.result().history
    assert history.x[1:].tolist() == [first.tolist(), second.tolist()]
    assert history.failed.tolist() == [False, True, False]


@pytest.mark.parametrize(
    "duplicate",
    [
        copy.copy,
        copy.deepcopy,
        lambda session: pickle.loads(pickle.dumps(session)),
        lambda session: Session.restore(session.save()),
        lambda session: Session.restore(session.save().replace("\n", "\r\n").encode("utf-8-sig")),
        lambda session: Session.restore(session.save().encode("utf-16")),
    ],
)
def test_a_duplicate_goes_on_alike_and_apart(duplicate):
    session = Session(**Oven.options())
    for _ in range(6):
        session.tell(Oven()(session.ask()))
    twin, ovens = duplicate(session), (Oven(), Oven())
    results = session.run(ovens[0]), twin.run(ovens[1])
    assert ovens[0].points == ovens[1].points != []
    tables = [result.history.to_pandas().astype(float) for result in results]
    np.testing.assert_allclose(*tables, rtol=1e-15)


def test_a_pickle_keeps_every_reading_as_it_was_told():
    session = Session({"a": 0}, objective="f", limits=["dose <= 100"])
    session.tell(f=1, dose=1e-20, humidity=40, operator="on the day shift")
    readings = pickle.loads(pickle.dumps(session)).result().history.readings
    assert readings == {"f": [1], "dose": [1e-20], "humidity": [40]}


def test_a_pickle_of_version_1_opens():
    state = {"version": 1, "saved": (RELEASED / "session-auto.json").read_text(), "readings": []}
    head = b"\x80\x02csafestep._session\nSession\n)\x81"
    session = pickle.loads(head + pickle.dumps(state, 2)[2:-1] + b"b.")
    assert session.result().samples == 8


@pytest.mark.parametrize(
    "saved", json.loads((RELEASED / "sessions.json").read_text()), ids=lambda saved: saved["file"]
)
def test_sessions_of_the_first_release_open_whole(saved):
    result = Session.restore((RELEASED / saved["file"]).read_bytes()).result()
    assert (result.status, result.samples) == (saved["status"], saved["samples"])
    assert result.history.unsafe.sum() >= result.unsafe_samples == saved["unsafeSamples"]


@pytest.mark.parametrize(
    ("text", "words"), [("", "not a saved"), ('{"format"', "cut short"), (b"\xe9", "not a saved")]
)
def test_a_damaged_session_is_refused(text, words):
    with pytest.raises(safestep.InputError, match=words):
        Session.restore(text)


def test_a_forecast_holds_the_readings_that_follow():
    constants = {"lipschitz": {"output": 2, "peak": 60, "pH": 1}, "smoothness": 10}
    session, oven = Session(**Oven.options(**constants, max_samples=20)), Oven()
    while (x := session.ask()) is not None:
        forecast, readings = session.forecast(), oven(x)
        for name, (low, high) in forecast.readings.items():
            assert low - 1e-9 <= readings[name] <= high + 1e-9
        session.tell(readings)
    assert forecast.readings["peak"][1] <= 245
    assert forecast.constraints.shape == (3, 2)
    assert session.forecast() is None
    assert session.forecast({"power": 50, "speed": 1}).holds_for == 0


def test_the_table_marks_earlier_failed_and_unsafe_rows():
    session = Session([0.0], variables=["objective"], drift=1e-3)
    session.tell_failed()
    session.tell(4, [-1, -2], time=10)
    early = session.result().history
    session.tell_earlier([3], 1, [2, -1], time=5)
    table = session.result().history.to_pandas()
    expected = {
        "objective": [0, 0, 3],
        "objective.1": [np.nan, 4, 1],
        "g1": [np.nan, -1, 2],
        "g2": [np.nan, -2, -1],
        "time": [np.nan, 10, 5],
        "unsafe": [False, False, True],
        "failed": [True, False, False],
        "earlier": [False, False, True],
    }
    np.testing.assert_equal(table.to_dict("list"), expected)
    assert len(early.to_pandas()) == 2
    assert Session([0.0]).result().history.to_pandas().empty
