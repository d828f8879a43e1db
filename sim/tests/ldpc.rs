//! The LDPC cores against the model.

use spacefec_sim::regress;

#[test]
fn the_encoder_agrees_on_every_engine() {
    regress("ldpc-encoder", "", 4);
}

#[test]
fn the_decoder_agrees_on_every_engine() {
    regress("ldpc-decoder", "--code ldpc128 --iterations 6", 12);
}
