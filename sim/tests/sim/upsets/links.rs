//! The traffic of each end of each link.

use std::hash::{DefaultHasher, Hash, Hasher};

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_fast::Fast;
use spacefec_gateware::links::prox1::receiver::tuser as prox1_tuser;
use spacefec_gateware::links::tc::receiver::INPUTS;
use spacefec_gateware::links::tm::receiver::tuser as tm_tuser;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::ch7::{self, Ch7Receiver, Lane, PacketReceiver};
use spacefec_model::links::prox1::{self, Prox1Receiver, Prox1Transmitter};
use spacefec_model::links::tc::{self, TcReceiver, TcTransmitter};
use spacefec_model::links::tm::block_receiver::{BlockReceiver, BlockReceiverSettings};
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{self, Coding, TmTransmitter};
use spacefec_model::links::{SOFT_WIDTH, WIDTH};
use spacefec_model::options::Options;
use spacefec_model::stream::{Frame, Receiver, SOFT_LEVEL, Verdict, receive, transmit};
use spacefec_model::symbols::Symbols;
use spacefec_sim::links::ch7::traffic::{Offer, packet, stream_of};
use spacefec_sim::links::prox1::frame_of_length;
use spacefec_sim::{Beat, Load};

pub use super::frame_layer::{tc_deframer, tm_framer, transponder};
use super::traffic::{Delivery, Reader, Traffic, soft_units, symbols};

/// A frame that the channel ruins, so that a receiver also meets a failure after each upset.
const RUINED: usize = 6;

