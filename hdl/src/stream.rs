//! The one stream interface: AXI4-Stream.
//!
//! 1. A beat moves at a rising edge at which `tvalid` and `tready` are both high.
//! 2. Once `tvalid` is high, it and the beat stay as they are until the beat has moved.
//! 3. `tvalid` never waits for `tready`. `tready` may wait for `tvalid`.
//! 4. Reset drops `tvalid` and whatever was on its way.

use rust_hdl_core::direction::Direction;
use rust_hdl_core::prelude::{Block, In, Logic, Out, Probe, Signal};

use crate::port::{Kind, Pins, Port};
use crate::word::Word;

/// The side that takes beats of `D` bits, with `U` bits of `tuser` and `K` of `tkeep`.
pub type Sink<const D: usize, const U: usize = 0, const K: usize = 0> = Stream<In, Out, D, U, K>;
/// The side that offers them.
pub type Source<const D: usize, const U: usize = 0, const K: usize = 0> = Stream<Out, In, D, U, K>;

/// One side of a stream, whose beats go in the direction `F`. A wire of no bits does not exist.
pub struct Stream<F: Direction, B: Direction, const D: usize, const U: usize, const K: usize> {
    /// The beat.
    pub tdata: Signal<F, Word<D>>,
    /// Whether there is a beat.
    pub tvalid: Signal<F, bool>,
    /// Whether it is taken.
    pub tready: Signal<B, bool>,
    /// Whether it ends a frame or a block.
    pub tlast: Signal<F, bool>,
    /// What travels with it.
    pub tuser: Signal<F, Word<U>>,
    /// A bit for each byte of `tdata` that counts.
    pub tkeep: Signal<F, Word<K>>,
}

/// Runs a statement for each wire that a stream with the widths `U` and `K` has.
macro_rules! for_each_wire {
    ($wire:ident in $($stream:tt).+ as [$($borrow:tt)+] => $action:expr) => {
        for_each_wire!(@ $wire, [$($borrow)+ $($stream).+], $action,
            tdata true, tvalid true, tready true, tlast true, tuser U > 0, tkeep K > 0)
    };
    (@ $wire:ident, $stream:tt, $action:expr, $($name:ident $exists:expr),+) => {
        $(if $exists {
            let $wire = (stringify!($name), for_each_wire!(@field $stream $name));
            $action;
        })+
    };
    (@field [$($stream:tt)+] $name:ident) => { $($stream)+.$name };
}

impl<F: Direction, B: Direction, const D: usize, const U: usize, const K: usize> Default
    for Stream<F, B, D, U, K>
{
    fn default() -> Self {
        let (tdata, tvalid, tready, tlast, tuser, tkeep) = Default::default();
        Self { tdata, tvalid, tready, tlast, tuser, tkeep }
    }
}

impl<F: Direction, B: Direction, const D: usize, const U: usize, const K: usize> Logic
    for Stream<F, B, D, U, K>
{
    fn update(&mut self) {}
}

impl<F: Direction, B: Direction, const D: usize, const U: usize, const K: usize> Block
    for Stream<F, B, D, U, K>
{
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {
        for_each_wire!(wire in self as [&mut] => wire.1.update_all());
    }

    fn has_changed(&self) -> bool {
        let mut changed = false;
        for_each_wire!(wire in self as [&] => changed |= wire.1.changed);
        changed
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_namespace(name, self);
        for_each_wire!(wire in self as [&] => wire.1.accept(wire.0, probe));
        probe.visit_end_namespace(name, self);
    }
}

impl<F: Direction, B: Direction, const D: usize, const U: usize, const K: usize> Pins
    for Stream<F, B, D, U, K>
where
    Signal<F, Word<D>>: Pins,
    Signal<F, Word<U>>: Pins,
    Signal<F, Word<K>>: Pins,
    Signal<F, bool>: Pins,
    Signal<B, bool>: Pins,
{
    fn listed(&self, name: &str, about: &str) -> Vec<Port> {
        let (mut ports, takes) = (Vec::new(), F::KIND == In::KIND);
        for_each_wire!(wire in self as [&] => ports.extend(
            wire.1.listed(&format!("{name}_{}", wire.0), meaning(wire.0, takes, about))
        ));
        ports.into_iter().map(|port| Port { kind: Kind::Stream, ..port }).collect()
    }

    fn take<'a>(&mut self, mut pins: &'a [u128]) -> &'a [u128] {
        for_each_wire!(wire in self as [&mut] => pins = wire.1.take(pins));
        pins
    }

    fn give<'a>(&self, mut pins: &'a mut [u128]) -> &'a mut [u128] {
        for_each_wire!(wire in self as [&] => pins = wire.1.give(pins));
        pins
    }
}

