//! The three buses, each turned into the requests of a bank of registers.

use spacefec_hdl::prelude::*;

use super::bank::{Request, Response};

/// An APB4 completer. An access has three wait states.
#[derive(LogicBlock, Parts, Core, Default)]
pub struct ApbTarget {
    pub clock: Signal<In, Domain>,
    pub request: Signal<Out, Request>,
    pub response: Signal<In, Response>,
    /// APB: the core is selected.
    pub s_apb_psel: Signal<In, bool>,
    /// APB: the access phase.
    pub s_apb_penable: Signal<In, bool>,
    /// APB: the access is a write.
    pub s_apb_pwrite: Signal<In, bool>,
    /// APB: the byte address.
    pub s_apb_paddr: Signal<In, Word<10>>,
    /// APB: the word to write.
    pub s_apb_pwdata: Signal<In, Word<32>>,
    /// APB: a write needs all four lanes; for APB3, tie them to 1.
    pub s_apb_pstrb: Signal<In, Word<4>>,
    /// APB: the access ends.
    pub s_apb_pready: Signal<Out, bool>,
    /// APB: the word read.
    pub s_apb_prdata: Signal<Out, Word<32>>,
    /// APB: the access is refused.
    pub s_apb_pslverr: Signal<Out, bool>,
}

impl Logic for ApbTarget {
    #[hdl_gen]
    fn update(&mut self) {
        self.request.next.active = self.s_apb_psel.val() & self.s_apb_penable.val();
        self.request.next.writes = self.s_apb_pwrite.val();
        self.request.next.is_whole = self.s_apb_pstrb.val().all();
        self.request.next.place = self.s_apb_paddr.val().get_bits::<8>(2);
        self.request.next.data = self.s_apb_pwdata.val();
        self.s_apb_pready.next = self.response.val().done;
        self.s_apb_prdata.next = self.response.val().data;
        self.s_apb_pslverr.next = self.response.val().done & self.response.val().refused;
    }
}

/// A Wishbone B4 slave for classic cycles. An access takes four clocks.
#[derive(LogicBlock, Parts, Core, Default)]
pub struct WishboneTarget {
    pub clock: Signal<In, Domain>,
    pub request: Signal<Out, Request>,
    pub response: Signal<In, Response>,
    /// Wishbone: a cycle is in progress.
    pub s_wb_cyc: Signal<In, bool>,
    /// Wishbone: the core is selected.
    pub s_wb_stb: Signal<In, bool>,
    /// Wishbone: the access is a write.
    pub s_wb_we: Signal<In, bool>,
    /// Wishbone: the byte address.
    pub s_wb_adr: Signal<In, Word<10>>,
    /// Wishbone: the word to write.
    pub s_wb_dat_w: Signal<In, Word<32>>,
    /// Wishbone: a write needs all four lanes.
    pub s_wb_sel: Signal<In, Word<4>>,
    /// Wishbone: the access ends.
    pub s_wb_ack: Signal<Out, bool>,
    /// Wishbone: the word read.
    pub s_wb_dat_r: Signal<Out, Word<32>>,
    /// Wishbone: the access ends, and is refused.
    pub s_wb_err: Signal<Out, bool>,
}

