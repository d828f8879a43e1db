//! The whole deframer.

use spacefec_hdl::prelude::*;

use super::DeframerSpec;
use super::checker::{Arrival, FrameChecker, Service};
use super::farm::Farm;
use super::reassembly::Reassembler;

/// Validates TC frames, runs FARM-1 for each virtual channel, and delivers what is accepted.
///
/// ```text
/// s_axis -> checker -> buffer -> reassembly -> m_axis
///              +-> a FARM for each channel -> clcw
/// ```
///
/// A frame is stored as it comes, and taken back unless it is accepted, so the input never waits
/// for the consumer. Sequence-controlled frames may fill half of the buffer; beyond that the FARM
/// goes to Wait until the buffer is empty. The other half is for expedited frames.
#[derive(LogicBlock, Parts, Core)]
pub struct TcDeframer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// `tdata`: The data of a CLTU, as tc-rx gives it.
    ///
    /// `tlast`: It ends the CLTU.
    pub s_axis: Sink<8>,
    /// `tdata`: A byte of what --deliver names.
    ///
    /// `tlast`: It is the last.
    ///
    /// `tuser`: With tlast. Bit 0: 0. Bits 6:1: the virtual channel. Bits 12:7: the MAP.
    pub m_axis: Source<8, 13>,
    /// For the CLCW: the receiver has no carrier.
    pub no_rf: Signal<In, bool>,
    /// For the CLCW: it has no bit lock.
    pub no_bit_lock: Signal<In, bool>,
    /// Which of the core's channels clcw reports on, from 0.
    pub clcw_channel: Signal<In, Word<3>>,
    /// The communications link control word, for the downlink's OCF.
    pub clcw: Signal<Out, Word<32>>,
    /// Data frames that the FARM has accepted.
    pub accepted_frames: EventCount,
    /// Valid data frames that it has refused, or for which there was no room.
    pub discarded_frames: EventCount,
    /// Invalid frames.
    pub rejected_frames: EventCount,
    /// Units of accepted frames that were not whole, and segments that belong to none.
    pub dropped_units: EventCount,
    own: Signal<Local, Arrival>,
    accepted: Signal<Local, bool>,
    reported: Signal<Local, Word<32>>,
    /// The channel of the byte on its way out, and above it the MAP.
    tag: Signal<Local, Word<9>>,
    checker: FrameChecker,
    /// Each byte with its `tlast` and its channel above it.
    word: DataReg<Word<12>>,
    writes: Reg<bool>,
    buffer: Ring<12>,
    /// A byte of the frame has found no room.
    overflowed: Reg<bool>,
    leaves_room: DataReg<bool>,
    released: Reg<bool>,
    farms: Vec<Farm>,
    /// The clock after a frame has ended, and whether it was a valid data frame.
    decided: Reg<bool>,
    was_data: Reg<bool>,
    commits: Reg<bool>,
    rewinds: Reg<bool>,
    fields: Skid<8, 3>,
    reassembler: Vec<Reassembler>,
    /// The numbers of the core's channels.
    numbers: Table<3, 6>,
    out: Skid<8, 13>,
    report: Reg<Word<32>>,
    accepted_tally: Tally,
    discarded_tally: Tally,
    rejected_tally: Tally,
    dropped_tally: Tally,
    places: Vec<Constant<Word<3>>>,
    /// For each channel, the CLCW's bits that never change.
    heads: Vec<Constant<Word<32>>>,
    half: Constant<Word<24>>,
}

impl TcDeframer {
    /// A deframer with these settings.
    pub fn new(spec: &DeframerSpec) -> Self {
        let frames = &spec.frames;
        let half = spec.half_buffer();
        let plan = RingPlan {
            words: 2 * half,
            fills_up: true,
            room_below: Some(2 * half - 1),
            commits: true,
            reading: Reading::Direct,
            ..RingPlan::default()
        };
        parts!(TcDeframer {
            checker: FrameChecker::new(spec),
            buffer: Ring::new(plan).sized(9 + clog2(spec.channels)),
            farms: spec.numbers().map(|_| Farm::new(frames.window)).collect(),
            reassembler: Vec::from_iter(spec.reassembles().then(|| Reassembler::new(frames))),
            numbers: Table::new(spec.numbers().map(|number| number as u128)),
            places: (0..spec.channels).map(constant).collect(),
            heads: spec.numbers().map(|number| constant(1 << 24 | number << 18)).collect(),
            half: constant(half),
        })
    }
}

