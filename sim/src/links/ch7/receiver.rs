//! The bench of the chapter 7 receiver.

use rand::Rng;
use spacefec_model::links::ch7::{Ch7Receiver, PacketReceiver, Settings};
use spacefec_model::options::Options;
use spacefec_model::stream::Error;

use super::ends::{counted, patience, tuser};
use super::traffic;
use crate::bench::compare;
use crate::{Beat, Driver, Expect, Load, Taken, Workload};

pub(crate) fn workload(link: &Settings, load: &Load) -> Result<Workload, Error> {
    let (link, mut rng) = (link.clone(), load.rng());
    let (mut model, mut input, mut packets) = (Ch7Receiver::new(&link), Vec::new(), Vec::new());
    let stream = if load.full {
        traffic::stream_of(&link, &traffic::steady(&mut rng, &link, load.frames))?.bytes().to_vec()
    } else {
        let far_end = Settings::new(&far_end(&link, &mut rng))?;
        let sent =
            traffic::stream_of(&far_end, &traffic::mixed(&mut rng, &far_end, 8 * load.frames))?;
        match link.minor_frame() {
            Some(_) => traffic::damage_frames(&mut rng, &link, &sent, 5),
            None => traffic::damage_packets(&mut rng, &link, sent.bytes(), 4),
        }
    };
    // In minor frames `tlast` ends the stream, after which another may go on in step with it.
    let unit_bytes = match link.minor_frame() {
        Some(_) if load.full => stream.len(),
        Some(_) => rng.gen_range(1..=link.frame_bits()),
        None => link.tp_bytes(),
    };
    for unit in stream.chunks(unit_bytes) {
        let gap = !load.full && link.minor_frame().is_none() && rng.gen_ratio(1, 30);
        if gap {
            model.mark_gap();
        }
        model.push(unit, &mut packets)?;
        model.finish(&mut packets)?;
        let first = input.len();
        input.extend(Beat::frame(unit));
        input[first].user = gap.into();
    }

    let beats = packets.iter().flat_map(|packet| {
        Beat::frame(&packet.data).map(|beat| Beat { user: tuser(packet), ..beat })
    });
    let (beats, info_bits): (Vec<Beat>, usize) = (beats.collect(), 8 * stream.len());
    let workload =
        |expect| Workload { patience: patience(&link), ..Workload::new(input, expect, info_bits) };
    if load.full {
        // The rate is that of the input: when the last packet leaves depends on the fill behind it.
        let judge = move |out: &[Taken], driver: &Driver| compare(&beats, out, driver);
        return Ok(workload(Expect::Endless(0, Box::new(judge))));
    }
    let counts = model.counts();
    Ok(Workload {
        status: counted(&link).map(|(count, port)| (port, counts[count])).collect(),
        ..workload(Expect::Beats(beats))
    })
}

/// A transmitter that the link's receiver must cope with: any CRC and fragments, and other types.
fn far_end(link: &Settings, rng: &mut impl Rng) -> Options {
    let mut options = link.options();
    if rng.gen_ratio(1, 4) {
        options.set("content", "app,test-counter,ch11,ethernet,ip,tmns");
    }
    if link.ep_crc().is_none() || rng.gen_ratio(1, 4) {
        options.set("ep-crc", ["none", "plain", "reflected"][rng.gen_range(0..3)]);
    }
    options.with("max-ep-bytes", rng.gen_range(8..=2 * link.tp_bytes()))
}
