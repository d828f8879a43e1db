//! The one rule by which every telemetry receiver judges a frame. `docs/verdicts.md` states it.

use spacefec_hdl::prelude::*;

/// The side that says all that is known of a frame besides its bytes and its report.
#[derive(LogicInterface, Default)]
#[join = "EvidenceIn"]
pub(super) struct EvidenceOut {
    /// Whether the markers show that a frame was sent here.
    pub certain: Signal<Out, bool>,
    /// Whether the marker behind it is in step. If not, whether it puts the frame in doubt, whether
    /// it makes a run the trace of a slip, and whether it shows a slip or a flip by itself.
    pub in_step: Signal<Out, bool>,
    pub unsure: Signal<Out, bool>,
    pub displaced: Signal<Out, bool>,
    pub broken: Signal<Out, bool>,
    /// Whether its code failed, needed all its corrections, or cannot confirm it.
    pub failed: Signal<Out, bool>,
    pub strained: Signal<Out, bool>,
    pub unconfirmed: Signal<Out, bool>,
    /// Whether it is known to have corrections, and a run of them at one end.
    pub corrected: Signal<Out, bool>,
    pub run: Signal<Out, bool>,
    /// Whether too few of its symbols carried a signal.
    pub dead: Signal<Out, bool>,
}

/// The side that takes [`EvidenceOut`].
#[derive(LogicInterface, Default)]
pub(super) struct EvidenceIn {
    pub certain: Signal<In, bool>,
    pub in_step: Signal<In, bool>,
    pub unsure: Signal<In, bool>,
    pub displaced: Signal<In, bool>,
    pub broken: Signal<In, bool>,
    pub failed: Signal<In, bool>,
    pub strained: Signal<In, bool>,
    pub unconfirmed: Signal<In, bool>,
    pub corrected: Signal<In, bool>,
    pub run: Signal<In, bool>,
    pub dead: Signal<In, bool>,
}

/// Weighs a frame's evidence and its CRC.
///
/// **Latency:** one clock from the evidence, two from the last byte, and none from the CRC.
#[derive(LogicBlock, Parts)]
pub(super) struct Judge {
    pub clock: Signal<In, Domain>,
    pub evidence: EvidenceIn,
    /// Whether the flywheel stood in for its marker, and whether it has a CRC that holds.
    pub coasted: Signal<In, bool>,
    pub crc_holds: Signal<In, bool>,
    /// Its bytes, and a strobe after the verdict.
    pub takes: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    pub closes: Signal<In, bool>,
    /// 0, or 1 if its code failed, 2 if it is slipped, inverted or dead, 3 if its CRC is wrong.
    pub fault: Signal<Out, Word<2>>,
    /// Whether it has no fault, and yet nothing confirms it.
    pub unchecked: Signal<Out, bool>,
    /// Whether anything shows that it was sent.
    pub is_frame: Signal<Out, bool>,
    constant: Signal<Local, bool>,
    begun: Reg<bool>,
    previous: DataReg<Word<8>>,
    varied: Reg<bool>,
    slipped: DataReg<bool>,
    doubted: DataReg<bool>,
    /// Whether decoding would show that it was sent.
    telling: DataReg<bool>,
    coded: Constant<bool>,
    fecf: Constant<bool>,
    doubts_constant: Constant<bool>,
}

impl Judge {
    /// A judge of frames that have a block code if `coded`.
    pub fn new(rules: spacefec_model::links::tm::verdict::Judge, coded: bool) -> Self {
        parts!(Judge {
            coded: Constant::new(coded),
            fecf: Constant::new(rules.fecf),
            doubts_constant: Constant::new(rules.doubts_constant),
        })
    }
}

impl Logic for Judge {
    #[hdl_gen]
    fn update(&mut self) {
        if self.takes.val() {
            self.begun.d.next = true;
            self.previous.d.next = self.byte.val();
            self.varied.d.next = self.begun.q.val()
                & (self.varied.q.val() | (self.byte.val() != self.previous.q.val()));
        }
        if self.closes.val() {
            self.begun.d.next = false;
        }
        self.constant.next = self.doubts_constant.val() & !self.varied.q.val();

        self.slipped.d.next = self.evidence.dead.val()
            | (self.constant.val() & self.coasted.val())
            | self.evidence.broken.val()
            | (self.evidence.displaced.val() & self.evidence.run.val());
        if self.evidence.unsure.val() | self.evidence.unconfirmed.val() {
            self.doubted.d.next = true;
        } else if self.evidence.in_step.val() {
            self.doubted.d.next = self.constant.val() & self.evidence.corrected.val();
        } else {
            self.doubted.d.next =
                self.evidence.run.val() | self.constant.val() | self.evidence.strained.val();
        }
        self.telling.d.next = self.coded.val() & !self.evidence.strained.val();

        self.fault.next = 0.into();
        self.unchecked.next = false;
        self.is_frame.next = self.evidence.certain.val();
        if self.evidence.failed.val() {
            self.fault.next = 1.into();
        } else if self.crc_holds.val() {
            self.is_frame.next = true;
        } else if self.slipped.q.val() {
            self.fault.next = 2.into();
        } else if self.fecf.val() {
            self.fault.next = 3.into();
        } else {
            self.unchecked.next = self.doubted.q.val();
            self.is_frame.next = self.evidence.certain.val() | self.telling.q.val();
        }
    }
}
