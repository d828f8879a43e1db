//! Accesses to a core's registers, as steps for a driver.

use spacefec_gateware::bus::Bus;
use spacefec_gateware::bus::map::{self, RegisterMap};

use crate::{Step, Workload};

/// A write of `data`, or a read, whose word then stays on [`read_port`].
///
/// It waits for no answer, since every access takes a known time.
pub fn access(bus: Bus, address: usize, data: Option<u32>) -> Vec<Step> {
    let (address, writes, data) = (address as u64, data.is_some(), data.unwrap_or(0).into());
    let (fields, strobes, clocks): (&[_], &[_], _) = match (bus, writes) {
        (Bus::Apb, _) => (
            &[
                ("s_apb_paddr", address),
                ("s_apb_pwrite", writes.into()),
                ("s_apb_pwdata", data),
                ("s_apb_pstrb", 15),
                ("s_apb_psel", 1),
            ],
            &["s_apb_penable", "s_apb_psel"],
            4,
        ),
        (Bus::Wishbone, _) => (
            &[
                ("s_wb_adr", address),
                ("s_wb_we", writes.into()),
                ("s_wb_dat_w", data),
                ("s_wb_sel", 15),
            ],
            &["s_wb_cyc", "s_wb_stb"],
            4,
        ),
        // The response is taken only afterwards, so the request cannot count twice.
        (Bus::Axi4Lite, true) => (
            &[
                ("s_axi_awaddr", address),
                ("s_axi_wdata", data),
                ("s_axi_wstrb", 15),
                ("s_axi_bready", 0),
            ],
            &["s_axi_awvalid", "s_axi_wvalid"],
            6,
        ),
        (Bus::Axi4Lite, false) => {
            (&[("s_axi_araddr", address), ("s_axi_rready", 0)], &["s_axi_arvalid"], 6)
        }
    };
    let strobe = |level: u64| strobes.iter().map(move |port| Step::Set(port, level));
    let mut steps = Vec::from_iter(fields.iter().map(|&(port, value)| Step::Set(port, value)));
    steps.extend([Step::Wait(1)].into_iter().chain(strobe(1)));
    steps.extend([Step::Wait(clocks)].into_iter().chain(strobe(0)));
    if bus == Bus::Axi4Lite {
        steps.extend([Step::Set("s_axi_bready", 1), Step::Set("s_axi_rready", 1)]);
    }
    steps.push(Step::Wait(1));
    steps
}

/// The port that shows the word last read.
pub fn read_port(bus: Bus) -> &'static str {
    match bus {
        Bus::Axi4Lite => "s_axi_rdata",
        Bus::Apb => "s_apb_prdata",
        Bus::Wishbone => "s_wb_dat_r",
    }
}

impl Workload {
    /// Ends with a write that is refused and so raises the interrupt, and with a read.
    pub(crate) fn on_bus(mut self, bus: Bus, map: &RegisterMap) -> Self {
        let accesses =
            [(map::ENABLE_AT, Some(1)), (map::IDENTITY_AT, Some(0)), (map::IDENTITY_AT, None)];
        self.input.extend(accesses.into_iter().flat_map(|(at, data)| access(bus, 4 * at, data)));
        self.status.extend([("irq", 1), (read_port(bus), map.identity.into())]);
        self
    }
}
