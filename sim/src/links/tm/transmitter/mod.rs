//! `tm-tx`: its bench, and the core as the sending end of a link.

mod bypass;
mod idle;
mod modes;

use std::collections::VecDeque;

pub use modes::any_mode;
use spacefec_gateware::links::tm::transmitter::reserve;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::links::ChannelSide;
use spacefec_model::links::tm::{Coding, Settings, TmTransmitter, TransmitterSettings, marker};
use spacefec_model::stream::{Error, Transmitter, transmit};

use crate::{Beat, CoreTransmitter, Engine, Expect, GuardedFrames, Load, Step, Units, Workload};

pub(crate) fn workload(settings: &TransmitterSettings, load: &Load) -> Result<Workload, Error> {
    if let Some(modes) = settings.modes().filter(|_| !load.full) {
        return Ok(modes::workload(settings, modes, load)?.on_line(settings.side()));
    }
    let link = settings.link();
    let mut input = GuardedFrames::wide(load, link.frame_bytes(), settings.wide());
    if let Some(idle) = settings.idle() {
        return Ok(idle::workload(settings, idle, input, load).on_line(settings.side()));
    }
    if settings.bypass() && !load.full {
        return bypass::workload(settings, load);
    }
    let symbols = transmit(&mut TmTransmitter::new(link), &input.frames)?;
    input.steps.extend(Step::FLUSH);
    input.status.push(("cadus", symbols.ends().len() as u64));
    let expect = Expect::Beats(Beat::channel(&symbols, settings.width()));
    let workload = Workload::new(input.steps, expect, input.info_bits);
    Ok(Workload { status: input.status, patience: patience(settings), ..workload }
        .on_line(settings.side()))
}

/// No stage is silent for longer than it takes to work through a codeblock a bit a clock.
fn patience(settings: &TransmitterSettings) -> u64 {
    let coding = settings.link().coding();
    let working = if coding.is_iterative() { coding.codeblock_bits() } else { 0 };
    let filling = reserve(settings).unwrap_or(0) * 2 * settings.width();
    (100 + working + filling + settings.divider().unwrap_or(0)) as u64
}

/// The core in a hardware engine, `width` symbols wide.
pub fn transmitter(
    link: &Settings,
    width: usize,
    engine: Engine,
) -> Result<impl Transmitter + use<>, Error> {
    transmitter_of(&TransmitterSettings::plain(link, ChannelSide::plain(width)), engine)
}

/// The core in a hardware engine, with these settings.
pub fn transmitter_of(
    settings: &TransmitterSettings,
    engine: Engine,
) -> Result<impl Transmitter + use<>, Error> {
    let (link, side) = (settings.link(), settings.side());
    let cadus = Cadus { link: link.clone(), chips: side.chips() as u64, cadus: 0, unsliced: 0 };
    CoreTransmitter::new(settings.design(), engine, cadus, patience(settings))
}

/// Counts CADUs, which are all of one length before the convolutional code.
struct Cadus {
    link: Settings,
    chips: u64,
    cadus: u64,
    /// The bytes of a sliced stream that no codeblock has taken yet.
    unsliced: usize,
}

impl Cadus {
    fn next_end(&mut self) -> u64 {
        self.cadus += 1;
        self.chips * self.link.symbols_for(self.cadus)
    }
}

impl Units for Cadus {
    fn frame(&mut self, frame: &[u8], ends: &mut VecDeque<u64>) -> Result<(), Error> {
        self.link.check_frame(frame)?;
        let mut cadus = 1;
        if let Coding::SlicedLdpc { code, codewords, .. } = self.link.coding() {
            let bytes = self.unsliced + marker::STANDARD.len() + frame.len();
            let capacity = codewords * code.message_bytes();
            (cadus, self.unsliced) = (bytes / capacity, bytes % capacity);
        }
        ends.extend((0..cadus).map(|_| self.next_end()));
        Ok(())
    }

    fn flush(&mut self, ends: &mut VecDeque<u64>) {
        if std::mem::take(&mut self.unsliced) > 0 {
            ends.push_back(self.next_end());
        }
    }
}
