//! The bench of the chapter 7 transmitter.

use spacefec_model::links::ch7::{Ch7Transmitter, Lane, PacketTransmitter, Settings};
use spacefec_model::stream::Error;
use spacefec_model::symbols::Symbols;

use super::ends::{patience, typed, urgent_steps};
use super::traffic;
use crate::{Beat, Expect, Load, Pace, Step, Workload};

/// The clocks that a packet may take to pass the rewriter and reach its queue.
const SETTLING: u64 = 100;

/// A list of steps cannot watch the low-latency port's `tready`. So each packet on that port is
/// offered slowly, to a core that has had the time to send all that it could.
pub(crate) fn workload(link: &Settings, load: &Load) -> Result<Workload, Error> {
    let (link, mut rng) = (link.clone(), load.rng());
    let offers = match load.full {
        true => traffic::steady(&mut rng, &link, load.frames),
        false => traffic::mixed(&mut rng, &link, 4 * load.frames),
    };
    let slowness = if load.stalls.sink == Pace::Full { 1 } else { 5 };
    let chunks = link.minor_frame().map_or(0, |frame| frame.fields.len() + 2);
    let frame_clocks = slowness * (link.frame_bits() / 8 + chunks) as u64;
    let (mut model, mut stream, mut input) =
        (Ch7Transmitter::new(&link), Symbols::default(), Vec::new());
    let mut rested = 0;
    for offer in &offers {
        // One that is too long would have to wait for the port.
        let fits = offer.data.len() + 12 <= link.low_latency_bytes();
        let lane = if fits { offer.lane } else { Lane::Ordinary };
        let beats = typed(&offer.data, offer.content);
        if lane == Lane::Ordinary {
            model.send(&offer.data, offer.content, lane, &mut stream)?;
            input.extend(beats.map(Step::from));
            continue;
        }
        let mut rest = |stream: &Symbols| {
            let frames = stream.ends().len() - std::mem::replace(&mut rested, stream.ends().len());
            Step::Wait(
                SETTLING + frames as u64 * frame_clocks + 40 * slowness * u64::from(frames > 0),
            )
        };
        input.push(rest(&stream));
        for (index, beat) in beats.enumerate() {
            input.extend(urgent_steps(beat));
            // The rewriter pauses behind the first byte and behind the sixteenth.
            input.push(Step::Wait(
                [(0, 2), (15, 60)].iter().find(|p| p.0 == index).map_or(0, |p| p.1),
            ));
        }
        model.send(&offer.data, offer.content, lane, &mut stream)?;
        input.push(rest(&stream));
    }
    input.extend(Step::FLUSH);
    model.finish(&mut stream)?;
    Ok(Workload {
        patience: patience(&link),
        status: vec![
            ("transport_packets", stream.ends().len() as u64),
            ("diverted", 0),
            ("busy", 0),
        ],
        ..Workload::new(input, Expect::Beats(Beat::channel(&stream, 8)), stream.len())
    })
}