impl Logic for TcDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.checker.s_axis);
        self.word.d.next = (bit_cast::<12>(self.checker.arrival.val().channel) << 9)
            | (bit_cast::<12>(self.checker.is_last_kept.val()) << 8)
            | bit_cast::<12>(self.checker.kept.val());
        self.writes.d.next =
            self.checker.keeps.val() & self.buffer.room.val() & !self.overflowed.q.val();
        self.overflowed.d.next = !self.decided.q.val()
            & (self.overflowed.q.val() | (self.checker.keeps.val() & !self.buffer.room.val()));
        self.buffer.write.next = self.writes.q.val();
        self.buffer.word.next = self.word.q.val();
        self.buffer.commit.next = self.commits.q.val();
        self.buffer.rewind.next = self.rewinds.q.val();
        self.buffer.release.next = false;
        self.buffer.replay.next = false;
        self.leaves_room.d.next = self.buffer.level.val() <= self.half.val();
        self.released.d.next = self.buffer.drained.val();

        self.accepted.next = false;
        self.report.d.next = 0.into();
        for i in 0..self.farms.len() {
            self.own.next = self.checker.arrival.val();
            self.own.next.valid = self.checker.arrival.val().valid
                & (self.checker.arrival.val().channel == self.places[i].val());
            self.farms[i].arrival.next = self.own.val();
            self.farms[i].is_stored.next = !self.overflowed.q.val();
            self.farms[i].leaves_room.next = self.leaves_room.q.val();
            self.farms[i].released.next = self.released.q.val();
            self.accepted.next = self.accepted.val() | self.farms[i].accepts.val();
            self.reported.next = self.farms[i].report.val().into();
            if self.clcw_channel.val() == self.places[i].val() {
                self.report.d.next = self.heads[i].val()
                    | (bit_cast::<32>(self.no_rf.val()) << 15)
                    | (bit_cast::<32>(self.no_bit_lock.val()) << 14)
                    | self.reported.val();
            }
        }
        self.clcw.next = self.report.q.val();
        self.decided.d.next = self.checker.arrival.val().ends;
        self.was_data.d.next = self.checker.arrival.val().valid
            & ((self.checker.arrival.val().service == Service::Sequenced)
                | (self.checker.arrival.val().service == Service::Expedited));
        self.commits.d.next = self.accepted.val();
        self.rewinds.d.next = self.decided.q.val();

        self.fields.s_axis.tvalid.next = self.buffer.m_axis.tvalid.val();
        self.fields.s_axis.tdata.next = self.buffer.m_axis.tdata.val().get_bits::<8>(0);
        self.fields.s_axis.tlast.next = self.buffer.m_axis.tdata.val().get_bit(8);
        self.fields.s_axis.tuser.next = self.buffer.m_axis.tdata.val().get_bits::<3>(9);
        self.buffer.m_axis.tready.next = self.fields.s_axis.tready.val();
        axis::join(&mut self.fields.m_axis, &mut self.out.s_axis);
        self.tag.next = bit_cast::<9>(self.fields.m_axis.tuser.val());
        self.dropped_tally.hit.next = false;
        for i in 0..self.reassembler.len() {
            axis::join(&mut self.fields.m_axis, &mut self.reassembler[i].s_axis);
            axis::join(&mut self.reassembler[i].m_axis, &mut self.out.s_axis);
            self.tag.next = self.reassembler[i].m_axis.tuser.val();
            self.dropped_tally.hit.next = self.reassembler[i].drops.val();
        }
        self.numbers.x.next = self.tag.val().get_bits::<3>(0);
        self.out.s_axis.tuser.next = (bit_cast::<13>(self.tag.val().get_bits::<6>(3)) << 7)
            | (bit_cast::<13>(self.numbers.y.val()) << 1);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);

        self.accepted_tally.hit.next = self.accepted.val();
        self.discarded_tally.hit.next = self.was_data.q.val() & !self.accepted.val();
        self.rejected_tally.hit.next = self.checker.arrival.val().invalid;
        self.accepted_frames.next = self.accepted_tally.count.val();
        self.discarded_frames.next = self.discarded_tally.count.val();
        self.rejected_frames.next = self.rejected_tally.count.val();
        self.dropped_units.next = self.dropped_tally.count.val();
    }
}
