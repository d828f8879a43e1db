//! The telemetry receiver that the settings and the engine call for.

use spacefec_fast::Fast;
use spacefec_model::links::tm::block_receiver::{self, BlockReceiver, BlockReceiverSettings};
use spacefec_model::links::tm::receiver::{self, ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{self, Settings};
use spacefec_model::options::Options;
use spacefec_model::options::Setting;
use spacefec_model::stream::{Error, Receiver};
use spacefec_sim::Engine;

use crate::links::Receiving;

/// The flags of `decode tm`.
pub const SETTINGS: &[&[Setting]] = &[tm::SETTINGS, receiver::SETTINGS, block_receiver::SETTINGS];

/// Builds the receiver.
pub fn receiving(options: &Options, engine: Engine) -> Result<Receiving, Error> {
    let link = Settings::new(options)?;
    let receiver: Box<dyn Receiver> = match engine {
        Engine::Model if link.coding().is_iterative() => {
            Box::new(BlockReceiver::with(&BlockReceiverSettings::new(&link, options)?, &Fast))
        }
        Engine::Model => Box::new(TmReceiver::with(&ReceiverSettings::new(&link, options)?, &Fast)),
        _ => Box::new(spacefec_sim::links::tm::receiver::receiver(options, engine)?),
    };
    Ok(Receiving { receiver, non_standard: link.non_standard() })
}
