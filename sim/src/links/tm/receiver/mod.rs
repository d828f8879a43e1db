//! The benches of `tm-rx` and `frame-sync`, and a simulated `tm-rx` as the end of a link.

mod adapter;
mod bench;
mod scenario;

pub use adapter::{CoreReceiver, Report};
pub(crate) use bench::workload;
pub use bench::{frames_workload, user_of};
pub use scenario::{impair, payload, threshold_db};
use spacefec_gateware::links::tm::TmRxSpec;
use spacefec_gateware::links::tm::receiver::{TmRx, design, tuser};
use spacefec_model::links::tm::receiver::report;
use spacefec_model::stream::{Detail, Error};

use super::block_receiver;
use crate::Engine;

/// Starts `tm-rx` in a hardware engine.
pub fn receiver(spec: &TmRxSpec, engine: Engine) -> Result<CoreReceiver, Error> {
    let mut settings = match spec {
        TmRxSpec::Bits(settings) => settings.clone(),
        TmRxSpec::Soft(settings) => return block_receiver::receiver(settings, engine),
    };
    // Two symbols a beat halve the clocks of a convolutional link.
    let may_widen = !settings.never_stall && settings.chips.is_none();
    if settings.receiver.link().convolutional().is_some() && may_widen {
        settings.width = 2;
    }
    let coded = settings.reed_solomon().is_some();
    let report: Report = Box::new(move |mut frame, user| {
        let corrected = Detail::Count(user >> tuser::CORRECTED & 0xFF);
        frame.details.extend(coded.then_some((report::CORRECTED, corrected)));
        frame
    });
    CoreReceiver::new(design(&settings), engine, TmRx::longest_silence(&settings) as u64, report)
}
