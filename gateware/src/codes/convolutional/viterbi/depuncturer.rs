//! From pairs of channel symbols to the two symbols of each bit (CCSDS 101.0-B-6, table 2-1).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::viterbi::Slot;

use super::{Decoded, Pair, SoftSymbol, Step};

/// Enough for the pairs between `ready` and its effect on the input.
const QUEUED_PAIRS: usize = 32;

/// What a symbol is to its bit, as the model's [`Slot`].
#[derive(Clone, Copy, Debug, PartialEq, LogicState, Packed)]
enum Role {
    Opens,
    Closes,
    OnlyFirst,
    OnlySecond,
}

/// The roles of a pair's symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Roles {
    i: Role,
    q: Role,
}

/// Makes one or two steps of each pair, with erasures for the punctured symbols.
///
/// At rate 1/2 every pair is one step. Otherwise a pair may need two clocks: either pairs come no
/// faster than that, or they wait in a queue, which `ready` keeps from overflowing.
///
/// **Latency:** two clocks without a queue. **Throughput:** a step a clock.
#[derive(LogicBlock, Parts)]
pub struct Depuncturer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Pairs with their slots.
    pub pairs: Signal<In, Pair>,
    /// Whether more steps may come. At most three more do after it falls.
    pub room: Signal<In, bool>,
    /// Whether more pairs may come.
    pub ready: Signal<Out, bool>,
    /// The steps.
    pub steps: Signal<Out, Step>,
    queue: Vec<Fifo<{ Pair::BITS_TO_NOTICE }>>,
    arriving: Signal<Local, Pair>,
    roles_of: Table<3, 4>,
    arriving_roles: Signal<Local, Roles>,
    roles: Reg<Roles>,
    /// Whether a step is made in this clock, whether from the second symbol, and whether another
    /// follows from the same pair.
    busy: Reg<bool>,
    at_q: DataReg<bool>,
    more: Reg<bool>,
    pops: Reg<bool>,
    i: DataReg<SoftSymbol>,
    q: Reg<SoftSymbol>,
    previous: DataReg<SoftSymbol>,
    notice: DataReg<Word<4>>,
    /// The symbols that the step takes: more than it uses if the slot has jumped.
    symbols: DataReg<Word<2>>,
    /// The symbol that completes the step, its role, and the symbol before.
    this: Signal<Local, SoftSymbol>,
    role: Signal<Local, Role>,
    before: Signal<Local, SoftSymbol>,
    valid: Reg<bool>,
    first: DataReg<Word<8>>,
    second: DataReg<Word<8>>,
    tag: DataReg<Decoded>,
    punctured: Constant<bool>,
}

impl Depuncturer {
    /// The pairs that it may hold, which a flush must also push out.
    pub const HELD_PAIRS: usize = QUEUED_PAIRS + 4;

    /// A depuncturer for the slots of one period, with a queue if `queued`.
    pub fn new(slots: &[Slot], queued: bool) -> Self {
        let role = |slot: usize| match slots[slot % slots.len()] {
            Slot::Opens => Role::Opens,
            Slot::Closes => Role::Closes,
            Slot::OnlyFirst => Role::OnlyFirst,
            Slot::OnlySecond => Role::OnlySecond,
        };
        let roles = |slot: usize| Roles { i: role(slot), q: role(slot + 1) }.to_number();
        parts!(Depuncturer {
            queue: queued.then(|| Fifo::new(QUEUED_PAIRS)).into_iter().collect(),
            roles_of: Table::new((0..slots.len().max(2)).map(roles)),
            roles: Reg::reset_to(Roles { i: Role::Opens, q: Role::Closes }),
            tag: DataReg::sized(8),
            punctured: Constant::new(slots != [Slot::Opens, Slot::Closes]),
        })
    }
}

impl Logic for Depuncturer {
    #[hdl_gen]
    fn update(&mut self) {
        self.arriving.next = self.pairs.val();
        self.ready.next = self.room.val();
        self.pops.d.next = self.room.val();
        for k in 0..self.queue.len() {
            self.queue[k].s_axis.tdata.next = self.pairs.val().into();
            self.queue[k].s_axis.tvalid.next = self.pairs.val().valid;
            self.queue[k].s_axis.tlast.next = false;
            // Each clock that could take a pair out lets one more in.
            self.ready.next = self.pops.q.val() & !self.more.q.val();
            self.queue[k].m_axis.tready.next = self.ready.val();
            self.arriving.next = self.queue[k].m_axis.tdata.val().into();
            self.arriving.next.valid = self.ready.val() & self.queue[k].m_axis.tvalid.val();
        }

        self.roles_of.x.next = self.arriving.val().slot;
        self.arriving_roles.next = self.roles_of.y.val().into();
        self.busy.d.next = self.arriving.val().valid | self.more.q.val();
        self.more.d.next = false;
        if self.arriving.val().valid {
            self.i.d.next = self.arriving.val().i;
            self.q.d.next = self.arriving.val().q;
            self.previous.d.next = self.q.q.val();
            self.roles.d.next = self.arriving_roles.val();
            self.more.d.next = self.punctured.val()
                & (self.arriving_roles.val().i != Role::Opens)
                & (self.arriving_roles.val().q != Role::Opens);
        }
        if self.more.q.val() {
            self.at_q.d.next = true;
            self.notice.d.next = 0.into();
            self.symbols.d.next = 1.into();
        } else {
            self.at_q.d.next = self.arriving_roles.val().i == Role::Opens;
            self.notice.d.next = self.arriving.val().notice;
            self.symbols.d.next = bit_cast::<2>(self.arriving_roles.val().i == Role::Opens)
                + (self.roles.q.val().q == Role::Opens)
                + 1;
        }

        if self.at_q.q.val() {
            self.role.next = self.roles.q.val().q;
            self.this.next = self.q.q.val();
            self.before.next = self.i.q.val();
        } else {
            self.role.next = self.roles.q.val().i;
            self.this.next = self.i.q.val();
            self.before.next = self.previous.q.val();
        }
        self.valid.d.next = self.busy.q.val();
        self.first.d.next = self.before.val().level;
        self.second.d.next = self.this.val().level;
        if self.punctured.val() & (self.role.val() == Role::OnlyFirst) {
            self.before.next = self.this.val();
            self.first.d.next = self.this.val().level;
            self.second.d.next = 0.into();
        } else if self.punctured.val() & (self.role.val() == Role::OnlySecond) {
            self.before.next = self.this.val();
            self.first.d.next = 0.into();
        }
        self.tag.d.next.after_end = self.this.val().after_end & self.before.val().after_end;
        self.tag.d.next.lively = self.this.val().lively | self.before.val().lively;
        self.tag.d.next.symbols = self.symbols.q.val();
        self.tag.d.next.notice = self.notice.q.val();
        self.steps.next.valid = self.valid.q.val();
        self.steps.next.first = self.first.q.val();
        self.steps.next.second = self.second.q.val();
        self.steps.next.tag = self.tag.q.val();
    }
}
