use crate::method::{Info, Need, Setting};
use crate::safety::Guarantee;

pub const MOST_REPEATS: u32 = 1_000_000;

const DIRECTION: Setting =
    Setting::choice("direction", "p", &["quasi-newton", "steepest"], "Direction before projection");
const MU: Setting = Setting::positive("mu", "μ", None, "Accuracy asked of the gradients");
const THETA: Setting =
    Setting::within("theta", "θ", 15.0, [0.0, 80.0], "Most degrees to turn away from a limit");
const C: Setting =
    Setting::within("c", "c", 1e-4, [0.0, 0.9], "Share of the promised gain that a step must make");
const ETA: Setting = Setting::positive("eta", "η", Some(1e-4), "Tolerance of the KKT conditions");

pub const EXACT: Info = Info {
    name: "e-sls",
    title: "e-SLS",
    summary: "Searches along a direction that slides past nearby limits, as far as is proved safe.",
    needs: &[Need::Lipschitz, Need::Smoothness, Need::ExactValues],
    first_order: false,
    promise: "Every sample is safe if L and M are true bounds.",
    guarantee: Guarantee::GivenConstants,
    settings: &[
        DIRECTION,
        MU,
        Setting::positive("h", "h", None, "Slack within which a limit turns the direction"),
        THETA,
        C,
        ETA,
    ],
};

pub const NOISY: Info = Info {
    name: "n-sls",
    title: "n-SLS",
    summary: "The safe line search for noisy readings: it averages, and keeps clear of the limits.",
    needs: &[Need::Lipschitz, Need::Smoothness],
    first_order: false,
    promise: "But for the accepted risk, every sample is safe if L, M and σ are true bounds.",
    guarantee: Guarantee::Probable,
    settings: &[
        DIRECTION,
        MU,
        Setting::positive("h", "h", None, "Slack that every iterate must keep"),
        THETA,
        C,
        ETA,
        Setting::choice(
            "averaging",
            "nₖ",
            &["fixed", "prescribed"],
            "How the number of readings is chosen",
        ),
        Setting::integer(
            "repeats",
            "n",
            Some(10),
            [1, MOST_REPEATS],
            "Readings per point, if fixed",
        ),
    ],
};
