//! The traffic of the frame layer's cores.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_gateware::frame_layer::deframer::DeframerSpec;
use spacefec_gateware::frame_layer::framer::FramerSpec;
use spacefec_gateware::spec::CoreSpec;
use spacefec_gateware::transponder::TransponderSpec;
use spacefec_model::frame_layer::tc::{self, Command};
use spacefec_model::frame_layer::{Unit, tm};
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::options::Options;
use spacefec_model::stream::{SOFT_LEVEL, Verdict, receive};
use spacefec_sim::Beat;
use spacefec_sim::frame_layer::framer::space_packet;

use super::traffic::{Delivery, Traffic, symbols};

/// A packet of about a frame for each unit, on each channel in turn, read from the frames that
/// `frames` finds in the output. The channels' order may change, so they are merged by number.
fn packed(
    spec: &FramerSpec,
    count: usize,
    frames: impl Fn(&[Beat]) -> Vec<Vec<u8>> + 'static,
) -> Traffic {
    let (mut rng, area) = (StdRng::seed_from_u64(1), spec.layout.data_bytes());
    let packet = |number: usize| {
        let mut packet = space_packet(rng.gen_range(area / 2..2 * area).max(7), &mut rng);
        packet[3] = number as u8;
        packet
    };
    let packets = Vec::from_iter((0..count).map(packet));
    let beats = |(number, packet): (usize, &Vec<u8>)| {
        let user = (number % spec.channels) as u64;
        Beat::frame(packet).map(|beat| Beat { user, ..beat }).collect()
    };
    let units = packets.iter().enumerate().map(beats).collect();
    let settings = tm::Settings::new(&spec.layout.options()).unwrap();
    let sent = packets.clone();
    let read = move |out: &[Beat]| {
        let (mut unpacker, mut found) = (tm::Unpacker::new(&settings), Vec::new());
        frames(out).iter().for_each(|frame| _ = unpacker.push(frame, &mut found));
        // A wrong packet keeps its place behind the last right one.
        let mut number = 0;
        let mut numbered =
            Vec::from_iter(found.into_iter().map(|Unit { data, channel, .. }| {
                number = sent.iter().position(|own| *own == data).unwrap_or(number);
                (number, Delivery { data, good: true, report: channel as u64 })
            }));
        numbered.sort_by_key(|(number, _)| *number);
        numbered.into_iter().map(|(_, delivery)| delivery).collect()
    };
    let endless = spec.idle_channel.is_some();
    Traffic { units, endless, ..Traffic::to_send(packets, Box::new(read)) }
}

pub fn tm_framer(options: &Options, count: usize) -> Traffic {
    let bytes = |beats: &[Beat]| beats.iter().map(|beat| beat.data as u8).collect();
    let frames = move |out: &[Beat]| out.split_inclusive(|beat| beat.last).map(bytes).collect();
    Traffic { paces: [50, 70], ..packed(&FramerSpec::read(options).unwrap(), count, frames) }
}

/// The downlink. The uplink is `tc-rx --inputs` and `tc-deframer`.
pub fn transponder(options: &Options, count: usize) -> Traffic {
    let spec = TransponderSpec::read(options).unwrap();
    let settings = ReceiverSettings::new(&spec.modes.first, &Options::default()).unwrap();
    let frames = move |out: &[Beat]| {
        let mut receiver = TmReceiver::with(&settings, &spacefec_fast::Fast);
        let found = receive(&mut receiver, &symbols(out, 1).to_soft(SOFT_LEVEL)).unwrap();
        found.into_iter().filter(|f| f.verdict != Verdict::Bad).map(|f| f.data).collect()
    };
    let rest = 4 * spec.timing().period as u64;
    Traffic { rest, ..packed(&spec.framer, count, frames) }
}

/// An upset of V(R) or of the lockout flag is the ground's to put right, so each unit starts as
/// a ground station then would: with Unlock and Set V(R).
pub fn tc_deframer(options: &Options, count: usize) -> Traffic {
    let (spec, mut rng) = (DeframerSpec::read(options).unwrap(), StdRng::seed_from_u64(1));
    let longest = spec.frames.max_frame_bytes * if spec.frames.segments { 2 } else { 1 } - 8;
    let packets =
        Vec::from_iter((0..count).map(|_| space_packet(rng.gen_range(12..longest), &mut rng)));
    let unit = |(number, packet): (usize, &Vec<u8>)| {
        let virtual_channel = spec.numbers().nth(number % spec.channels);
        let mut packer = tc::Packer::new(&tc::Settings { virtual_channel, ..spec.frames });
        let commands = [Command::Unlock, Command::SetVr(number as u8)].map(|c| packer.control(c));
        let frames = [commands.concat(), packer.sequenced(number % 3, packet).unwrap().concat()];
        frames.iter().flat_map(|cltu| Beat::frame(cltu)).collect()
    };
    let units = packets.iter().enumerate().map(unit).collect();
    let paces = [if spec.reassembles() { 5 } else { 20 }, 70];
    Traffic { paces, long_stalls: false, ..Traffic::to_receive(units, packets, u64::MAX) }
}
