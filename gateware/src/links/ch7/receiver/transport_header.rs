//! Reads the header of a transport packet (7.3), and counts down to its offset.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{ACRA_NO_OFFSET, Settings};

use super::window::Decoded;
use crate::links::ch7::header::TransportWord;

/// What was amiss with a header, for one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Faults {
    pub other_stream: bool,
    pub stream_change: bool,
    pub reserved_version: bool,
    pub bad_header: bool,
    pub bad_offset: bool,
}

/// The first byte of a transport packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct FirstByte {
    version: Word<2>,
    reserved: Word<2>,
    stream: Word<4>,
}

/// Follows the bytes of a [`Window`](super::window::Window).
#[derive(LogicBlock, Parts)]
pub struct TransportHeader {
    pub clock: Signal<In, Domain>,
    pub valid: Signal<In, bool>,
    pub decoded: Signal<In, Decoded>,
    pub next_byte: Signal<In, Word<8>>,
    /// Whether the byte ends its transport packet.
    pub last: Signal<In, bool>,
    /// Whether it starts one.
    pub first: Signal<Out, bool>,
    /// Whether it ends a sound header, behind which come low-latency packets, or ordinary ones.
    pub opens_chain: Signal<Out, bool>,
    pub opens_ordinary: Signal<Out, bool>,
    /// Bit `k` says that the offset points `k` bytes ahead.
    pub to_offset: Signal<Out, Word<2>>,
    /// Whether the offset may be AcraNetwork's way to say that there is none.
    pub is_doubtful: Signal<Out, bool>,
    pub stream_id: Signal<Out, Word<4>>,
    pub faults: Signal<Out, Faults>,
    byte: Signal<Local, FirstByte>,
    coming: Signal<Local, FirstByte>,
    word: Signal<Local, TransportWord>,
    opens: Signal<Local, bool>,
    /// Whether the byte, if it is a first one, names a stream that was not asked for.
    foreign: DataReg<bool>,
    /// A one at the place of this byte in the header, or none behind the header.
    place: Reg<Word<4>>,
    skipping: Reg<bool>,
    id: Reg<Word<4>>,
    has_id: Reg<bool>,
    /// The bytes until the offset; bit `k` of `nearing` says that they are `k`.
    until: DataReg<Word<11>>,
    nearing: Reg<Word<2>>,
    doubtful: Reg<bool>,
    found: Reg<Faults>,
    payload_bytes: Constant<Word<11>>,
    picks_stream: Constant<bool>,
    stream: Constant<Word<4>>,
    acra_no_offset: Constant<Word<11>>,
    acra_is_doubtful: Constant<bool>,
}

impl TransportHeader {
    pub fn new(link: &Settings) -> Self {
        parts!(TransportHeader {
            place: Reg::reset_to(1.into()),
            payload_bytes: constant(link.payload_bytes()),
            picks_stream: Constant::new(link.stream_id().is_some()),
            stream: constant(link.stream_id().unwrap_or(0)),
            acra_no_offset: constant(ACRA_NO_OFFSET),
            acra_is_doubtful: Constant::new(link.payload_bytes() > ACRA_NO_OFFSET),
        })
    }
}

impl Logic for TransportHeader {
    #[hdl_gen]
    fn update(&mut self) {
        self.byte.next = self.decoded.val().byte.into();
        self.coming.next = self.next_byte.val().into();
        self.word.next = self.decoded.val().word.into();
        self.foreign.d.next =
            self.picks_stream.val() & (self.coming.val().stream != self.stream.val());
        self.opens.next =
            self.place.q.val().get_bit(3) & !self.skipping.q.val() & !self.decoded.val().bad;
        self.found.d.next = 0.into();
        if self.valid.val() {
            self.place.d.next = self.place.q.val() << 1;
            if self.last.val() {
                self.place.d.next = 1.into();
            }
            if self.place.q.val().get_bit(0) {
                self.skipping.d.next = self.foreign.q.val() | self.byte.val().version.any();
                self.found.d.next.other_stream = self.foreign.q.val();
                if !self.foreign.q.val() {
                    self.id.d.next = self.byte.val().stream;
                    self.has_id.d.next = !self.picks_stream.val();
                    self.found.d.next.reserved_version = self.byte.val().version.any();
                    self.found.d.next.stream_change =
                        self.has_id.q.val() & (self.id.q.val() != self.byte.val().stream);
                }
            }
            self.until.d.next = self.until.q.val() - 1;
            self.nearing.d.next =
                (self.nearing.q.val() >> 1) | (bit_cast::<2>(self.until.q.val() == 2) << 1);
            if self.place.q.val().get_bit(3) {
                self.until.d.next = self.word.val().offset;
                self.nearing.d.next = bit_cast::<2>(self.decoded.val().small);
                self.doubtful.d.next = self.acra_is_doubtful.val()
                    & (self.word.val().offset == self.acra_no_offset.val());
                self.found.d.next.bad_header = !self.skipping.q.val() & self.decoded.val().bad;
                self.found.d.next.bad_offset = self.opens.val()
                    & (self.word.val().offset >= self.payload_bytes.val())
                    & !bit_cast::<10>(self.word.val().offset).all();
            }
        }
        self.first.next = self.place.q.val().get_bit(0);
        self.opens_chain.next = self.opens.val() & self.word.val().has_chain;
        self.opens_ordinary.next = self.opens.val() & !self.word.val().has_chain;
        self.to_offset.next = self.nearing.q.val();
        self.is_doubtful.next = self.doubtful.q.val();
        self.stream_id.next = self.id.q.val();
        self.faults.next = self.found.q.val();
    }
}
