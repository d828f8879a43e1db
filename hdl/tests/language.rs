//! What the derives, the netlist and the printer make of small blocks.

use spacefec_hdl::netlist::Netlist;
use spacefec_hdl::port::{self, Kind};
use spacefec_hdl::prelude::*;
use spacefec_hdl::scope::Primitive;
use spacefec_hdl::simulation::Simulation;
use spacefec_hdl::verilog;

fn print(core: &dyn Core) -> Result<String, String> {
    let netlist = Netlist::new(core, &port::in_export_order(core));
    netlist.and_then(|netlist| verilog::print(&netlist, "dut")).map_err(|error| error.to_string())
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
enum Place {
    First,
    Later,
    Last,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Note {
    odd: bool,
    place: Place,
    low: Word<4>,
}

/// Tells where each byte stood, through a [`Skid`].
#[derive(LogicBlock, Parts, Core, Default)]
struct Noter {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// The bytes.
    ///
    /// `tuser`: Their notes.
    pub m_axis: Source<8, 7>,
    /// Frames so far.
    pub frames: EventCount,
    /// Whether the latest byte was odd.
    pub odd: Signal<Out, bool>,
    /// Clears `frames`.
    pub clear: Signal<In, bool>,
    note: Signal<Local, Note>,
    /// Where the next byte stands.
    place: Reg<Place>,
    latest: DataReg<Note>,
    tally: Tally,
    out: Skid<8, 7>,
}

impl Logic for Noter {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.note.next.odd = self.s_axis.tdata.val().get_bit(0);
        self.note.next.place = self.place.q.val();
        self.note.next.low = self.s_axis.tdata.val().get_bits::<4>(0);
        self.place.d.next = Place::Later;
        if self.s_axis.tlast.val() {
            self.note.next.place = Place::Last;
            self.place.d.next = Place::First;
        }
        self.out.s_axis.tuser.next = self.note.val().into();
        self.latest.d.next = self.note.val();
        self.odd.next = self.latest.q.val().odd;
        self.tally.clock.next.rst = self.clock.val().rst | self.clear.val();
        self.tally.hit.next = self.s_axis.tlast.val();
        self.frames.next = self.tally.count.val();
    }
}

#[test]
fn ports_have_their_kinds_their_meanings_and_the_order_of_an_export() {
    let ports = port::in_export_order(&Noter::default());
    let sides = ports[8..].iter().map(|port| (&*port.name, port.kind, port.bits, &*port.meaning));
    let expected = [
        ("clear", Kind::Control, 1, "Clears frames"),
        ("m_axis_tuser", Kind::Stream, 7, "Their notes"),
        ("frames", Kind::Counter, 32, "Frames so far"),
        ("odd", Kind::Status, 1, "Whether the latest byte was odd"),
    ];
    assert_eq!(Vec::from_iter(sides), expected);
    assert_eq!(Vec::from_iter(ports[..8].iter().map(|port| &port.name)), port::MAIN_WIRES);
}

#[test]
fn parts_are_clocked_and_a_struct_has_its_first_field_lowest() {
    let ports = port::in_export_order(&Noter::default());
    let mut core = Simulation::new(Box::new(Noter::default()), &ports);
    let mut clock = |rst: bool, byte: u128, last: u128| {
        let mut pins = [byte, 1, 0, last, 0, 0, 1, 0, 0, 0, 0, 0];
        core.drive(&pins);
        [false, true].into_iter().for_each(|clk| core.settle(Domain { clk, rst }));
        core.sample(&mut pins);
        (pins[4], pins[9], pins[11])
    };
    clock(true, 0, 0);
    assert_eq!(clock(false, 0x35, 0), (0x35, 5 << 3 | 1, 1));
    assert_eq!(clock(false, 0x42, 0), (0x42, 2 << 3 | 1 << 1, 0));
    assert_eq!(clock(false, 0x0F, 1), (0x0F, 15 << 3 | 2 << 1 | 1, 1));
}

#[test]
fn the_verilog_has_the_names_and_the_comments_of_the_source() {
    let text = print(&Noter::default()).unwrap();
    for part in [
        "// Tells where each byte stood, through a `Skid`.\n//\n\
         // Source: Noter in hdl/tests/language.rs\nmodule dut_core (",
        "localparam [1:0] PLACE_LATER = 2'h1;",
        "// Where the next byte stands.\n    (* fsm_encoding",
        "// [0] odd, [2:1] place, [6:3] low\n",
        "assign place_d = s_axis_tlast ? PLACE_FIRST : PLACE_LATER;",
        "if (rst) place_q <= PLACE_FIRST; else place_q <= place_d;",
        "dut_skid u_out (",
        "dut_counter u_low (",
    ] {
        assert!(text.contains(part), "no {part} in\n{text}");
    }
}

#[test]
fn a_pass_finds_every_flip_flop_and_its_change_is_printed() {
    let core = Noter::default();
    let mut netlist = Netlist::new(&core, &port::in_export_order(&core)).unwrap();
    let (mut registers, mut flip_flops) = (0, 0);
    netlist.core.visit(&mut |module| {
        for cell in &module.cells {
            if let Some(Primitive::Register { bits, .. }) = cell.primitive() {
                (registers, flip_flops) = (registers + 1, flip_flops + bits);
            }
        }
    });
    // Its own, the tally's and the skid's.
    assert_eq!((registers, flip_flops), (2 + 4 + 8, 9 + 34 + 34));
    netlist.expose_state();
    let text = verilog::print(&netlist, "dut").unwrap();
    assert_eq!(text.matches("public_flat_rw").count(), registers);
}

/// A block with one of the faults that the printer must refuse.
#[derive(LogicBlock, Parts, Core)]
struct Faulty {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<8>,
    fault: Constant<Word<2>>,
}

impl Faulty {
    fn new(fault: usize) -> Self {
        parts!(Faulty { fault: constant(fault) })
    }
}

impl Logic for Faulty {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = true;
        self.m_axis.tvalid.next = true;
        if self.s_axis.tvalid.val() | (self.fault.val() != 0) {
            self.m_axis.tdata.next = self.s_axis.tdata.val();
        }
        if self.fault.val() != 1 {
            self.m_axis.tlast.next = true;
        }
        if self.fault.val() == 2 {
            self.m_axis.tlast.next = self.s_axis.tdata.val() == 256;
        }
    }
}

#[test]
fn a_latch_an_open_output_and_a_wide_literal_are_errors() {
    let print = |fault: usize| print(&Faulty::new(fault));
    assert!(print(0).unwrap_err().contains("m_axis_tdata depends on itself, or is not assigned"));
    assert!(print(1).unwrap_err().contains("nothing drives m_axis$tlast"));
    assert!(print(2).unwrap_err().contains("256 does not fit 8 bits"));
    assert!(print(3).is_ok());
}
