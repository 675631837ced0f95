"""Python beside the built JavaScript package: the same points, saved sessions and links."""

import json
import subprocess
from pathlib import Path

import pytest
from systems import EXAMPLES, ROOT, Oven

import safestep
from safestep._catalog import snake_case

QCQP = (EXAMPLES / "nonconvex-qcqp.txt").read_text()
TEXTS = {
    "a nonconvex QCQP": QCQP,
    "optimal control": (EXAMPLES / "optimal-control.txt").read_text(),
    "moving limits": (EXAMPLES / "moving-limits.txt").read_text(),
    "elementary functions": """var x = 0.5 in [0.1, 2]; var y = 0.5 in [0.1, 2]
        maximize sin(x) + log(y) - exp(x - y)/5; subject to x^2.5 + sqrt(y) <= 2""",
    "noise": """var x[1..6] = 0.1 in [-2, 2]; minimize sum((x[j] - j/9)^2 for j in 1..6)
        subject to sum(x[j]^2 for j in 1..6) <= 1; noise 0.001""",
    "known limits": """var a = 0.3 in [0.01, 1]; var b = 0.3 in [0, 1]; var c = 0.4 in [0, 1]
        var d = 1 in [0.01, 100]; minimize (a - 1)^2 + b*c + log(d/5)^2; a + b + c = 1
        known a <= 2b; a^2 + d/10 <= 0.7; maxStep 0.2; logScale d""",
    # Long enough for the vectorized sums.
    "45 variables": """var x[1..45] = 0.1; minimize sum((x[j] - j/9)^2 for j in 1..45)
        subject to sum(x[j]^2 for j in 1..45) <= 9; lipschitz 60; smoothness 2""",
}


def in_javascript(*tasks):
    command = ["node", Path(__file__).with_name("peer.js")]
    printed = subprocess.check_output(command, input=json.dumps(tasks).encode())
    return json.loads(printed)


def in_python(run, *arguments, **options):
    try:
        result = run(*arguments, **{snake_case(key): value for key, value in options.items()})
    except safestep.InputError:
        return None
    return {"points": result.history.x.tolist(), "message": result.message}


def differences(labels, ours, theirs):
    """Each run that differs, with the first sample at which it does."""
    found = {}
    for label, own, other in zip(labels, ours, theirs, strict=True):
        if own != (None if "refusal" in other else other):
            pairs = zip(own["points"] if own else [], other["points"], strict=False)
            found[label] = next((k for k, (a, b) in enumerate(pairs) if a != b), "at the end")
    return found


@pytest.mark.parametrize("name", TEXTS)
def test_every_method_asks_for_the_same_points_on_text(name):
    names = [method.name for method in safestep.methods]
    # The swarm takes a tenth of a second for each of its later samples.
    budgets = {"safeopt-swarm": 15}
    setups = [{"method": m, "maxSamples": budgets.get(m, 200), "seed": 1} for m in names]
    theirs = in_javascript(*[("text", TEXTS[name], setup) for setup in setups])
    ours = [in_python(safestep.solve, TEXTS[name], **setup) for setup in setups]
    assert differences(names, ours, theirs) == {}
    assert len(ours[names.index("auto")]["points"]) > 5


@pytest.mark.parametrize("name", ["a nonconvex QCQP", "optimal control", "noise"])
def test_a_black_box_is_asked_for_the_same_points(name):
    problem = safestep.Problem(TEXTS[name])
    bounds = {"lower": problem.lower, "upper": problem.upper}
    setups = [{**more, "maxSamples": 150} for more in ({}, {"noise": 1e-3}, {"resolution": 0.01})]
    theirs = in_javascript(*[("blackBox", TEXTS[name], setup) for setup in setups])
    ours = [
        in_python(safestep.minimize, problem.evaluate, problem.start, **bounds, **setup)
        for setup in setups
    ]
    assert None not in ours
    assert differences(map(str, setups), ours, theirs) == {}


def test_a_grid_is_asked_for_the_same_points():
    case = (ROOT / "tests" / "grid" / "features.m").read_text("utf-8")
    theirs = in_javascript(("grid", case, {"maxSamples": 200}))
    assert differences(["auto"], [in_python(safestep.solve, case, maxSamples=200)], theirs) == {}


def test_a_saved_session_passes_back_and_forth():
    evaluate = safestep.Problem(QCQP.replace("x1", "a").replace("x2", "b")).evaluate

    def advanced(session, samples):
        for _ in range(samples):
            session.tell(evaluate(session.ask()))
        return session.save()

    start = {"a": 0.9, "b": 0.9}
    begun = advanced(safestep.Session(start), 4)
    continued, own = in_javascript(
        ("session", QCQP, begun, 4), ("session", QCQP, {"start": [0.9, 0.9]}, 4)
    )
    assert advanced(safestep.Session.restore(continued), 4) == advanced(safestep.Session(start), 12)
    assert advanced(safestep.Session.restore(own), 4) == advanced(safestep.Session([0.9, 0.9]), 8)
    assert list(safestep.Session.restore(continued).ask()) == ["a", "b"]


def test_a_session_with_named_readings_passes_back_and_forth():
    text = """var power = 2; var speed = 1; maximize power + speed
        (120 + 5*power^2) - 245 <= 0; 6 - (8.5 - speed) <= 0; (8.5 - speed) - 8.5 <= 0"""
    whole, rest = Oven(), Oven()
    safestep.minimize(whole, **Oven.options())
    session = safestep.Session(**Oven.options())
    session.tell(Oven()(session.ask()))
    [continued] = in_javascript(("session", text, session.save(), 5))
    result = safestep.Session.restore(continued).run(rest)
    assert rest.points == whole.points[6:]
    assert result.history.readings["peak"] == pytest.approx([told["peak"] for told in whole.told])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("noise", {"seed": 7, "risk": 0.05, "settings": {"caution": 2}}),
        ("noise", {"noise": [0.01, 1e-7], "max_step": 0.25, "drift": 1e-9, "track": True}),
        ("a nonconvex QCQP", {"start": {"x2": 2 / 3, "x1": 0.8}, "lipschitz": 7}),
        ("a nonconvex QCQP", {"method": "szo-qq", "smoothness": 4, "noise": 0}),
        ("known limits", {"noise": {"objective": 1e-3}, "start": [0.25, 0.25, 0.5, 2]}),
    ],
)
def test_the_link_holds_the_same_run(name, options):
    heading = "# Größe ≤ 1 🔥\n"
    result = safestep.solve(heading + TEXTS[name], max_samples=40, **options)
    [link] = in_javascript(("link", result.link().partition("#")[2]))
    content, [method] = link["content"], link["content"]["methods"]
    setup = {"method": method["name"], "settings": method["settings"], **content["options"]}
    [run] = in_javascript(("text", content["text"], setup))
    assert content["text"].startswith(heading)
    assert run["points"] == result.history.x.tolist()
    assert result.samples > 10