fn frames<T>(count: usize, frame: impl Fn(&mut StdRng) -> T) -> Vec<T> {
    let mut rng = StdRng::seed_from_u64(1);
    (0..count).map(|_| frame(&mut rng)).collect()
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A frame of the model's receiver. Its report holds whatever had to be corrected.
fn delivery(frame: Frame) -> Delivery {
    let corrections = |(name, _): &&(&str, _)| {
        ["corrected", "errors", "iterations", "ending"].iter().any(|word| name.contains(word))
    };
    let details: Vec<_> = frame.details.iter().filter(corrections).collect();
    let report = digest(format!("{details:?}"));
    Delivery { good: frame.verdict != Verdict::Bad, report, data: frame.data }
}

/// Reads a transmitter's output with a fresh receiver of the model.
fn far_end<R: Receiver>(options: &Options, receiver: impl Fn() -> R + 'static) -> Reader {
    let width = WIDTH.read(options).unwrap();
    Box::new(move |out| {
        let soft = symbols(out, width).to_soft(SOFT_LEVEL);
        receive(&mut receiver(), &soft).unwrap().into_iter().map(delivery).collect()
    })
}

/// Soft symbols under noise that leaves work for a decoder, and never too much.
fn noisy(sent: &Symbols, ebn0_db: f64, rate: f64) -> Vec<i8> {
    Channel::new(Noise::at_ebn0(ebn0_db, rate), 1).soft(sent)
}

fn soft_width(options: &Options) -> usize {
    SOFT_WIDTH.read(options).unwrap()
}

fn invert(soft: &mut [i8]) {
    soft.iter_mut().for_each(|symbol| *symbol = symbol.saturating_neg());
}

fn tm_frames(link: &tm::Settings, count: usize) -> Vec<Vec<u8>> {
    frames(count, |rng| {
        let mut frame = Load::bytes(rng, link.frame_bytes());
        if link.fecf() {
            FRAME_CRC.seal(&mut frame);
        }
        frame
    })
}

pub fn tm_tx(options: &Options, count: usize) -> Traffic {
    let link = tm::Settings::new(options).unwrap();
    let (frames, width) = (tm_frames(&link, count), WIDTH.read(options).unwrap());
    let endless = tm::idle::IDLE_FRAMES.read(options).unwrap();
    let read: Reader = if link.coding().is_iterative() {
        let settings = BlockReceiverSettings::for_hardware(&link, &Options::default()).unwrap();
        let sliced = matches!(link.coding(), Coding::SlicedLdpc { .. });
        let length = if sliced { 0 } else { link.symbols_for(1) as usize };
        // The decoder does not say how many symbols were wrong, so they are compared themselves.
        Box::new(move |out| {
            let soft = symbols(out, width).to_soft(SOFT_LEVEL);
            let exact = |frame: Frame| {
                let sent = soft.get(frame.position as usize..).and_then(|rest| rest.get(..length));
                let plain = delivery(frame);
                Delivery { report: plain.report ^ digest(sent), ..plain }
            };
            receive(&mut BlockReceiver::with(&settings, &Fast), &soft)
                .unwrap()
                .into_iter()
                .map(exact)
                .collect()
        })
    } else {
        let settings = ReceiverSettings::new(&link, &Options::default()).unwrap();
        far_end(options, move || TmReceiver::with(&settings, &Fast))
    };
    // Idle frames are told by the first bytes of their header, and the last is cut off.
    let read: Reader = match endless {
        true => Box::new(move |out| {
            let mut frames = read(out);
            frames.pop();
            let is_idle = |frame: &Delivery| frame.good && frame.data[..2] == [0x00, 0x0E];
            let fills_gaps = frames.last().is_some_and(is_idle);
            frames.retain(|frame| fills_gaps && !is_idle(frame));
            frames
        }),
        false => read,
    };
    Traffic { endless, ..Traffic::to_send(frames, read) }
}

pub fn tm_rx(options: &Options, count: usize) -> Traffic {
    let link = tm::Settings::new(options).unwrap();
    let frames = tm_frames(&link, count);
    let sent = transmit(&mut TmTransmitter::new(&link), &frames).unwrap();
    let (iterative, convolutional) = (link.coding().is_iterative(), link.convolutional().is_some());
    let ebn0_db = if iterative || convolutional { 6.0 } else { 16.0 };
    let mut soft = noisy(&sent, ebn0_db + if convolutional { 2.0 } else { 0.0 }, link.code_rate());
    // Frames differ in their wrong symbols, so that a report shows to which it belongs.
    for (index, ends) in sent.ends().windows(2).enumerate() {
        if matches!(link.coding(), Coding::ReedSolomon(_)) {
            invert(&mut soft[ends[0] + 160..][..24 * (1 + index % 3)]);
        }
        if !convolutional {
            invert(&mut soft[ends[0] + 8..][..index % 3]);
        }
    }
    // What a Viterbi decoder makes of a burst depends on where its blocks begin.
    let reported = if convolutional { tm_tuser::CORRECTED } else { tm_tuser::POSITION };
    let units = soft_units(&soft, &sent, soft_width(options));
    let rest = if iterative { 2 * units[0].len() as u64 } else { 0 };
    Traffic { rest, ..Traffic::to_receive(units, frames, (1 << reported) - 1) }
}

/// The data of CLTUs of one to five codeblocks.
fn cltus(link: &tc::Settings, count: usize) -> Vec<Vec<u8>> {
    frames(count, |rng| {
        let codeblocks = rng.gen_range(1..=5);
        Load::bytes(rng, codeblocks * link.coding().information_bytes())
    })
}

pub fn tc_tx(options: &Options, count: usize) -> Traffic {
    let link = tc::Settings::new(options).unwrap();
    Traffic::to_send(cltus(&link, count), far_end(options, move || TcReceiver::fixed_point(&link)))
}

pub fn tc_rx(options: &Options, count: usize) -> Traffic {
    let link = tc::Settings::new(options).unwrap();
    let cltus = cltus(&link, count);
    let sent = transmit(&mut TcTransmitter::new(&link), &cltus).unwrap();
    let mut soft = noisy(&sent, 16.0, 0.5);
    let in_first_codeblock = 8 * link.coding().start().len() + 20;
    for (index, end) in sent.ends()[..count - 1].iter().enumerate() {
        invert(&mut soft[end + in_first_codeblock..][..index % 2]);
    }
    let mut units = soft_units(&soft, &sent, soft_width(options));
    let Some(inputs) = INPUTS.read(options).unwrap() else {
        return Traffic::to_receive(units, cltus, u64::MAX);
    };
    // Inputs that cannot wait take turns, slowly enough for a consumer that does not stall for long.
    for (unit, input) in units.iter_mut().zip((0..inputs).cycle()) {
        unit.iter_mut()
            .for_each(|b| *b = Beat { data: b.data << (8 * input), keep: 1 << input, ..*b });
    }
    Traffic { rest: 100, long_stalls: false, ..Traffic::to_receive(units, cltus, u64::MAX) }
}

/// Frames that fill an LDPC block or more on average, so that there are enough units of those too.
fn pltus(link: &prox1::Settings, count: usize) -> Vec<Vec<u8>> {
    frames(count, |rng| frame_of_length(link, rng.gen_range(100..=200), rng))
}

pub fn prox1_tx(options: &Options, count: usize) -> Traffic {
    let link = prox1::Settings::new(options).unwrap();
    let settings = prox1::receiver::ReceiverSettings::for_hardware(&link.options()).unwrap();
    let read = far_end(options, move || Prox1Receiver::with(&settings, &Fast));
    Traffic { ending: Some("standby"), ..Traffic::to_send(pltus(&link, count), read) }
}

pub fn prox1_rx(options: &Options, count: usize) -> Traffic {
    let link = prox1::Settings::new(options).unwrap();
    let mut frames = pltus(&link, count);
    let sent = transmit(&mut Prox1Transmitter::new(&link), &frames).unwrap();
    let mut soft = noisy(&sent, if link.code == prox1::Code::None { 19.0 } else { 8.0 }, 0.5);
    let ldpc = link.code == prox1::Code::Ldpc;
    if !ldpc {
        invert(&mut soft[sent.ends()[RUINED] - 200..][..100]);
        frames.remove(RUINED);
    }
    let units = soft_units(&soft, &sent, soft_width(options));
    let reported = ((1 << prox1_tuser::CLOCK) - 1) & !(1 << prox1_tuser::SPLIT);
    let rest = if ldpc { 2 * units[0].len() as u64 } else { 0 };
    Traffic { rest, ..Traffic::to_receive(units, frames, reported) }
}

/// For each unit two ordinary packets, which together are about a transport packet. A link of
/// several types also gets one with low latency, which now and then is too long for that.
fn packets(link: &ch7::Settings, count: usize) -> Vec<Vec<Offer>> {
    let contents = link.contents();
    frames(count, |rng| {
        let mut offer = |lane, lengths: std::ops::Range<usize>| {
            let (content, length) =
                (contents[rng.gen_range(0..contents.len())], rng.gen_range(lengths));
            Offer { data: packet(rng, content, length), content, lane }
        };
        let payload = link.payload_bytes();
        let mut offers: Vec<Offer> = (0..2).map(|_| offer(Lane::Ordinary, 8..payload)).collect();
        offers.extend(
            (contents.len() > 1).then(|| offer(Lane::LowLatency, 8..payload + payload / 4)),
        );
        offers
    })
}

pub fn ch7_tx(options: &Options, count: usize) -> Traffic {
    let link = ch7::Settings::new(options).unwrap();
    let offers = packets(&link, count);
    let beats = |offers: &[Offer]| -> Vec<Beat> {
        let typed = |offer: &Offer| -> Vec<Beat> {
            Beat::frame(&offer.data)
                .map(|b| Beat { user: offer.content.code().into(), ..b })
                .collect()
        };
        offers.iter().flat_map(typed).collect()
    };
    let units = offers.iter().map(|unit| beats(&unit[..2])).collect();
    let urgent = offers.iter().map(|unit| beats(&unit[2..])).filter(|p| !p.is_empty()).collect();
    let frames = restored(&link, &offers.concat());
    let read = move |out: &[Beat]| {
        let (mut receiver, mut packets) = (Ch7Receiver::new(&link), Vec::new());
        // Without minor frames, only `tlast` shows where a transport packet ends.
        for unit in out.split_inclusive(|beat| beat.last) {
            match link.minor_frame().is_some() || unit.len() == link.tp_bytes() {
                true => receiver.push(symbols(unit, 8).bytes(), &mut packets).unwrap(),
                false => receiver.mark_gap(),
            }
        }
        receiver.finish(&mut packets).unwrap();
        let delivery = |packet: ch7::Packet| Delivery {
            good: !packet.bad,
            report: digest((packet.content.code(), packet.has_crc, packet.lane == Lane::Ordinary)),
            data: packet.data,
        };
        packets.into_iter().map(delivery).collect()
    };
    Traffic { units, urgent, ..Traffic::to_send(frames, Box::new(read)) }
}

pub fn ch7_rx(options: &Options, count: usize) -> Traffic {
    let link = ch7::Settings::new(options).unwrap();
    let offers = packets(&link, count).concat();
    let stream = stream_of(&link, &offers).unwrap();
    // In minor frames, `tlast` ends the stream.
    let framed = link.minor_frame().map_or(link.tp_bytes(), |_| stream.bytes().len());
    let beats = Vec::from_iter(stream.bytes().chunks(framed).flat_map(Beat::frame));
    let units = beats.chunks(link.tp_bytes()).map(<[Beat]>::to_vec);
    let traffic = Traffic::to_receive(units.collect(), restored(&link, &offers), u64::MAX);
    Traffic { paces: [70, 95], ..traffic }
}

/// The packets as the model delivers them: those of chapter 11 have lost their spare fill.
fn restored(link: &ch7::Settings, offers: &[Offer]) -> Vec<Vec<u8>> {
    let (mut receiver, mut packets) = (Ch7Receiver::new(link), Vec::new());
    receiver.push(stream_of(link, offers).unwrap().bytes(), &mut packets).unwrap();
    receiver.finish(&mut packets).unwrap();
    assert_eq!(packets.len(), offers.len());
    packets.into_iter().map(|packet| packet.data).collect()
}
