//! The stream interface at its widest.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::Skid;
use spacefec_sim::{Beat, Driver, Engine, Pace, Stalls};

#[test]
fn tuser_and_tkeep_travel_with_their_beat() {
    let mut rng = StdRng::seed_from_u64(1);
    let mut beat =
        || Beat { data: rng.r#gen(), last: rng.r#gen(), user: rng.r#gen(), keep: rng.r#gen() };
    let sent = Vec::from_iter((0..300).map(|_| beat()));
    for engine in [Engine::RustHdl, Engine::Verilator] {
        let mut driver = Driver::new(Design::new(Skid::<128, 64, 16>::default()), engine).unwrap();
        driver
            .stall(Stalls { source: Pace::Random(70), sink: Pace::Random(50), ..Stalls::NONE }, 1);
        let mut out = Vec::new();
        driver.feed(sent.clone(), 10, &mut out).unwrap();
        driver.drain(10, &mut out).unwrap();
        assert!(out.iter().map(|taken| &taken.beat).eq(&sent), "{engine:?}");
    }
}
