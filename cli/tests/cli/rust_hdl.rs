//! Cores as blocks of stock rust-hdl. `examples/rust-hdl` has a whole design, with its own tests.

use rust_hdl::prelude::*;
use spacefec::Settings;

use crate::common::Folder;

spacefec::rust_hdl_core! {
    struct Fifo {
        aclk: Signal<In, Clock>,
        aresetn: Signal<In, Bit>,
        m_aclk: Signal<In, Clock>,
        s_axis_tdata: Signal<In, Bits<16>>,
        s_axis_tvalid: Signal<In, Bit>,
        s_axis_tready: Signal<Out, Bit>,
        m_axis_tdata: Signal<Out, Bits<16>>,
        m_axis_tvalid: Signal<Out, Bit>,
        m_axis_tready: Signal<In, Bit>,
    }
}

/// Counts into a slow clock and back, through two equal cores, and sums what arrives.
#[derive(LogicBlock)]
struct Detour {
    pub fast: Signal<In, Clock>,
    pub slow: Signal<In, Clock>,
    pub running: Signal<In, Bit>,
    pub sum: Signal<Out, Bits<16>>,
    there: Fifo,
    back: Fifo,
    count: DFF<Bits<16>>,
    total: DFF<Bits<16>>,
}

impl Logic for Detour {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, fast, count, total);
        self.there.aclk.next = self.fast.val();
        self.there.m_aclk.next = self.slow.val();
        self.there.aresetn.next = self.running.val();
        self.back.aclk.next = self.slow.val();
        self.back.m_aclk.next = self.fast.val();
        self.back.aresetn.next = self.running.val();
        // The padding is ignored.
        self.there.s_axis_tdata.next = self.count.q.val() | 61440;
        self.there.s_axis_tvalid.next = self.running.val();
        self.back.s_axis_tdata.next = self.there.m_axis_tdata.val();
        self.back.s_axis_tvalid.next = self.there.m_axis_tvalid.val();
        self.there.m_axis_tready.next = self.back.s_axis_tready.val();
        self.back.m_axis_tready.next = self.running.val();
        if self.running.val() & self.there.s_axis_tready.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        if self.running.val() & self.back.m_axis_tvalid.val() {
            self.total.d.next = self.total.q.val() + self.back.m_axis_tdata.val();
        }
        self.sum.next = self.total.q.val();
    }
}

fn padded() -> Settings {
    Settings::new().with("data-bits", 12).with("depth", 16).with("pad-tdata", true)
}

#[test]
fn two_cores_on_two_clocks_do_the_same_in_the_stock_simulator_and_in_the_stock_export() {
    let fifo = || Fifo::new("cdc-fifo", &padded().with("bus", "apb")).unwrap();
    let (fast, slow, running, sum, count, total) = Default::default();
    let mut detour = Detour { fast, slow, running, sum, count, total, there: fifo(), back: fifo() };
    detour.fast.connect();
    detour.slow.connect();
    detour.running.connect();
    detour.connect_all();
    let verilog = generate_verilog(&detour);

    // The slow clock has a third of the rate, and no edge in common with the other.
    let mut sums = Vec::new();
    for step in 0..1200 {
        detour.fast.next = (step / 2 % 2 == 1).into();
        detour.slow.next = ((step + 1) / 6 % 2 == 1).into();
        detour.running.next = step >= 200;
        assert!(simulate(&mut detour, 100));
        sums.push(detour.sum.val().index());
    }
    let printed: String = sums.iter().map(|sum| format!("{sum}\n")).collect();
    sums.dedup();
    assert!((70..84).contains(&sums.len()), "{sums:?}");
    assert!(sums.iter().enumerate().all(|(n, &sum)| sum == n * (n + 1) / 2), "{sums:?}");

    let folder = Folder::with("top.v", verilog);
    folder.write(
        "tb.v",
        r#"module tb; reg fast, slow, running; wire [15:0] sum; integer step;
           top dut(.fast(fast), .slow(slow), .running(running), .sum(sum));
           initial for (step = 0; step < 1200; step = step + 1) begin
               fast = step / 2 % 2; slow = (step + 1) / 6 % 2; running = step >= 200;
               #1 $display("%0d", sum);
           end endmodule"#,
    );
    assert_eq!(folder.script("iverilog -o tb top.v tb.v && vvp -n tb").text(), printed);
}

#[test]
fn fields_that_do_not_fit_are_refused_with_those_that_would() {
    let refusal = |core, settings| Fifo::new(core, &settings).err().unwrap().to_string();
    let narrow = refusal("cdc-fifo", padded().with("pad-tdata", false));
    assert!(narrow.starts_with("the field s_axis_tdata has the wrong direction or width"));
    assert!(narrow.contains("\n    pub m_axis_tdata: Signal<Out, Bits<12>>,"), "{narrow}");
    assert!(refusal("randomizer", Settings::new()).starts_with("the field m_aclk is no port"));
    assert!(refusal("cdc-fifo", padded().with("depth", 3)).contains("--depth"));

    spacefec::rust_hdl_core! {
        struct Clockless { aresetn: Signal<In, Bit> }
    }
    let clockless = Clockless::new("randomizer", &Settings::new()).err().unwrap().to_string();
    assert!(clockless.starts_with("the block needs the field aclk"), "{clockless}");
}
