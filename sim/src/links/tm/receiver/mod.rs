//! The benches of `tm-rx` and `frame-sync`, and a simulated `tm-rx` as the end of a link.

mod adapter;
mod bench;
mod scenario;

pub use adapter::{CoreReceiver, Report};
pub use bench::{frames_workload, user_of};
pub use scenario::{impair, payload, threshold_db};
use spacefec_gateware::catalogue;
use spacefec_gateware::links::tm::receiver::{CoreSettings, TmRx, tuser};
use spacefec_model::links::tm::Settings;
use spacefec_model::links::tm::receiver::report;
use spacefec_model::options::Options;
use spacefec_model::stream::{Detail, Error};

use super::block_receiver;
use crate::{Bench, Engine, Load, Workload};

/// The benches of this module.
pub const BENCHES: &[Bench] = &[
    Bench { core: "tm-rx", workload },
    Bench {
        core: "frame-sync",
        workload: |o, load| bench::workload(&CoreSettings::of_frame_sync(o)?, load),
    },
];

fn workload(options: &Options, load: &Load) -> Result<Workload, Error> {
    if Settings::new(options)?.coding().is_iterative() {
        return block_receiver::workload(options, load);
    }
    bench::workload(&CoreSettings::new(options)?, load)
}

/// Starts `tm-rx` in a hardware engine.
pub fn receiver(options: &Options, engine: Engine) -> Result<CoreReceiver, Error> {
    if Settings::new(options)?.coding().is_iterative() {
        return block_receiver::receiver(options, engine);
    }
    let convolutional = CoreSettings::new(options)?.receiver.link().convolutional();
    let options = options.clone().or("width", if convolutional.is_some() { 2 } else { 1 });
    let settings = CoreSettings::new(&options)?;
    let coded = settings.reed_solomon().is_some();
    let report: Report = Box::new(move |mut frame, user| {
        let corrected = Detail::Count(user >> tuser::CORRECTED & 0xFF);
        frame.details.extend(coded.then_some((report::CORRECTED, corrected)));
        frame
    });
    let design = (catalogue::find("tm-rx")?.build)(&options)?;
    CoreReceiver::new(design, engine, TmRx::longest_silence(&settings) as u64, report)
}
