//! Segments into units, and units into packets (CCSDS 232.0-B).

use spacefec_hdl::prelude::*;
use spacefec_model::frame_layer::tc::{Deliver, Settings};

use super::slot::UnitSlot;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Task {
    /// It waits for a data field, and takes its segment header.
    Opening,
    /// The open units are searched for the segment's channel and MAP.
    Looking,
    Choosing,
    /// The chosen slot is cleared for a new unit.
    Starting,
    /// It waits for the slots, and then for a byte.
    Waiting,
    Fetching,
    Stepping,
}

/// Gives each unit a slot. Slot 0 takes those that come whole, and each other one a unit in
/// segments, so that channels and MAPs can interleave. With none free, they are taken in turn.
///
/// A unit leaves before the next frame is looked at, so units stay in the order of their ends.
#[derive(LogicBlock, Parts)]
pub struct Reassembler {
    pub clock: Signal<In, Domain>,
    /// The data fields of accepted frames, with their channel.
    pub s_axis: Sink<8, 3>,
    /// Units or packets, with their channel and above it their MAP.
    pub m_axis: Source<8, 9>,
    /// High for one clock for each unit or stray segment that is dropped.
    pub drops: Signal<Out, bool>,
    any_busy: Signal<Local, bool>,
    opens: Signal<Local, Word<65>>,
    matching: Signal<Local, Word<65>>,
    free: Signal<Local, Word<65>>,
    task: Reg<Task>,
    /// The segment's channel and MAP, and whether it begins and ends a unit.
    tag: DataReg<Word<9>>,
    is_first: DataReg<bool>,
    is_last: DataReg<bool>,
    slots: Vec<UnitSlot>,
    /// For each slot, whether it holds an unfinished unit, and whose.
    open: Reg<Word<65>>,
    tags: Vec<DataReg<Word<9>>>,
    /// Each as a one in a slot's place: the segment's own unit, and where its bytes go.
    own: DataReg<Word<65>>,
    chosen: Reg<Word<65>>,
    victim: Counter,
    busy: Reg<bool>,
    byte: DataReg<Word<8>>,
    ends_field: Reg<bool>,
    dropped: Reg<bool>,
    has_segments: Constant<bool>,
    /// The slots for segments, and the first of them.
    others: Constant<Word<65>>,
    second: Constant<Word<65>>,
}

impl Reassembler {
    /// The clocks for which a byte of a data field keeps it.
    pub const CLOCKS_A_BYTE: usize = 9;

    pub fn new(frames: &Settings) -> Self {
        let others = if frames.segments { frames.reassemblies } else { 0 };
        let limit = if frames.segments { frames.max_packet_bytes } else { usize::MAX };
        let slot = |index: usize| {
            let most = if index == 0 { frames.max_frame_bytes.min(limit) } else { limit };
            UnitSlot::new(most, frames.deliver == Deliver::Packets)
        };
        parts!(Reassembler {
            slots: (0..=others).map(slot).collect(),
            open: Reg::sized(others + 1),
            tags: (0..=others).map(|_| DataReg::default()).collect(),
            own: DataReg::sized(others + 1),
            chosen: Reg::sized(others + 1),
            victim: Counter::new(others.max(1)),
            has_segments: Constant::new(frames.segments),
            others: constant((2_u128 << others) - 2),
            second: constant(2),
        })
    }
}

