"""A result or an error comes back from either kind of child, whatever else happened there."""

import gc
import os
import warnings
from contextlib import closing

import pytest

from exactq import InputError, PrecisionError, UndefinedError
from exactq.core.child import Child
from exactq.grids.workers import Batch, Processes

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")


def in_a_child(work, argument):
    child = Child(work, argument)
    try:
        return child.reply(100)
    finally:
        child.kill()


def in_the_pool(work, argument):
    with closing(Processes(1)) as pool:
        pool.start(work, Batch(0, argument))
        [(_, reply)] = pool.finished()
        return reply


pytestmark = [forks, pytest.mark.parametrize("run", [in_a_child, in_the_pool])]


class Unpicklable:
    def __reduce__(self):
        raise TypeError("no pickle")


class Unloadable:
    def __init__(self, text, *, needed=None):
        assert needed
        super().__init__(text)


def odd(fault, kind):
    """An error or a warning that no pickle brings back. Its class is the child's alone."""
    made = globals()["Odd"] = type("Odd", (fault, kind), {"__module__": __name__})
    return made("mind this", needed=True) if fault is Unloadable else made("mind this")


def warn_and_return(fault):
    warnings.warn(odd(fault, UserWarning), stacklevel=1)
    return 42


def warn_and_refuse(fault):
    warn_and_return(fault)
    raise InputError("too deep")


def raise_odd(arguments):
    raise odd(*arguments)


@pytest.mark.parametrize("fault", [Unpicklable, Unloadable])
def test_no_warning_takes_the_place_of_the_outcome(run, fault):
    with pytest.warns(UserWarning, match="mind this"):
        assert run(warn_and_return, fault) == 42
    with pytest.warns(UserWarning, match="mind this"), pytest.raises(InputError, match="too deep"):
        run(warn_and_refuse, fault)


@pytest.mark.parametrize("fault", [Unpicklable, Unloadable])
@pytest.mark.parametrize("kind", [InputError, UndefinedError, PrecisionError])
def test_an_error_of_ours_keeps_its_kind_and_its_words(run, fault, kind):
    with pytest.raises(kind, match=r"^mind this$"):
        run(raise_odd, (fault, kind))


def test_any_other_error_shows_where_it_was_raised(run):
    with pytest.raises(RuntimeError, match="mind this") as raised:
        run(raise_odd, (Unpicklable, KeyError))
    assert "in raise_odd" in str(raised.value.__cause__)


class DeepError(InputError):
    pass


def refuse_at(depth):
    if depth:
        refuse_at(depth - 1)
    raise DeepError("too deep")


def refuse_as_under_dask(depth):
    from tblib import pickling_support

    pickling_support.install(DeepError)
    try:
        refuse_at(depth)
    except DeepError:
        refuse_at(depth)


def test_a_deep_error_comes_back_where_tracebacks_are_pickled(run):
    pytest.importorskip("tblib")
    with pytest.raises(DeepError, match="too deep"):
        run(refuse_as_under_dask, 600)


class Garbage:
    def __init__(self, path):
        self.path, self.cycle = path, self

    def __del__(self):
        self.path.touch()


def test_a_child_leaves_its_parents_garbage_alone(run, tmp_path):
    gc.disable()
    try:
        Garbage(tmp_path / "collected")
        run(gc.collect, 2)
        assert not (tmp_path / "collected").exists()
    finally:
        gc.enable()
    gc.collect()
    assert (tmp_path / "collected").exists()
