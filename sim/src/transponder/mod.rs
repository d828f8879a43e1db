//! The bench of `transponder`.

mod downlink;

pub use downlink::Downlink;
use rand::Rng;
use spacefec_gateware::links::tc::receiver::longest_silence;
use spacefec_gateware::transponder::TransponderSpec;
use spacefec_model::frame_layer::Unpacking;
use spacefec_model::links::tc::{Coding, TcReceiver, TcTransmitter};
use spacefec_model::stream::{Error, SOFT_LEVEL, receive, transmit};

use crate::frame_layer::deframer::{self, Uplink};
use crate::frame_layer::framer::Offered;
use crate::links::tm::transmitter::any_mode;
use crate::{Beat, Driver, Expect, Load, Pace, Step, Taken, Workload};

/// The steps that give soft symbols to one command input, one in each clock, and end its stream.
fn commanding(soft: &[i8], input: usize) -> impl Iterator<Item = Step> {
    let symbol = move |&symbol: &i8| {
        [Step::Set("s_axis_tc_tdata", u64::from(symbol as u8) << (8 * input)), Step::Wait(1)]
    };
    let end = [("s_axis_tc_tkeep", 0), ("s_axis_tc_tlast", 1)].map(|(port, n)| Step::Set(port, n));
    [Step::Set("s_axis_tc_tkeep", 1 << input), Step::Set("s_axis_tc_tvalid", 1)]
        .into_iter()
        .chain(soft.iter().flat_map(symbol))
        .chain(end.into_iter().chain([Step::Wait(1)]))
        .chain([Step::Set("s_axis_tc_tlast", 0), Step::Set("s_axis_tc_tvalid", 0)])
}

/// Packets go down while the mode changes, and commands come up on any input. The downlink must be
/// the model's, without a gap, and end with the model's CLCW.
pub(crate) fn workload(spec: &TransponderSpec, load: &Load) -> Result<Workload, Error> {
    let (mut rng, mut offered) = (load.rng(), Offered::default());
    let (mut uplink, mut downlink) =
        (Uplink::new(&spec.deframer), Downlink::new(&spec.modes.first));
    let overhead = spec.framer.layout.frame_bytes - spec.framer.layout.data_bytes();
    let (mut link, mut longest) = (spec.modes.first.clone(), 0);
    offered.steps.push(Step::Set("m_axis_tc_tready", 1));
    for index in 0..load.frames {
        if !load.full {
            // A long first mode would make the run long.
            let mut words = std::iter::repeat_with(|| any_mode(&spec.modes, 30, &mut rng));
            let word =
                words.find(|&word| index > 0 || spec.modes.link(word).is_some()).unwrap_or(0);
            offered.steps.push(Step::Set("mode", word.into()));
            link = spec.modes.link(word).unwrap_or(link);
            downlink.announce(link.clone());

            let mut data = uplink.varied(&mut rng);
            data.truncate(spec.uplink.max_data_bytes());
            let soft =
                transmit(&mut TcTransmitter::new(&spec.uplink), &[data])?.to_soft(SOFT_LEVEL);
            for cltu in receive(&mut TcReceiver::fixed_point(&spec.uplink), &soft)? {
                uplink.hear(&cltu.data);
            }
            offered.steps.extend(commanding(&soft, rng.gen_range(0..spec.inputs)));
            let is_ldpc = matches!(spec.uplink.coding(), Coding::Ldpc(_));
            let decoding = if is_ldpc { 2 * longest_silence(&spec.uplink) } else { 100 };
            offered.steps.push(Step::Wait(decoding + spec.deframer.latency(100) as u64));
        }
        longest = longest.max(link.symbols_for(1) as usize);
        offered.add(&spec.framer, link.frame_bytes() - overhead, load.full, &mut rng);
    }
    let frames = offered.bytes() / (link.frame_bytes() - overhead) + 2 * spec.framer.channels + 2;
    let more = frames * link.symbols_for(1) as usize + longest + 512;

    let (audit, clcw) = (offered.audit(&spec.framer), uplink.model.clcw());
    let commands = Vec::from_iter(uplink.units.iter().flat_map(deframer::beats));
    let (is_steady, reports) =
        (load.stalls.sink == Pace::Full && !load.stalls.sink_waits, spec.deframer.channels);
    let period = (spec.divider * spec.side.chips()) as u64;
    let judge = move |out: &[Taken], driver: &Driver| {
        let (mut audit, mut downlink, mut ocfs) = (audit.clone(), downlink.clone(), Vec::new());
        for cadu in out.split_inclusive(|t| t.beat.last).filter(|t| t[t.len() - 1].beat.last) {
            let symbols = Vec::from_iter(cadu.iter().map(|taken| taken.beat.data == 1));
            ocfs.push(audit.check(&downlink.read(&symbols)?)?);
        }
        let has_gap = out.windows(2).any(|pair| pair[1].cycle - pair[0].cycle != period);
        let essence = |beat: &Beat| (beat.data, beat.last.then_some(beat.user));
        let faults = [
            (!audit.is_done(), "packets are left in the core"),
            (is_steady && period > 1 && has_gap, "the downlink has a gap"),
            (!ocfs.iter().rev().take(reports).any(|&ocf| ocf == clcw.word()), "the CLCW is wrong"),
            (
                !driver.commands().iter().map(essence).eq(commands.iter().map(essence)),
                "a command is wrong",
            ),
        ];
        faults.iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(fault.1.to_owned()))
    };
    let status = [offered.status(), uplink.status(), vec![("overruns", 0)]].concat();
    let (steps, bits) = (offered.steps.iter().copied().chain(Step::FLUSH), 8 * offered.bytes());
    let workload = Workload::new(steps, Expect::Endless(more, Box::new(judge)), bits);
    Ok(Workload { status, patience: 200 + spec.divider as u64, ..workload }.on_line(spec.side))
}
