//! The registers behind any bus.

use spacefec_hdl::prelude::*;

use super::map::{self, Access, RegisterMap};

/// The registers whose words are joined in one clock.
const GROUP: usize = 8;

/// What a bus asks of the registers. It stays as it is until the access is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Request {
    /// There is an access.
    pub active: bool,
    pub writes: bool,
    /// A write has all four byte lanes.
    pub is_whole: bool,
    /// The register's address, without its two lowest bits.
    pub place: Word<8>,
    pub data: Word<32>,
}

/// The end of an access.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Response {
    /// High for one clock. The other fields then stay until the next access ends.
    pub done: bool,
    pub refused: bool,
    pub data: Word<32>,
}

/// Controls, status, counters, flags and the interrupt.
///
/// It refuses an access to no register, a write of part of a word or to a status, and a write to a
/// mode that does not follow the key. A refused write changes no register but `flags`.
///
/// **Latency:** `done` in the fourth clock of an access.
#[derive(LogicBlock, Parts, Core)]
pub struct RegisterBank {
    pub clock: Signal<In, Domain>,
    pub request: Signal<In, Request>,
    pub response: Signal<Out, Response>,
    /// High while a flag is set whose bit in the register irq_enable is.
    pub irq: Signal<Out, bool>,
    /// For each port's register: what it shows if the port is an output, or else what it holds.
    pub shown: Vec<Signal<In, Word<32>>>,
    pub written: Vec<Signal<Out, Word<32>>>,
    words: Vec<Signal<Local, Word<32>>>,
    sums: Vec<Signal<Local, Word<32>>>,
    sum: Signal<Local, Word<32>>,
    chosen: Signal<Local, Word<32>>,
    /// The flags that no write clears.
    changes: Signal<Local, Word<32>>,
    kept: Signal<Local, Word<32>>,
    permitted: Signal<Local, bool>,
    finishes: Signal<Local, bool>,
    stores: Signal<Local, bool>,
    /// A one for each clock that the access has lasted.
    age: Reg<Word<2>>,
    /// In its second clock: which register is meant.
    selected: Vec<DataReg<bool>>,
    /// In its third: the word from each group of registers, and whether the access is allowed.
    groups: Vec<DataReg<Word<32>>>,
    allowed: DataReg<bool>,
    is_key: DataReg<bool>,
    /// Apart from the word read, so that the netlist shows that no status can reach a control.
    done: Reg<bool>,
    refused: Reg<bool>,
    word_read: Reg<Word<32>>,
    /// The last write was the key.
    unlocked: Reg<bool>,
    controls: Vec<Reg<Word<32>>>,
    flags: Reg<Word<32>>,
    enabled: Reg<Word<32>>,
    interrupt: Reg<bool>,
    /// What the flags watch, a clock ago, and whether reset was over by then. No counter adds more
    /// than a byte in a clock.
    earlier: Vec<DataReg<Word<8>>>,
    changed: DataReg<Word<32>>,
    running: Reg<bool>,
    places: Vec<Constant<Word<8>>>,
    is_free: Vec<Constant<bool>>,
    is_guarded: Vec<Constant<bool>>,
    group_of: Vec<Constant<Int>>,
    control_at: Vec<Constant<Int>>,
    watched: Vec<Constant<Int>>,
    identity: Constant<Word<32>>,
    key: Constant<Word<32>>,
}

impl RegisterBank {
    pub fn new(map: &RegisterMap) -> Self {
        let (all, flags) = (&map.registers, map.registers[map::FLAGS_AT].bits);
        let controls = (map::PORTS_AT..all.len()).filter(|&at| all[at].access != Access::Read);
        let is = |wanted: &[Access]| {
            all.iter().map(|register| Constant::new(wanted.contains(&register.access))).collect()
        };
        fn so_many<T: Default>(count: usize) -> Vec<T> {
            (0..count).map(|_| T::default()).collect()
        }
        parts!(RegisterBank {
            shown: so_many(map.of_ports().len()),
            written: so_many(map.of_ports().len()),
            words: so_many(all.len()),
            sums: so_many(all.len().div_ceil(GROUP)),
            selected: so_many(all.len()),
            groups: so_many(all.len().div_ceil(GROUP)),
            controls: controls.clone().map(|at| Reg::sized(all[at].bits)).collect(),
            flags: Reg::sized(flags),
            enabled: Reg::sized(flags),
            changed: DataReg::sized(flags),
            places: (0..all.len()).map(constant).collect(),
            is_free: is(&[Access::Write, Access::Clear, Access::Key]),
            is_guarded: is(&[Access::Guarded]),
            group_of: (0..all.len()).map(|at| int(at / GROUP)).collect(),
            control_at: controls.map(int).collect(),
            earlier: map.watched.iter().map(|_| DataReg::default()).collect(),
            watched: map.watched.iter().copied().map(int).collect(),
            identity: constant(map.identity),
            key: constant(map::KEY),
        })
    }
}

