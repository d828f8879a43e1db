//! The benches of the links, and their cores as link ends.

pub mod ch7;
pub mod fault;
pub mod payload;
pub mod prox1;
pub mod tc;
pub mod tm;

use spacefec_gateware::links::prox1::receiver::CoreSettings;
use spacefec_gateware::links::tm::TmRxSpec;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::codes::split_phase::Joined;
use spacefec_model::links::ch7::{reporter, sender};
use spacefec_model::links::tm::TransmitterSettings;
use spacefec_model::links::{FRAME_WIDTH, LinkSettings, Receiving, SOFT_WIDE, Sending};
use spacefec_model::options::Options;
use spacefec_model::stream::{Error, Receiver, Transmitter};

use crate::Engine;

/// A link's sending end, with its core in a hardware engine.
pub fn transmitter(end: &Sending, engine: Engine) -> Result<Box<dyn Transmitter>, Error> {
    let split_phase = end.side.split_phase;
    Ok(end.around(match &end.link {
        LinkSettings::Tm(link) => {
            let settings = TransmitterSettings::plain(link, end.side).widened(end.wide);
            Box::new(tm::transmitter::transmitter_of(&settings, engine)?)
        }
        LinkSettings::Tc(link) => {
            Box::new(tc::CoreTransmitter::on_line(link, split_phase, engine)?)
        }
        LinkSettings::Prox1(link) => {
            Box::new(prox1::CoreTransmitter::on_line(link, split_phase, engine)?)
        }
        LinkSettings::Ch7(link) => sender(link, Box::new(ch7::CoreTransmitter::new(link, engine)?)),
    }))
}

/// The receiving end that `options` have given, with its core in a hardware engine. A core reads
/// them itself, since its defaults are not the model's.
pub fn receiver(
    end: &Receiving,
    options: &Options,
    engine: Engine,
) -> Result<Box<dyn Receiver>, Error> {
    Ok(end.around(match end {
        Receiving::Tm(_) => {
            // Widths change no frame. Those that this core cannot have are the transmitter's.
            let widths = [SOFT_WIDE.setting.name, FRAME_WIDTH.setting.name];
            let narrow = TmRxSpec::read(&options.clone().without(&widths))?;
            let is_wide = matches!(&narrow, TmRxSpec::Soft(core) if core.parallel().is_some());
            let spec = TmRxSpec::read(options).ok().filter(|_| is_wide).unwrap_or(narrow);
            Box::new(tm::receiver::receiver(&spec, engine)?.on_line(spec.chips().is_some()))
        }
        // Only `tm-rx` takes chips itself.
        Receiving::SplitPhase(symbols) => match (&**symbols, receiver(symbols, options, engine)?) {
            (Receiving::Tm(_), core) => core,
            (_, core) => Box::new(Joined::new(core)),
        },
        Receiving::Tc(link, ..) => Box::new(tc::CoreReceiver::new(link, engine)?),
        Receiving::Prox1(_) => {
            Box::new(prox1::CoreReceiver::new(&CoreSettings::read(options)?, engine)?)
        }
        Receiving::Ch7(link) => reporter(link, Box::new(ch7::CoreReceiver::new(link, engine)?)),
    }))
}
