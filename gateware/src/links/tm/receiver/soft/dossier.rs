//! What is known of a frame that was found among slices.

use spacefec_hdl::prelude::*;

use super::deframer::Slice;
use crate::links::tm::receiver::report::{Found, Report};
use crate::links::tm::receiver::verdict::Evidence;

/// Gathers a frame's report and evidence from the slices that it lies in, and from its markers.
#[derive(LogicBlock, Parts, Default)]
pub(super) struct Dossier {
    pub clock: Signal<In, Domain>,
    pub slice: Signal<In, Slice>,
    /// Whether the deframer lets a frame's last byte go, gives a zero, gives a byte, meets a gap, or
    /// starts a frame. If several are set, the first counts.
    pub releases: Signal<In, bool>,
    pub pads: Signal<In, bool>,
    pub collects: Signal<In, bool>,
    pub breaks: Signal<In, bool>,
    pub starts: Signal<In, bool>,
    /// Whether a byte is looked at with no gap before it, and whether it is a slice's first.
    pub counts: Signal<In, bool>,
    pub fresh: Signal<In, bool>,
    /// Whether a marker ends with it, whether one is due, and whether a byte of that is spoiled.
    pub is_marker: Signal<In, bool>,
    pub due: Signal<In, bool>,
    pub damaged: Signal<In, bool>,
    pub report: Signal<Out, Report>,
    pub evidence: Signal<Out, Evidence>,
    locks: Signal<Local, bool>,
    proves: Signal<Local, bool>,
    /// Whether the markers since the last gap are known to be true.
    proven: Reg<bool>,
    /// The report of the slice in which the frame starts, but for how the frame was found.
    first: DataReg<Report>,
    holds_marker: DataReg<bool>,
    failed: DataReg<bool>,
    doubted: DataReg<bool>,
    /// Whether it reaches into a codeblock that came out of step.
    crossed: DataReg<bool>,
    in_step: DataReg<bool>,
    astray: DataReg<bool>,
    abandoned: Reg<bool>,
}

impl Logic for Dossier {
    #[hdl_gen]
    fn update(&mut self) {
        self.locks.next = self.is_marker.val() & self.due.val();
        self.proves.next = !(self.holds_marker.q.val() | self.failed.q.val())
            & ((self.first.q.val().found == Found::Lock) | (self.counts.val() & self.locks.val()));
        if self.releases.val() {
            self.in_step.d.next = self.counts.val() & self.locks.val();
            self.astray.d.next = self.counts.val() & !self.locks.val();
            self.proven.d.next = self.proven.q.val() | self.proves.val();
            self.doubted.d.next = self.doubted.q.val() | !(self.proven.q.val() | self.proves.val());
        } else if self.pads.val() {
            self.abandoned.d.next = true;
        } else if self.collects.val() {
            self.abandoned.d.next = false;
            self.holds_marker.d.next = self.holds_marker.q.val() | self.is_marker.val();
            self.failed.d.next = self.failed.q.val() | self.slice.val().spoiled;
            self.doubted.d.next = self.doubted.q.val() | self.slice.val().unconfirmed;
            self.crossed.d.next =
                self.crossed.q.val() | (self.fresh.val() & self.slice.val().out_of_step);
        } else if self.breaks.val() {
            self.proven.d.next = false;
        } else if self.starts.val() {
            self.first.d.next = self.slice.val().report;
            if !self.is_marker.val() {
                self.first.d.next.found = Found::Flywheel;
            } else if self.due.val() {
                self.first.d.next.found = Found::Lock;
            } else {
                self.first.d.next.found = Found::Search;
            }
            self.proven.d.next = self.proven.q.val() & self.due.val();
            self.holds_marker.d.next = false;
            self.failed.d.next = self.damaged.val();
            self.doubted.d.next = self.slice.val().unconfirmed;
            self.crossed.d.next = false;
            self.in_step.d.next = false;
            self.astray.d.next = false;
        }

        self.report.next = self.first.q.val();
        self.evidence.next.unsure = self.astray.q.val();
        self.evidence.next.displaced = self.astray.q.val();
        self.evidence.next.broken = self.abandoned.q.val();
        self.evidence.next.in_step = self.in_step.q.val();
        self.evidence.next.certain = true;
        self.evidence.next.failed = self.failed.q.val();
        self.evidence.next.strained = false;
        self.evidence.next.unconfirmed = self.doubted.q.val();
        self.evidence.next.corrected = false;
        self.evidence.next.run = self.crossed.q.val();
        self.evidence.next.dead = false;
    }
}