impl Logic for RegisterBank {
    #[hdl_gen]
    fn update(&mut self) {
        self.age.d.next = 0.into();
        self.finishes.next = self.request.val().active & self.age.q.val().get_bit(1);
        if self.request.val().active & !self.age.q.val().get_bit(1) & !self.done.q.val() {
            self.age.d.next = (self.age.q.val() << 1) | 1;
        }
        self.stores.next = self.finishes.val() & self.request.val().writes & self.allowed.q.val();

        // The order of the first four is that of the map: identity, key, flags and irq_enable.
        self.words[0].next = self.identity.val();
        self.words[1].next = 0.into();
        self.words[2].next = self.flags.q.val();
        self.words[3].next = self.enabled.q.val();
        for i in 0..self.shown.len() {
            self.words[i + 4].next = self.shown[i].val();
            self.written[i].next = 0.into();
        }
        for i in 0..self.controls.len() {
            self.words[self.control_at[i].val().index()].next = self.controls[i].q.val();
            self.written[self.control_at[i].val().index() - 4].next = self.controls[i].q.val();
            if self.stores.val() & self.selected[self.control_at[i].val().index()].q.val() {
                self.controls[i].d.next = self.request.val().data;
            }
        }

        self.permitted.next = false;
        for i in 0..self.sums.len() {
            self.sums[i].next = 0.into();
        }
        for i in 0..self.selected.len() {
            self.selected[i].d.next = self.request.val().place == self.places[i].val();
            self.chosen.next = 0.into();
            if self.selected[i].q.val() {
                self.chosen.next = self.words[i].val();
            }
            self.sums[self.group_of[i].val().index()].next =
                self.sums[self.group_of[i].val().index()].val() | self.chosen.val();
            self.permitted.next = self.permitted.val()
                | (self.selected[i].q.val()
                    & (!self.request.val().writes
                        | self.is_free[i].val()
                        | (self.is_guarded[i].val() & self.unlocked.q.val())));
        }
        self.allowed.d.next =
            self.permitted.val() & (self.request.val().is_whole | !self.request.val().writes);
        self.is_key.d.next = self.request.val().data == self.key.val();
        self.sum.next = 0.into();
        for i in 0..self.groups.len() {
            self.groups[i].d.next = self.sums[i].val();
            self.sum.next = self.sum.val() | self.groups[i].q.val();
        }
        self.done.d.next = self.finishes.val();
        if self.finishes.val() {
            self.refused.d.next = !self.allowed.q.val();
            self.word_read.d.next = self.sum.val();
            if self.request.val().writes {
                self.unlocked.d.next =
                    self.allowed.q.val() & self.selected[1].q.val() & self.is_key.q.val();
            }
        }
        self.response.next.done = self.done.q.val();
        self.response.next.refused = self.refused.q.val();
        self.response.next.data = self.word_read.q.val();

        self.changes.next = 0.into();
        for i in 0..self.watched.len() {
            self.earlier[i].d.next =
                self.words[self.watched[i].val().index()].val().get_bits::<8>(0);
            self.changes.next = self.changes.val().replace_bit(
                i + 1,
                self.running.q.val() & (self.earlier[i].d.val() != self.earlier[i].q.val()),
            );
        }
        self.changed.d.next = self.changes.val();
        self.running.d.next = true;
        self.kept.next = self.flags.q.val();
        if self.stores.val() & self.selected[2].q.val() {
            self.kept.next = self.flags.q.val() & !self.request.val().data;
        }
        if self.running.q.val() {
            self.flags.d.next =
                self.kept.val() | self.changed.q.val() | (self.done.q.val() & self.refused.q.val());
        }
        if self.stores.val() & self.selected[3].q.val() {
            self.enabled.d.next = self.request.val().data;
        }
        self.interrupt.d.next = (self.flags.q.val() & self.enabled.q.val()).any();
        self.irq.next = self.interrupt.q.val();
    }
}
