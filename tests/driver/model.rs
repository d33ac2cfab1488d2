//! Random frames and submissions on a GPU that holds work back, against a model that does one thing
//! at a time.
//!
//! For a longer search, set `PROPTEST_CASES` and `PROPTEST_RNG_SEED`.

mod app;
mod guards;
mod ledger;
mod resources;
mod script;
mod simulator;

use app::App;
use proptest::{prelude::*, test_runner::RngSeed};
use script::{Step, script};
use std::time::Duration;
use testkit::Pace;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        max_shrink_iters: 1000,
        max_shrink_time: 60_000,
        rng_seed: RngSeed::Fixed(17),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A pace for each family, of up to 4 ms for a pass.
fn timed() -> impl Strategy<Value = [Pace; 3]> {
    prop::array::uniform3((0..5u64).prop_map(|time| Pace::Takes(Duration::from_millis(time))))
}

fn run(mut app: App, steps: &[Step]) {
    steps.iter().for_each(|step| app.take(step));
    app.finish();
}

proptest! {
    #![proptest_config(seeded(24))]

    /// Work ends only when it must, or in the order that the script picks.
    #[test]
    fn frames_give_the_models_values_in_any_order_of_the_queues(steps in script(&[0, 1])) {
        run(App::new([Pace::Lazy; 3]), &steps);
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    /// The validation layer sees each call as the presenter makes it.
    #[test]
    fn each_window_alone_has_no_finding_at_all(steps in prop_oneof![script(&[0]), script(&[1])]) {
        run(App::new([Pace::Instant; 3]).strict(), &steps);
    }

    /// Waits take time here, so guards are also taken in the middle of an acquire or a present.
    #[test]
    fn no_guard_races_with_the_gpu_whenever_it_is_taken(
        paces in timed(),
        steps in script(&[0, 1]),
    ) {
        run(App::new(paces).with_prowler(), &steps);
    }
}