/// What a stream's doc comment says of a wire, or else what the wire means in any stream.
fn meaning<'a>(wire: &str, takes: bool, about: &'a str) -> &'a str {
    let own = about.split("\n\n").find_map(|text| text.strip_prefix(&format!("`{wire}`: ")));
    own.unwrap_or(match (wire, takes) {
        ("tdata", true) => "The input beat",
        ("tdata", false) => "The output beat",
        ("tvalid", true) => "An input beat is offered",
        ("tvalid", false) => "An output beat is offered",
        ("tready", true) => "The core takes it",
        ("tready", false) => "The consumer takes it",
        ("tlast", _) => "It ends a frame or a block",
        ("tuser", _) => "Travels with its beat",
        _ => "A bit for each byte of tdata that counts",
    })
}

/// Gives one stream's beat to another, and takes its `tready` back.
macro_rules! pass {
    ($from:ident, $U:ident, $K:ident => $to:ident, $V:ident, $L:ident) => {
        $to.tdata.next = $from.tdata.val();
        $to.tvalid.next = $from.tvalid.val();
        $to.tlast.next = $from.tlast.val();
        $from.tready.next = $to.tready.val();
        if $U > 0 && $V > 0 {
            $to.tuser.next = $from.tuser.val().get_bits(0);
        }
        if $K > 0 && $L > 0 {
            $to.tkeep.next = $from.tkeep.val().get_bits(0);
        }
    };
}

/// Connects streams within `update`. `tuser` and `tkeep` pass where both sides have them, cut or
/// widened with zeros. A later line may override one wire.
pub mod axis {
    use rust_hdl_core::ast::{VerilogLink, VerilogLinkDetails};

    use super::*;

    /// Connects the output of one part to the input of another.
    #[inline(always)]
    pub fn join<const D: usize, const U: usize, const K: usize, const V: usize, const L: usize>(
        from: &mut Source<D, U, K>,
        to: &mut Sink<D, V, L>,
    ) {
        pass!(from, U, K => to, V, L);
    }

    /// Passes a block's own `s_axis` or `m_axis` on to that of a part.
    #[inline(always)]
    pub fn link<Own: Links<Inner>, Inner>(own: &mut Own, inner: &mut Inner) {
        own.link(inner);
    }

    #[doc(hidden)]
    pub trait Links<Inner> {
        fn link(&mut self, inner: &mut Inner);
    }

    impl<const D: usize, const U: usize, const K: usize, const V: usize, const L: usize>
        Links<Sink<D, V, L>> for Sink<D, U, K>
    {
        #[inline(always)]
        fn link(&mut self, inner: &mut Sink<D, V, L>) {
            pass!(self, U, K => inner, V, L);
        }
    }

    impl<const D: usize, const U: usize, const K: usize, const V: usize, const L: usize>
        Links<Source<D, V, L>> for Source<D, U, K>
    {
        #[inline(always)]
        fn link(&mut self, inner: &mut Source<D, V, L>) {
            pass!(inner, V, L => self, U, K);
        }
    }

    /// What `#[hdl_gen]` calls for either. The netlist finds the wires and their directions.
    #[doc(hidden)]
    pub fn join_hdl(_: &str, one: &str, other: &str) -> Vec<VerilogLink> {
        let [my_name, owner_name, other_name] = ["", one, other].map(str::to_owned);
        vec![VerilogLink::Bidirectional(VerilogLinkDetails { my_name, owner_name, other_name })]
    }
    #[doc(hidden)]
    pub use join_hdl as link_hdl;
}

/// rust-hdl's module of this name, which `#[hdl_gen]` calls to mark signals as driven. It would
/// want streams of one type; the netlist finds undriven signals itself.
#[doc(hidden)]
pub mod logic {
    pub use rust_hdl_core::logic::{Logic, LogicJoin, LogicLink, logic_connect_fn};

    pub fn logic_connect_link_fn<A, B>(_: &mut A, _: &mut B) {}
    pub use logic_connect_link_fn as logic_connect_join_fn;
}