impl Logic for Reassembler {
    #[hdl_gen]
    fn update(&mut self) {
        self.any_busy.next = self.task.q.val() == Task::Stepping;
        self.opens.next = self.open.q.val() & self.others.val();
        self.matching.next = 0.into();
        self.dropped.d.next = false;
        self.m_axis.tvalid.next = false;
        self.m_axis.tlast.next = self.slots[0].m_axis.tlast.val();
        self.m_axis.tdata.next = self.slots[0].m_axis.tdata.val();
        self.m_axis.tuser.next = self.tag.q.val();
        for i in 0..self.slots.len() {
            self.slots[i].start.next =
                self.chosen.q.val().get_bit(i) & (self.task.q.val() == Task::Starting);
            self.slots[i].step.next =
                self.chosen.q.val().get_bit(i) & (self.task.q.val() == Task::Stepping);
            self.slots[i].byte.next = self.byte.q.val();
            self.slots[i].ends.next = self.ends_field.q.val() & self.is_last.q.val();
            self.slots[i].m_axis.tready.next = self.m_axis.tready.val();
            if self.slots[i].start.val() {
                self.tags[i].d.next = self.tag.q.val();
            }
            if self.opens.val().get_bit(i) {
                self.matching.next =
                    self.matching.val().replace_bit(i, self.tags[i].q.val() == self.tag.q.val());
            }
            if self.slots[i].m_axis.tvalid.val() {
                self.m_axis.tvalid.next = true;
                self.m_axis.tlast.next = self.slots[i].m_axis.tlast.val();
                self.m_axis.tdata.next = self.slots[i].m_axis.tdata.val();
            }
            if self.slots[i].drops.val() {
                self.dropped.d.next = true;
            }
            self.any_busy.next = self.any_busy.val() | self.slots[i].busy.val();
        }
        self.busy.d.next = self.any_busy.val();
        self.own.d.next = self.matching.val();
        self.free.next = self.others.val() & !self.opens.val();
        self.drops.next = self.dropped.q.val();

        self.s_axis.tready.next = false;
        self.victim.step.next = false;
        match self.task.q.val() {
            Task::Opening => {
                self.s_axis.tready.next = self.has_segments.val();
                self.ends_field.d.next = false;
                self.tag.d.next = bit_cast::<9>(self.s_axis.tuser.val());
                self.is_first.d.next = true;
                self.is_last.d.next = true;
                if self.has_segments.val() {
                    self.tag.d.next = (bit_cast::<9>(self.s_axis.tdata.val()) << 3)
                        | bit_cast::<9>(self.s_axis.tuser.val());
                    self.is_first.d.next = self.s_axis.tdata.val().get_bit(6);
                    self.is_last.d.next = self.s_axis.tdata.val().get_bit(7);
                }
                if self.s_axis.tvalid.val() {
                    self.task.d.next = Task::Looking;
                }
            }
            Task::Looking => {
                self.task.d.next = Task::Choosing;
            }
            Task::Choosing => {
                self.task.d.next = Task::Waiting;
                self.chosen.d.next = self.own.q.val();
                self.dropped.d.next = self.own.q.val().any() == self.is_first.q.val();
                if self.is_last.q.val() {
                    self.open.d.next = self.opens.val() & !self.own.q.val();
                }
                if self.is_first.q.val() {
                    self.task.d.next = Task::Starting;
                    if self.is_last.q.val() {
                        self.chosen.d.next = 1.into();
                    } else if self.own.q.val().any() {
                        self.chosen.d.next = self.own.q.val();
                    } else if self.free.val().any() {
                        self.chosen.d.next = self.free.val() & -self.free.val();
                    } else {
                        self.chosen.d.next = self.second.val() << self.victim.count.val();
                        self.victim.step.next = true;
                        self.dropped.d.next = true;
                    }
                }
            }
            Task::Starting => {
                self.open.d.next = (self.opens.val() | self.chosen.q.val()) & self.others.val();
                self.task.d.next = Task::Waiting;
            }
            Task::Waiting => {
                if !self.busy.q.val() {
                    self.task.d.next = Task::Fetching;
                    if self.ends_field.q.val() {
                        self.task.d.next = Task::Opening;
                    }
                }
            }
            Task::Fetching => {
                self.s_axis.tready.next = true;
                self.byte.d.next = self.s_axis.tdata.val();
                self.ends_field.d.next = self.s_axis.tlast.val();
                if self.s_axis.tvalid.val() {
                    self.task.d.next = Task::Stepping;
                }
            }
            Task::Stepping => {
                self.task.d.next = Task::Waiting;
            }
        }
    }
}
