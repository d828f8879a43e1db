//! The one rule by which every telemetry receiver judges a frame. `docs/links/verdicts.md` states
//! it.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::crc::FECF;

use super::report::Fault;
use crate::codes::crc::crc_of_beat;

/// All that is known of a frame besides its bytes and its report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Evidence {
    /// Whether the marker behind it puts it in doubt, makes a run the trace of a slip, shows a slip
    /// or a flip by itself, or else is in step.
    pub unsure: bool,
    pub displaced: bool,
    pub broken: bool,
    pub in_step: bool,
    /// Whether the markers show that a frame was sent here.
    pub certain: bool,
    /// Whether its code failed, needed all its corrections, or cannot confirm it.
    pub failed: bool,
    pub strained: bool,
    pub unconfirmed: bool,
    /// Whether it is known to have corrections, and a run of them at one end.
    pub corrected: bool,
    pub run: bool,
    /// Whether too few of its symbols carried a signal.
    pub dead: bool,
}

/// Weighs a frame's evidence and its CRC.
///
/// **Latency:** one clock from the evidence, and two from the last byte.
#[derive(LogicBlock, Parts)]
pub(super) struct Judge<const D: usize> {
    pub clock: Signal<In, Domain>,
    pub evidence: Signal<In, Evidence>,
    /// Whether the flywheel stood in for its marker.
    pub coasted: Signal<In, bool>,
    /// Its bytes, and a strobe after the verdict.
    pub takes: Signal<In, bool>,
    pub byte: Signal<In, Word<D>>,
    pub closes: Signal<In, bool>,
    pub fault: Signal<Out, Fault>,
    /// Whether it has no fault, and yet nothing confirms it.
    pub unchecked: Signal<Out, bool>,
    /// Whether anything shows that it was sent.
    pub is_frame: Signal<Out, bool>,
    constant: Signal<Local, bool>,
    crc: Reg<Word<16>>,
    crc_step: XorMatrix<80, 16>,
    crc_holds: DataReg<bool>,
    /// Whether the frame has had a byte, the last of them, and whether any two have differed.
    begun: Reg<bool>,
    previous: DataReg<Word<D>>,
    varied: Reg<bool>,
    slipped: DataReg<bool>,
    doubted: DataReg<bool>,
    /// Whether decoding would show that it was sent.
    telling: DataReg<bool>,
    preset: Constant<Word<16>>,
    coded: Constant<bool>,
    fecf: Constant<bool>,
    doubts_constant: Constant<bool>,
}

impl<const D: usize> Judge<D> {
    /// A judge of frames that have a block code if `coded`, in beats of `width` bytes. The
    /// zeros that complete a last beat leave a CRC that holds as it is, and one that fails too.
    pub fn new(
        rules: spacefec_model::links::tm::verdict::Judge,
        coded: bool,
        width: usize,
    ) -> Self {
        assert!(width == 1 || !rules.doubts_constant, "a constant frame is told byte by byte");
        parts!(Judge {
            crc: Reg::reset_to(Word::new(FECF.preset.into())),
            crc_step: crc_of_beat(FECF, width),
            preset: constant(FECF.preset),
            coded: Constant::new(coded),
            fecf: Constant::new(rules.fecf),
            doubts_constant: Constant::new(rules.doubts_constant),
        })
    }
}

impl<const D: usize> Logic for Judge<D> {
    #[hdl_gen]
    fn update(&mut self) {
        self.crc_step.x.next =
            (bit_cast::<80>(self.byte.val()) << 16) | bit_cast::<80>(self.crc.q.val());
        if self.takes.val() {
            self.crc.d.next = self.crc_step.y.val();
            self.begun.d.next = true;
            self.previous.d.next = self.byte.val();
            self.varied.d.next = self.begun.q.val()
                & (self.varied.q.val() | (self.byte.val() != self.previous.q.val()));
        }
        if self.closes.val() {
            self.crc.d.next = self.preset.val();
            self.begun.d.next = false;
        }
        self.crc_holds.d.next = self.fecf.val() & !self.crc.q.val().any();
        self.constant.next = self.doubts_constant.val() & !self.varied.q.val();

        self.slipped.d.next = self.evidence.val().dead
            | (self.constant.val() & self.coasted.val())
            | self.evidence.val().broken
            | (self.evidence.val().displaced & self.evidence.val().run);
        if self.evidence.val().unsure | self.evidence.val().unconfirmed {
            self.doubted.d.next = true;
        } else if self.evidence.val().in_step {
            self.doubted.d.next = self.constant.val() & self.evidence.val().corrected;
        } else {
            self.doubted.d.next =
                self.evidence.val().run | self.constant.val() | self.evidence.val().strained;
        }
        self.telling.d.next = self.coded.val() & !self.evidence.val().strained;

        self.fault.next = Fault::None;
        self.unchecked.next = false;
        self.is_frame.next = self.evidence.val().certain;
        if self.evidence.val().failed {
            self.fault.next = Fault::Code;
        } else if self.crc_holds.q.val() {
            self.is_frame.next = true;
        } else if self.slipped.q.val() {
            self.fault.next = Fault::Sync;
        } else if self.fecf.val() {
            self.fault.next = Fault::Fecf;
        } else {
            self.unchecked.next = self.doubted.q.val();
            self.is_frame.next = self.evidence.val().certain | self.telling.q.val();
        }
    }
}
