//! The randomizer on every engine.

#[test]
fn both_sequences_agree_on_every_engine() {
    for period in [255, 131071] {
        spacefec_sim::regress("randomizer", &format!("--randomizer {period}"), 12);
    }
}
