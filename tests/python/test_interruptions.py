"""No exception and no Ctrl+C loses a reading, and other threads run while the core works."""

import dataclasses
import itertools
import pickle
import signal
import sys
import threading

import pytest
from systems import EXAMPLES, Disc

import safestep


def failing(disc, sample, error):
    def evaluate(x):
        if len(disc.points) == sample:
            raise error
        return disc(x)

    return evaluate


@dataclasses.dataclass(frozen=True)
class FrozenError(Exception):
    code: int


@pytest.mark.parametrize("sample", [0, 6])
@pytest.mark.parametrize(
    ("kind", "status"),
    [(OSError, "failed"), (KeyboardInterrupt, "cancelled"), (StopIteration, "failed")],
)
def test_the_error_carries_the_run_which_goes_on_as_if_unbroken(kind, status, sample):
    whole, broken, error = Disc(), Disc(), kind("the rig is offline")
    expected = safestep.minimize(whole, Disc.START)
    with pytest.raises(kind) as caught:
        safestep.minimize(failing(broken, sample, error), Disc.START)
    assert caught.value is error
    assert (error.result.status, error.result.samples) == (status, sample)
    assert error.result.history.x.tolist() == whole.points[:sample]
    result = pickle.loads(pickle.dumps(error)).session.run(broken)
    assert (repr(result), broken.points) == (repr(expected), whole.points)


def test_an_exception_that_cannot_be_written_to_carries_it_too():
    with pytest.raises(FrozenError) as caught:
        safestep.minimize(failing(Disc(), 3, FrozenError(7)), Disc.START)
    assert caught.value.result.samples == 3


def test_an_exception_keeps_an_attribute_of_its_own():
    error = OSError()
    error.session = "the instrument's"
    with pytest.raises(safestep.RunError) as caught:
        safestep.minimize(failing(Disc(), 3, error), Disc.START)
    assert (caught.value.__cause__, error.session) == (error, "the instrument's")
    assert caught.value.session.result().samples == 3


def test_a_malformed_answer_or_a_failing_watcher_loses_nothing():
    disc = Disc()
    with pytest.raises(safestep.InputError, match="has 0 values") as caught:
        safestep.minimize(lambda x: disc(x) if len(disc.points) < 5 else (1, []), Disc.START)
    assert caught.value.result.samples == 5
    with pytest.raises(ZeroDivisionError) as caught:
        safestep.minimize(disc, Disc.START, on_sample=lambda sample: 1 / 0)
    assert caught.value.result.samples == 1


def test_an_interrupt_at_any_call_after_a_measurement_keeps_its_reading_once():
    for calls in itertools.count():
        disc, countdown = Disc(), itertools.count(calls, -1)

        def interrupt(frame, event, argument, countdown=countdown):
            is_ours = "safestep" in frame.f_globals["__name__"]
            if is_ours and event in ("call", "c_return") and next(countdown) == 0:
                raise KeyboardInterrupt

        def evaluate(x, disc=disc, interrupt=interrupt):
            values = disc(x)
            if len(disc.points) == 3:
                sys.setprofile(interrupt)
            return values

        with pytest.raises(KeyboardInterrupt) as caught:
            safestep.minimize(evaluate, Disc.START)
        assert caught.value.session.result().history.x.tolist() == disc.points
        if len(disc.points) > 4:
            break
    assert calls > 10


def test_ctrl_c_stops_solve():
    started = threading.Event()

    def press():
        started.wait()
        signal.raise_signal(signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press).start()
    endless = "var x = 0 in [-2, 2]; minimize (x - 2)^2; x <= 1; noise 0.01; track"
    with pytest.raises(KeyboardInterrupt) as caught:
        safestep.solve(endless, max_samples=float("inf"), on_sample=lambda sample: started.set())
    signal.signal(signal.SIGINT, handler)
    result = caught.value.result
    assert (result.status, len(result.history)) == ("cancelled", result.samples)
    assert result.samples > 0


def test_the_interpreter_lock_is_released_while_the_core_works():
    problem = safestep.Problem(EXAMPLES / "optimal-control.txt")
    session = safestep.Session(problem=problem, max_samples=300)
    session.run(problem.evaluate)
    saved, go, ran = session.save(), threading.Event(), []
    other = threading.Thread(target=lambda: go.wait() and ran.append(True))
    interval = sys.getswitchinterval()
    # The lock now changes hands only where it is given up.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(20):
            safestep.Session.restore(saved)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()
