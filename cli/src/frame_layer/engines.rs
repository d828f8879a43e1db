//! The frame layer's ends on an engine. The spacecraft's two have cores, and the ground's do not.

use anyhow::{Result, bail};
use spacefec_model::frame_layer::{Packing, Unpacking, tc, tm};
use spacefec_model::links::Link;
use spacefec_model::options::Options;
use spacefec_sim::Engine;

/// What `pack` runs.
pub fn packing(link: Link, options: &Options, engine: Engine) -> Result<Box<dyn Packing>> {
    Ok(match (link, engine) {
        (Link::Tm, Engine::Model) => {
            Box::new(tm::ChannelPacker::new(&tm::Settings::new(options)?)?)
        }
        (Link::Tm, _) => bail!("no core packs telemetry frames; use --engine model"),
        _ => {
            check_ground("pack tc", engine)?;
            Box::new(tc::Session::new(&tc::Settings::new(options)?, options)?)
        }
    })
}

/// What `unpack tc` runs.
pub fn unpacking(options: &Options, engine: Engine) -> Result<Box<dyn Unpacking>> {
    match engine {
        Engine::Model => Ok(Box::new(tc::Unpacker::new(&tc::Settings::new(options)?))),
        _ => bail!("no core unpacks telecommand frames; use --engine model"),
    }
}

/// Refuses a hardware engine for one of the ground's jobs.
pub fn check_ground(command: &str, engine: Engine) -> Result<()> {
    if engine != Engine::Model {
        bail!("{command} is the ground's job, and has no core; use --engine model");
    }
    Ok(())
}