impl Logic for WishboneTarget {
    #[hdl_gen]
    fn update(&mut self) {
        self.request.next.active = self.s_wb_cyc.val() & self.s_wb_stb.val();
        self.request.next.writes = self.s_wb_we.val();
        self.request.next.is_whole = self.s_wb_sel.val().all();
        self.request.next.place = self.s_wb_adr.val().get_bits::<8>(2);
        self.request.next.data = self.s_wb_dat_w.val();
        self.s_wb_ack.next = self.response.val().done & !self.response.val().refused;
        self.s_wb_dat_r.next = self.response.val().data;
        self.s_wb_err.next = self.response.val().done & self.response.val().refused;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Turn {
    /// It looks for a read in one clock and for a write in the next, so neither can starve.
    MayRead,
    Reading,
    ReadReply,
    Writing,
    WriteReply,
    MayWrite,
}

/// An AXI4-Lite subordinate. It takes an address and its data only as the access ends, so it
/// stores neither.
#[derive(LogicBlock, Parts, Core, Default)]
pub struct Axi4LiteTarget {
    pub clock: Signal<In, Domain>,
    pub request: Signal<Out, Request>,
    pub response: Signal<In, Response>,
    /// AXI4-Lite: the byte address to write.
    pub s_axi_awaddr: Signal<In, Word<10>>,
    /// AXI4-Lite: it is offered.
    pub s_axi_awvalid: Signal<In, bool>,
    /// AXI4-Lite: the write address is taken.
    pub s_axi_awready: Signal<Out, bool>,
    /// AXI4-Lite: the word to write.
    pub s_axi_wdata: Signal<In, Word<32>>,
    /// AXI4-Lite: a write needs all four lanes.
    pub s_axi_wstrb: Signal<In, Word<4>>,
    /// AXI4-Lite: the word is offered.
    pub s_axi_wvalid: Signal<In, bool>,
    /// AXI4-Lite: the word is taken.
    pub s_axi_wready: Signal<Out, bool>,
    /// AXI4-Lite: 0, or 2 if the write is refused.
    pub s_axi_bresp: Signal<Out, Word<2>>,
    /// AXI4-Lite: the write has ended.
    pub s_axi_bvalid: Signal<Out, bool>,
    /// AXI4-Lite: the manager takes that response.
    pub s_axi_bready: Signal<In, bool>,
    /// AXI4-Lite: the byte address to read.
    pub s_axi_araddr: Signal<In, Word<10>>,
    /// AXI4-Lite: it is offered.
    pub s_axi_arvalid: Signal<In, bool>,
    /// AXI4-Lite: the read address is taken.
    pub s_axi_arready: Signal<Out, bool>,
    /// AXI4-Lite: the word read.
    pub s_axi_rdata: Signal<Out, Word<32>>,
    /// AXI4-Lite: 0, or 2 if the read is refused.
    pub s_axi_rresp: Signal<Out, Word<2>>,
    /// AXI4-Lite: the read has ended.
    pub s_axi_rvalid: Signal<Out, bool>,
    /// AXI4-Lite: the manager takes the word.
    pub s_axi_rready: Signal<In, bool>,
    turn: Reg<Turn>,
    /// `turn` is at an access, and at a write.
    active: Reg<bool>,
    writing: Reg<bool>,
}

impl Logic for Axi4LiteTarget {
    #[hdl_gen]
    fn update(&mut self) {
        match self.turn.q.val() {
            Turn::MayRead => {
                self.turn.d.next = Turn::MayWrite;
                if self.s_axi_arvalid.val() {
                    self.turn.d.next = Turn::Reading;
                }
            }
            Turn::Reading => {
                if self.response.val().done {
                    self.turn.d.next = Turn::ReadReply;
                }
            }
            Turn::ReadReply => {
                if self.s_axi_rready.val() {
                    self.turn.d.next = Turn::MayWrite;
                }
            }
            Turn::Writing => {
                if self.response.val().done {
                    self.turn.d.next = Turn::WriteReply;
                }
            }
            Turn::WriteReply => {
                if self.s_axi_bready.val() {
                    self.turn.d.next = Turn::MayRead;
                }
            }
            Turn::MayWrite => {
                self.turn.d.next = Turn::MayRead;
                if self.s_axi_awvalid.val() & self.s_axi_wvalid.val() {
                    self.turn.d.next = Turn::Writing;
                }
            }
        }
        self.writing.d.next = self.turn.d.val() == Turn::Writing;
        self.active.d.next = self.writing.d.val() | (self.turn.d.val() == Turn::Reading);
        self.request.next.active = self.active.q.val();
        self.request.next.writes = self.writing.q.val();
        self.request.next.is_whole = self.s_axi_wstrb.val().all();
        self.request.next.place = self.s_axi_araddr.val().get_bits::<8>(2);
        self.request.next.data = self.s_axi_wdata.val();
        if self.writing.q.val() {
            self.request.next.place = self.s_axi_awaddr.val().get_bits::<8>(2);
        }
        self.s_axi_awready.next = self.response.val().done & self.writing.q.val();
        self.s_axi_wready.next = self.s_axi_awready.val();
        self.s_axi_arready.next = self.response.val().done & !self.writing.q.val();
        self.s_axi_bvalid.next = self.turn.q.val() == Turn::WriteReply;
        self.s_axi_rvalid.next = self.turn.q.val() == Turn::ReadReply;
        self.s_axi_bresp.next = bit_cast::<2>(self.response.val().refused) << 1;
        self.s_axi_rresp.next = self.s_axi_bresp.val();
        self.s_axi_rdata.next = self.response.val().data;
    }
}
