//! The frame layer's ends on an engine. The spacecraft's two have cores, and the ground's do not.

use anyhow::{Result, bail};
use spacefec_files::frame_layer::Unpacked;
use spacefec_model::frame_layer::{Packing, Unpacking, tc, tm};
use spacefec_model::links::Link;
use spacefec_model::options::Options;
use spacefec_sim::Engine;
use spacefec_sim::frame_layer::{CorePacker, CoreUnpacker};

/// What `pack` runs.
pub fn packing(link: Link, options: &Options, engine: Engine) -> Result<Box<dyn Packing>> {
    Ok(match (link, engine) {
        (Link::Tm, Engine::Model) => {
            Box::new(tm::ChannelPacker::new(&tm::Settings::new(options)?)?)
        }
        (Link::Tm, _) => Box::new(CorePacker::new(&tm::Settings::new(options)?, engine)?),
        _ => {
            check_ground("pack tc", engine)?;
            Box::new(tc::Session::new(&tc::Settings::new(options)?, options)?)
        }
    })
}

/// What `unpack` runs.
pub fn unpacked(link: Link, options: &Options, engine: Engine) -> Result<Unpacked> {
    if link == Link::Tm {
        check_ground("unpack tm", engine)?;
        return Unpacked::downlink(options);
    }
    Unpacked::uplink(options, unpacking(options, engine)?)
}

fn unpacking(options: &Options, engine: Engine) -> Result<Box<dyn Unpacking>> {
    let settings = tc::Settings::new(options)?;
    Ok(match engine {
        Engine::Model => Box::new(tc::Unpacker::new(&settings)),
        _ => Box::new(CoreUnpacker::new(&settings, engine)?),
    })
}

/// Refuses a hardware engine for one of the ground's jobs.
fn check_ground(command: &str, engine: Engine) -> Result<()> {
    if engine != Engine::Model {
        bail!("{command} is the ground's job, and has no core; use --engine model");
    }
    Ok(())
}
