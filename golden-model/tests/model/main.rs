//! The model against the standards, and against what real links do.

mod ch7;
mod ch7_layout;
mod ch7_lock;
mod frame_layer_counts;
mod frame_layer_tc;
mod frame_layer_tm;
mod ldpc;
mod prox1;
mod standards;
mod tc_link;
mod tc_performance;
mod tm_block_receiver;
mod tm_receiver;
mod tm_recovery;
mod turbo;

use rand::Rng;
use spacefec_model::stream::{Detail, Frame};

fn random_bytes(rng: &mut impl Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| rng.r#gen()).collect()
}

/// A space packet of that APID and length, whose data counts up from `first`.
fn space_packet(apid: u16, bytes: usize, first: u8) -> Vec<u8> {
    let header = [apid, 0xC000, (bytes - 7) as u16].map(u16::to_be_bytes).concat();
    header.into_iter().chain((0..bytes - 6).map(|place| first.wrapping_add(place as u8))).collect()
}

/// A detail that is a word, or else nothing.
fn word(frame: &Frame, name: &str) -> &'static str {
    match frame.detail(name) {
        Some(Detail::Word(word)) => word,
        _ => "",
    }
}

fn invert(symbols: &mut [i8]) {
    symbols.iter_mut().for_each(|symbol| *symbol = -*symbol);
}

#[test]
fn every_end_of_a_link_can_move_to_another_thread() {
    use spacefec_model::links::{ch7, prox1, tc, tm};

    fn send<Transmitter: Send, Receiver: Send>() {}
    send::<tm::TmTransmitter, tm::receiver::TmReceiver>();
    send::<tm::TmTransmitter, tm::block_receiver::BlockReceiver>();
    send::<tc::TcTransmitter, tc::TcReceiver>();
    send::<prox1::Prox1Transmitter, prox1::Prox1Receiver>();
    send::<ch7::Ch7Transmitter, ch7::Ch7Receiver>();
}
