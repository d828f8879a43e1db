//! A transponder whose commands go down again as telemetry, behind one stream each way.

use spacefec_gateware::bus::Bus;
use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_hdl::composite::{CORE, Composite};
use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;
use spacefec_hdl::scope::Origin;
use spacefec_model::frame_layer::tc::Deliver;
use spacefec_model::options::SettingsError;
use spacefec_model::refuse;
use spacefec_model::stream::SOFT_LEVEL;

/// What the byte in a beat from the host is.
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
pub enum Errand {
    /// Eight symbols for the first command input.
    FirstInput,
    /// The same for the last.
    LastInput,
    /// The next byte of a word to write, the highest first.
    Data,
    /// The place of a register, below a one to write it.
    Access,
}

/// A beat from the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Order {
    /// Its byte.
    pub byte: Word<8>,
    /// What that is.
    pub errand: Errand,
}

/// The `tuser` that goes to the host at the end of each CADU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Answer {
    /// 0, as for a good frame.
    pub is_bad: bool,
    /// The place of the last access, and whether it is still going on.
    pub place: Word<7>,
    /// See `place`.
    pub busy: bool,
    /// What it has read.
    pub word: Word<32>,
}

/// Plays the demodulators, the modulator and the processor. A port that starts with `core_` goes to
/// the transponder's port with the rest of that name.
#[derive(LogicBlock, Parts, Core)]
struct Harness {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<10>,
    pub m_axis: Source<8, 41>,
    pub core_s_axis_tc: Source<32, 0, 4>,
    pub core_m_axis: Sink<1>,
    pub core_s_apb_psel: Signal<Out, bool>,
    pub core_s_apb_penable: Signal<Out, bool>,
    pub core_s_apb_pwrite: Signal<Out, bool>,
    pub core_s_apb_paddr: Signal<Out, Word<10>>,
    pub core_s_apb_pwdata: Signal<Out, Word<32>>,
    pub core_s_apb_pstrb: Signal<Out, Word<4>>,
    pub core_s_apb_pready: Signal<In, bool>,
    pub core_s_apb_prdata: Signal<In, Word<32>>,
    answer: Signal<Local, Answer>,
    ready: Reg<bool>,
    taken: Reg<bool>,
    order: DataReg<Order>,
    ends: DataReg<bool>,
    /// A one for each symbol that is left of the byte.
    symbols: Reg<Word<8>>,
    word: Reg<Word<32>>,
    access: Reg<Word<8>>,
    selected: Reg<bool>,
    enabled: Reg<bool>,
    packer: Regroup,
    /// A symbol in every lane, and the last input's bit in `tkeep`.
    one: Constant<Word<32>>,
    zero: Constant<Word<32>>,
    last_input: Constant<Word<4>>,
}

impl Harness {
    fn new(inputs: usize) -> Self {
        let lanes = |symbol: i8| constant(u32::from_le_bytes([symbol as u8; 4]));
        parts!(Harness {
            packer: Regroup::new(1, 8),
            one: lanes(SOFT_LEVEL),
            zero: lanes(-SOFT_LEVEL),
            last_input: constant(1 << (inputs - 1)),
        })
    }
}

impl Logic for Harness {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val();
        self.taken.d.next = self.ready.q.val() & self.s_axis.tvalid.val();
        self.ready.d.next = !self.taken.d.val()
            & !self.taken.q.val()
            & !self.symbols.q.val().get_bit(0)
            & !self.selected.q.val();
        self.symbols.d.next = self.symbols.q.val() >> 1;
        if self.ready.q.val() {
            self.order.d.next = self.s_axis.tdata.val().into();
            self.ends.d.next = self.s_axis.tlast.val();
        } else if !self.taken.q.val() {
            self.order.d.next.byte = self.order.q.val().byte << 1;
        }
        self.enabled.d.next = self.selected.q.val() & !self.core_s_apb_pready.val();
        self.selected.d.next = self.enabled.d.val();
        if self.taken.q.val() {
            if self.order.q.val().errand == Errand::Data {
                self.word.d.next =
                    (self.word.q.val() << 8) | bit_cast::<32>(self.order.q.val().byte);
            } else if self.order.q.val().errand == Errand::Access {
                self.access.d.next = self.order.q.val().byte;
                self.selected.d.next = true;
            } else {
                self.symbols.d.next = 0xFF.into();
            }
        }
        self.core_s_axis_tc.tvalid.next = self.symbols.q.val().get_bit(0);
        self.core_s_axis_tc.tlast.next = self.ends.q.val() & !self.symbols.q.val().get_bit(1);
        self.core_s_axis_tc.tdata.next = self.zero.val();
        if self.order.q.val().byte.get_bit(7) {
            self.core_s_axis_tc.tdata.next = self.one.val();
        }
        self.core_s_axis_tc.tkeep.next = 1.into();
        if self.order.q.val().errand == Errand::LastInput {
            self.core_s_axis_tc.tkeep.next = self.last_input.val();
        }
        self.core_s_apb_psel.next = self.selected.q.val();
        self.core_s_apb_penable.next = self.enabled.q.val();
        self.core_s_apb_pwrite.next = self.access.q.val().get_bit(7);
        self.core_s_apb_paddr.next = bit_cast::<10>(self.access.q.val().get_bits::<7>(0)) << 2;
        self.core_s_apb_pwdata.next = self.word.q.val();
        self.core_s_apb_pstrb.next = 15.into();

        self.packer.s_axis.tdata.next = bit_cast::<16>(self.core_m_axis.tdata.val());
        self.packer.s_axis.tvalid.next = self.core_m_axis.tvalid.val();
        self.packer.s_axis.tlast.next = self.core_m_axis.tlast.val();
        self.core_m_axis.tready.next = self.packer.s_axis.tready.val();
        self.m_axis.tdata.next = self.packer.m_axis.tdata.val().get_bits::<8>(0);
        self.m_axis.tvalid.next = self.packer.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.packer.m_axis.tlast.val();
        self.packer.m_axis.tready.next = self.m_axis.tready.val();
        self.answer.next.is_bad = false;
        self.answer.next.place = self.access.q.val().get_bits::<7>(0);
        self.answer.next.busy = self.selected.q.val();
        self.answer.next.word = self.core_s_apb_prdata.val();
        self.m_axis.tuser.next = self.answer.val().into();
    }
}

/// A transponder in its harness. Every mode stays within reach of the bus, so synthesis removes none.
pub fn around(spec: &Spec) -> Result<Design, SettingsError> {
    let AnyCore::Transponder(core) = &spec.core else { unreachable!("only it turns round") };
    if spec.bus != Some(Bus::Apb) || core.deframer.frames.deliver == Deliver::Frames {
        refuse!("a board drives APB, and sends commands down as packets: drop --bus and --deliver");
    }
    let about = "A transponder whose commands go down again as telemetry.";
    let mut whole = Composite::around(spec.design(), Origin::new("Turnaround", about, file!()));
    whole.hide_all();
    for port in whole.add("harness", Box::new(Harness::new(core.inputs))) {
        let own = ("harness", port.name.as_str());
        match port.name.strip_prefix("core_") {
            Some(name) if port.is_input => whole.wire((CORE, name), own),
            Some(name) => whole.wire(own, (CORE, name)),
            None => whole.show("harness", port),
        }
    }
    for wire in ["tdata", "tvalid", "tlast"] {
        whole.wire((CORE, &format!("m_axis_tc_{wire}")), (CORE, &format!("s_axis_{wire}")));
    }
    whole.wire((CORE, "s_axis_tready"), (CORE, "m_axis_tc_tready"));
    Ok(Design::new(whole))
}
