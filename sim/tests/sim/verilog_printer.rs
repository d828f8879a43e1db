//! The Verilog printer against rust-hdl's simulation, on the expressions that the two languages
//! read differently, and the comments that it writes.

use std::path::Path;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_gateware::catalogue::{CORES, Spec};
use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;
use spacefec_sim::{Beat, Driver, Engine};

const RESULTS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    First,
    Second,
    Third,
}

/// Gives 16 results for each beat of two bytes, one after the other.
#[derive(LogicBlock, Parts, Core, Default)]
struct Expressions {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    pub m_axis: Source<12>,
    a: Signal<Local, Word<8>>,
    b: Signal<Local, Word<8>>,
    results: [Signal<Local, Word<12>>; RESULTS],
    state: Reg<State>,
    place: Reg<Word<4>>,
}

impl Logic for Expressions {
    #[hdl_gen]
    fn update(&mut self) {
        self.a.next = self.s_axis.tdata.val().get_bits::<8>(8);
        self.b.next = self.s_axis.tdata.val().get_bits::<8>(0);
        self.results[0].next = bit_cast::<12>(self.a.val() + self.b.val());
        self.results[1].next = bit_cast::<12>(self.a.val() << (self.b.val() & 15));
        self.results[2].next = bit_cast::<12>(!self.a.val());
        self.results[3].next = bit_cast::<12>((self.a.val() + 200) >> 1);
        self.results[4].next = bit_cast::<12>((self.a.val() | 252) + 1 == 0);
        self.results[5].next = bit_cast::<12>(self.a.val() & 3 == 2);
        self.results[6].next = (self.a.val() - self.b.val()).get_bits::<12>(3);
        self.results[7].next = self.a.val().to_signed_bits().get_bits::<12>(2);
        self.results[8].next =
            bit_cast::<12>(self.a.val().to_signed_bits() >= self.b.val().to_signed_bits());
        self.results[9].next = bit_cast::<12>(
            self.a.val().replace_bit((self.b.val() & 15).index(), !self.a.val().get_bit(0)),
        );
        self.results[10].next = bit_cast::<12>(self.a.val() * self.b.val() - self.a.val().xor());
        self.results[11].next = self.a.val().get_bits::<12>((self.b.val() >> 4).index());
        self.results[12].next =
            bit_cast::<12>((-self.a.val() <= self.b.val()) ^ (!self.b.val()).all());
        self.results[13].next =
            (bit_cast::<12>(self.a.val()) << 5) | bit_cast::<12>(self.b.val() >> 3);
        self.results[14].next = 0.into();
        for i in 0..8 {
            self.results[14].next =
                self.results[14].val().replace_bit(11 - i, self.a.val().get_bit(i))
                    + self.b.val().get_bit(i);
        }
        match self.state.q.val() {
            State::First => self.results[15].next = 7.into(),
            State::Second => self.results[15].next = self.results[0].val(),
            State::Third => self.results[15].next = !self.results[0].val(),
        }

        self.m_axis.tdata.next = 0.into();
        for i in 0..RESULTS {
            if self.place.q.val().index() == i {
                self.m_axis.tdata.next = self.results[i].val();
            }
        }
        self.m_axis.tvalid.next = self.s_axis.tvalid.val();
        self.m_axis.tlast.next = false;
        self.s_axis.tready.next = self.place.q.val().all();
        self.place.d.next = self.place.q.val() + self.s_axis.tvalid.val();
        match self.place.q.val().index() {
            3 => self.state.d.next = State::Second,
            5 => match self.a.val() < 80 {
                true => self.state.d.next = State::Third,
                false => self.state.d.next = State::First,
            },
            _ => {}
        }
    }
}

#[test]
fn expressions_keep_their_rust_widths_and_precedence() {
    let mut rng = StdRng::seed_from_u64(1);
    let corners = [0, 1, 0x7F, 0x80, 0xFF];
    let pairs = corners.iter().flat_map(|a| corners.map(|b| a << 8 | b));
    let data: Vec<u128> = pairs.chain((0..500).map(|_| rng.gen_range(0..1 << 16))).collect();
    let run = |engine| {
        let core = Expressions::default();
        let mut driver = Driver::new(Design::new(core), engine).unwrap();
        let mut out = Vec::new();
        driver
            .feed(data.iter().map(|&data| Beat { data, ..Beat::default() }), 10, &mut out)
            .unwrap();
        out
    };
    let simulated = run(Engine::RustHdl);
    assert_eq!(simulated.len(), RESULTS * data.len());
    assert!(simulated == run(Engine::Verilator));
    // 0xFF + 0xFF wraps at 8 bits, and 0xFF + 200 does so before it is halved.
    let last_corner = &simulated[24 * RESULTS..];
    assert_eq!((last_corner[0].beat.data, last_corner[3].beat.data), (0xFE, 99));
}

#[test]
fn every_inner_module_names_its_source_and_no_comment_is_a_directive() {
    const DIRECTIVES: [&str; 7] =
        ["synthesis", "synopsys", "pragma", "verilator", "altera", "xilinx", "translate"];
    for core in CORES {
        let text =
            spacefec_sim::Verilog::of(&Spec::of(core.name, core.usual).design()).unwrap().text;
        assert!(text.is_ascii() && !text.contains("`("), "{}", core.name);
        let lines = Vec::from_iter(text.lines().map(str::trim_start));
        for head in lines.windows(2).filter(|pair| pair[1].starts_with("module ")).skip(1) {
            let file = head[0].strip_prefix("// Source: ").and_then(|at| at.split(" in ").nth(1));
            let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
            assert!(file.is_some_and(|file| root.join(file).is_file()), "{head:?}");
        }
        for comment in lines.iter().filter_map(|line| line.strip_prefix("// ")) {
            assert!(!DIRECTIVES.iter().any(|word| comment.starts_with(word)), "{comment}");
        }
    }
}
