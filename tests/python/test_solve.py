import base64
import pickle
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from systems import EXAMPLES, ROOT, Disc

import safestep

TEXT = "# Größe\nvar x = 0\nminimize (x - 2)^2\nsubject to wall: x <= 1\n"
CASE = ROOT / "tests" / "grid" / "features.m"


def test_problem_text_is_certified():
    result = safestep.solve(TEXT)
    assert (result.status, result.guarantee, result.unsafe_samples) == ("converged", "certified", 0)
    assert result.settings == pytest.approx({"x": 1}, abs=1e-4)
    assert list(result.history.to_pandas()) == ["x", "objective", "wall", "unsafe", "failed"]
    assert result.history.x.max() <= 1


def test_options_replace_what_the_text_says():
    result = safestep.solve(TEXT, start={"x": -1}, upper={"x": 0.5}, smoothness={"wall": 0})
    assert (result.history.x[0, 0], result.x[0]) == (-1, pytest.approx(0.5, abs=1e-4))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_is_read_as_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "a problem.txt"
    path.write_text(TEXT, encoding=encoding, newline=newline)
    expected = repr(safestep.solve(TEXT))
    for source in path, str(path), path.read_bytes():
        assert repr(safestep.solve(source)) == expected


def test_a_file_name_that_is_taken_for_text_is_pointed_out(tmp_path):
    path = tmp_path / "problem.opt"
    path.write_text(TEXT, encoding="utf-8")
    with pytest.raises(safestep.InputError, match=r"give a pathlib\.Path"):
        safestep.solve(str(path))
    assert safestep.solve(path).success


def test_a_fault_in_the_text_has_its_place():
    with pytest.raises(safestep.InputError, match="Line 2, column 10") as caught:
        safestep.solve("var x = 0\nminimize y")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column) == (2, 10)
    with pytest.raises(FileNotFoundError):
        safestep.solve("no-such-case.m")
    with pytest.raises(safestep.InputError, match="longer than"):
        safestep.solve("#" * 30_000_000)


def test_a_matpower_case_gets_cheaper_within_its_limits():
    grid = safestep.Problem(CASE)
    result = safestep.solve(CASE, max_samples=150)
    assert result.objective < grid.evaluate(grid.start).objective
    assert all(grid.evaluate(x).constraints.max() <= 0 for x in result.history.x)
    assert result.guarantee == "estimated"
    generators = grid.operating_point(result.settings)["generators"]
    assert sum(generator["cost"] for generator in generators) == pytest.approx(result.objective)
    assert sum(generator["is_slack"] for generator in generators) == 1
    for same in CASE.read_text("utf-8"), pickle.loads(pickle.dumps(grid)):
        assert repr(safestep.solve(same, max_samples=150)) == repr(result)


def curves_in(html):
    pictures = re.findall(r'base64,([^"]+)"', html)
    return [ElementTree.fromstring(base64.b64decode(picture)) for picture in pictures]


def test_a_notebook_shows_the_summary_the_curves_and_the_link(monkeypatch):
    monkeypatch.setenv("SAFESTEP_PLAYGROUND", "https://example.org/safestep")
    result = safestep.solve(EXAMPLES / "nonconvex-qcqp.txt")
    html = result._repr_html_()
    assert f"Converged after {result.samples} samples, 0 unsafe" in html
    assert f'href="{result.link()}"' in html
    assert result.link().startswith("https://example.org/safestep/#v1=")
    titles = [curve.find("{*}desc").text for curve in curves_in(html)]
    assert titles == ["Objective against samples", "Tightest constraint against samples"]


def test_names_stay_text_in_a_notebook():
    name = "<script>alert(1)</script>"
    result = safestep.minimize(
        lambda x: {name: 1}, {name: 0}, objective=name, limits={name: (2, 3)}
    )
    assert result.status == "unsafe-start"
    assert "<script" not in result._repr_html_()


@pytest.mark.parametrize("values", [None, (np.nan, []), (1e308, [-1e308]), (0, [0]), (np.inf, [])])
def test_a_run_with_little_to_draw_shows_itself(values):
    session = safestep.Session([0])
    if values:
        session.tell(values)
    html = session._repr_html_()
    assert all("NaN" not in ElementTree.tostring(curve, "unicode") for curve in curves_in(html))
    assert "unsafe" in html


def test_there_is_no_link_that_would_give_another_run():
    with pytest.raises(safestep.InputError, match='cannot hold "resolution" as'):
        safestep.solve(TEXT, max_step=0.5, resolution=0.1).link()
    with pytest.raises(safestep.InputError, match='cannot hold "start" as'):
        safestep.solve("var x[1..2] = 0; minimize (x[1] - x[2] - 1)^2", start=[0, 1]).link()
    with pytest.raises(safestep.InputError, match="problem text"):
        safestep.minimize(Disc(), Disc.START).link()


def test_an_unsafe_start_is_replaced_only_on_request():
    assert safestep.solve(TEXT, start=[3]).status == "unsafe-start"
    result = safestep.solve(TEXT, start=[3], find_start=True)
    assert (result.status, result.unsafe_samples) == ("converged", 0)
    assert result.found_start.tolist() == result.history.x[0].tolist() < [1]


def test_the_variables_that_stand_in_for_corners_stay_hidden():
    result = safestep.solve("var x = 0 in [-5, 5]; minimize max(x - 1, 3 - x); x <= 4")
    assert result.settings == pytest.approx({"x": 2}, abs=1e-3)
    [x] = result.history.x.T
    assert result.history.objective == pytest.approx(np.maximum(x - 1, 3 - x))
    assert len(result.history.to_pandas()) == result.samples
