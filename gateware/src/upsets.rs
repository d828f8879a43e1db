//! `--harden`, and the ports that it adds. The crate `spacefec-harden` does the rest to the netlist.

use spacefec_hdl::composite::Composite;
use spacefec_hdl::design::{Design, Hardening, Spoiling};
use spacefec_hdl::prelude::*;
use spacefec_hdl::scope::Origin;
use spacefec_model::links::tc::Coding;
use spacefec_model::options::SettingsError;
use spacefec_model::setting::Key;
use spacefec_model::{choices, refuse};

use crate::catalogue::AnyCore;
use crate::frame_layer::framer::EMPTYING;
use crate::links::tc::receiver::longest_silence;

choices! {
    /// What is protected against upsets.
    pub enum Harden {
        /// Each memory has a code and a scrubber.
        Memories = "memories",
        /// Each register and its logic are also there three times.
        Full = "full",
    }
}

/// `--harden`.
pub const HARDEN: Key<Option<Harden>> =
    Key::new("harden", "Mask upsets in the memories, or in the registers too").or("none");

impl Harden {
    /// What the passes are to do to this core.
    pub(crate) fn of(self, core: &AnyCore) -> Hardening {
        let commands = match core {
            AnyCore::TcDeframer(deframer) => Some(deframer.commands(None)),
            AnyCore::Transponder(both) => {
                let has_memories = matches!(both.uplink.coding(), Coding::Ldpc(_));
                let decoding = has_memories.then(|| longest_silence(&both.uplink) as usize);
                Some(both.deframer.commands(decoding))
            }
            _ => None,
        };
        Hardening {
            triplicates: self == Self::Full,
            spoiling: spoiling(core),
            idles_without_frames: matches!(core, AnyCore::Prox1Tx(_)),
            commands,
            emptying: matches!(core, AnyCore::TmFramer(_) | AnyCore::Transponder(_))
                .then_some(EMPTYING),
        }
    }
}

fn spoiling(core: &AnyCore) -> Spoiling {
    match core {
        AnyCore::ViterbiDecoder(_) => Spoiling::Nothing,
        AnyCore::CdcFifo(shape) if shape.user_bits == 0 => Spoiling::Nothing,
        // Over half of all words pass for a header. Three of these bytes are four bits from every
        // Golay codeword.
        AnyCore::Ch7Tx(_) => Spoiling::Fill(0x55),
        _ => Spoiling::Noise,
    }
}

/// Refuses to harden a core whose spoilt frames would get valid check symbols behind it.
pub(crate) fn require_check(core: &AnyCore) -> Result<(), SettingsError> {
    if matches!(core, AnyCore::TmFramer(framer) if !framer.layout.fecf) {
        refuse!(
            "only its CRC shows that a hardened tm-framer has spoilt a frame, since the coder comes \
             behind it: add --fecf"
        );
    }
    Ok(())
}

/// Counts upsets, and asks for one to be injected.
///
/// Only the hardened netlist drives its events and heeds `flips`, so in rust-hdl it counts nothing.
#[derive(LogicBlock, Parts, Core, Default)]
struct UpsetMonitor {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// A bit that rises injects an upset. Bit 0: in one copy of a register; 1: one error in a
    /// memory's word; 2: two errors, which spoils frames.
    pub inject_upset: Signal<In, Word<3>>,
    /// Upsets that were outvoted, and reads of a word that had to be corrected.
    pub corrected_upsets: EventCount,
    /// Reads of a word that could not be corrected.
    pub uncorrectable_upsets: EventCount,
    /// Frames are being marked bad or spoilt, since they may hold such a word.
    pub spoiling: Signal<Out, bool>,
    pub corrected: Signal<In, bool>,
    pub uncorrectable: Signal<In, bool>,
    pub spoils: Signal<In, bool>,
    /// The bits of `inject_upset` that rose in the last clock.
    pub flips: Signal<Out, Word<3>>,
    asked: Reg<Word<3>>,
    risen: Reg<Word<3>>,
    corrections: Tally,
    failures: Tally,
}

impl Logic for UpsetMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        self.asked.d.next = self.inject_upset.val();
        self.risen.d.next = self.inject_upset.val() & !self.asked.q.val();
        self.flips.next = self.risen.q.val();
        self.corrections.hit.next = self.corrected.val();
        self.corrected_upsets.next = self.corrections.count.val();
        self.failures.hit.next = self.uncorrectable.val();
        self.uncorrectable_upsets.next = self.failures.count.val();
        self.spoiling.next = self.spoils.val();
    }
}

/// `design` with the monitor's ports.
pub(crate) fn monitored(mut design: Design, core: &AnyCore) -> Design {
    const SHOWN: [&str; 4] =
        ["inject_upset", "corrected_upsets", "uncorrectable_upsets", "spoiling"];
    let reports = design.ports.iter_mut().filter(|p| !p.is_input && p.name.ends_with("_tuser"));
    for report in reports.filter(|_| spoiling(core) != Spoiling::Nothing) {
        report.meaning += ". Bit 0 is also set if the frame may hold a word that was not corrected";
    }
    let origin = Origin::new("MonitoredCore", "A core with its counters of upsets.", file!());
    let mut whole = Composite::around(design, origin);
    for port in whole.add(Hardening::MONITOR, Box::<UpsetMonitor>::default()) {
        if SHOWN.contains(&port.name.as_str()) {
            whole.show(Hardening::MONITOR, port);
        }
    }
    Design::new(whole)
}
