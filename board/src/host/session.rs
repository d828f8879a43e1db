//! One run of a core on a board: beats in, beats out, whatever the line drops on the way there.

use std::collections::VecDeque;

use spacefec_model::stream::Error;
use spacefec_sim::Beat;

use super::Port;
use super::packets::{Reply, ReplyReader, Request, RequestBytes};
use crate::Assembly;
use crate::protocol::{BYTE_TIMES, Layout, SEQUENCE_BITS};

const NUMBERS: u64 = 1 << SEQUENCE_BITS;
/// The packets on their way at once: fewer than there are numbers, and at 1 Mbaud longer than the
/// 16 ms for which a USB bridge may keep bytes back.
const WINDOW: usize = 100;
/// Time is counted in bytes from the board. Within this many an answer is due: a stale window, the
/// packet itself, and the USB bridge both ways.
const ANSWER_BYTES: u64 = 8_000;
/// The answers that may fail to come in a row.
const MOST_TRIES: u64 = 16;
/// A margin on the core's longest silence, for the shell's own stages.
const SETTLING_BYTES: u64 = 24;

/// What went over the line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// The bytes to the board.
    pub sent: u64,
    /// The bytes from it.
    pub received: u64,
    /// How often the host went back to a packet that the board had dropped.
    pub returns: u64,
    /// The packets from the board that failed their check, and held no beat.
    pub damaged: u64,
}

/// The host's end of the link.
///
/// Packets are sent ahead of the board's answers. When it drops one, for want of room or because it
/// is damaged, it drops all that follow, and the host goes back to that one once there is room.
pub struct Session<'a> {
    port: &'a mut dyn Port,
    layout: Layout,
    reader: ReplyReader,
    /// The bytes that the board sends while its core is silent for as long as it can be with work.
    patience: u64,
    /// The packet that is being filled.
    filling: Request,
    /// The packets that the board has yet to accept, the number of the first, and how many of them
    /// have been sent since the host last went back.
    queue: VecDeque<RequestBytes>,
    first: u64,
    sent: usize,
    /// The packet that the host last went back to.
    returned_to: Option<u64>,
    /// The replies with beats so far.
    replies: u64,
    holding: bool,
    /// The bytes since a packet last passed its check, since the board last had a reason not to
    /// answer, and since anything last moved on it.
    unheard: u64,
    unanswered: u64,
    quiet: u64,
    tries: u64,
    traffic: Traffic,
}

impl<'a> Session<'a> {
    /// Checks that the board holds this design, restarts its core, and sets its symbol rate.
    ///
    /// Nothing is written to the port before the design has answered. Without `echo` the core's
    /// output goes only to the header.
    pub fn open(port: &'a mut dyn Port, assembly: &Assembly, echo: bool) -> Result<Self, Error> {
        let clocks_a_byte = (BYTE_TIMES * assembly.wiring.clocks_a_bit()?) as u64;
        let mut session = Self {
            port,
            layout: assembly.layout,
            reader: ReplyReader::new(assembly.layout),
            patience: assembly.patience()?.div_ceil(clocks_a_byte) + SETTLING_BYTES,
            filling: Request::default(),
            queue: VecDeque::new(),
            first: 0,
            sent: 0,
            returned_to: None,
            replies: 0,
            holding: false,
            unheard: 0,
            unanswered: 0,
            quiet: 0,
            tries: 0,
            traffic: Traffic::default(),
        };
        session.restart()?;
        session.traffic.damaged = 0;
        session.filling.payload = u128::from(echo) << 32 | u128::from(assembly.wiring.step()?);
        session.close_packet();
        Ok(session)
    }

    fn restart(&mut self) -> Result<(), Error> {
        while self.listen()?.is_empty() {}
        for _ in 0..MOST_TRIES {
            self.write(&Request { restart: true, ..Request::default() }.bytes(0))?;
            let deadline = self.traffic.received + ANSWER_BYTES;
            while self.traffic.received < deadline {
                if self.listen()?.iter().any(|reply| reply.waiting) {
                    return Ok(());
                }
            }
        }
        Err(deaf())
    }

    /// What has gone over the line so far.
    pub fn traffic(&self) -> Traffic {
        self.traffic
    }

    /// Queues a beat, with a pulse on `flush` behind it if asked, and collects what comes meanwhile.
    pub fn send(&mut self, beat: Beat, flush: bool, out: &mut Vec<Beat>) -> Result<(), Error> {
        let packet = &mut self.filling;
        packet.payload |= beat.data << (packet.beats * self.layout.input_bits);
        (packet.beats, packet.last, packet.flush) = (packet.beats + 1, beat.last, flush);
        if beat.last || flush || packet.beats == self.layout.beats_a_request() {
            self.close_packet();
        }
        while self.queue.len() > WINDOW + WINDOW / 4 {
            self.exchange(out)?;
        }
        Ok(())
    }

    fn close_packet(&mut self) {
        let number = self.first + self.queue.len() as u64;
        self.queue.push_back(std::mem::take(&mut self.filling).bytes(number));
    }

    /// Whether the board has accepted every beat, and passed it on to the core or its buffer.
    pub fn is_delivered(&self) -> bool {
        self.queue.is_empty() && self.filling.beats == 0 && !self.holding
    }

    /// Whether it has, and nothing has moved there for longer than the core is silent with work.
    pub fn is_at_rest(&self) -> bool {
        self.is_delivered() && self.quiet > self.patience
    }

    /// Sends what the window allows, waits a little, and collects the beats that have come.
    pub fn exchange(&mut self, out: &mut Vec<Beat>) -> Result<(), Error> {
        if self.queue.is_empty() && self.filling.beats > 0 {
            self.close_packet();
        }
        let due = self.queue.len().min(WINDOW);
        let bytes: Vec<u8> = self.queue.range(self.sent..due).flatten().copied().collect();
        self.write(&bytes)?;
        self.sent = due;

        let mut missed = false;
        for reply in self.listen()? {
            self.follow(&reply)?;
            missed = reply.missed && self.returned_to != Some(self.first);
            out.extend(reply.beats);
        }
        if self.holding && self.quiet > self.patience + ANSWER_BYTES {
            return Err(Error::Engine("the core on the board takes no more input".to_owned()));
        }
        let overdue = self.unanswered > ANSWER_BYTES;
        if self.sent > 0 && !self.holding && (missed || overdue) {
            (self.sent, self.returned_to, self.unanswered) = (0, Some(self.first), 0);
            self.traffic.returns += 1;
            self.tries += 1;
        }
        if self.tries > MOST_TRIES { Err(deaf()) } else { Ok(()) }
    }

    fn follow(&mut self, reply: &Reply) -> Result<(), Error> {
        let accepted = (reply.expected.wrapping_sub(self.first) % NUMBERS) as usize;
        if accepted > self.queue.len().min(WINDOW) || reply.earlier != self.replies % NUMBERS {
            return Err(Error::Engine(
                "output of the board was lost: the line damaged it, or the board was reset; \
                 run again, or build for a lower --baud"
                    .to_owned(),
            ));
        }
        self.queue.drain(..accepted);
        self.first += accepted as u64;
        self.sent = self.sent.saturating_sub(accepted);
        self.replies += u64::from(!reply.beats.is_empty());
        self.holding = reply.holding;
        let bytes = reply.bytes as u64;
        let excused = accepted > 0 || reply.holding || self.sent == 0;
        self.unanswered = if excused { 0 } else { self.unanswered + bytes };
        self.quiet = if accepted > 0 || reply.active { 0 } else { self.quiet + bytes };
        if accepted > 0 {
            self.tries = 0;
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.traffic.sent += bytes.len() as u64;
        self.port.send(bytes)
    }

    /// The next packets whose check holds.
    fn listen(&mut self) -> Result<Vec<Reply>, Error> {
        let (mut bytes, mut replies) = (Vec::new(), Vec::new());
        self.port.receive(&mut bytes)?;
        self.traffic.received += bytes.len() as u64;
        for byte in bytes {
            self.unheard += 1;
            match self.reader.push(byte) {
                Some(Some(reply)) if reply.fingerprint != self.layout.fingerprint => {
                    return Err(Error::Input(
                        "the board holds another core or other settings: give those of \
                         `board build`, or build and flash these"
                            .to_owned(),
                    ));
                }
                Some(Some(reply)) => {
                    self.unheard = 0;
                    replies.push(reply);
                }
                Some(None) => (self.traffic.damaged, self.quiet) = (self.traffic.damaged + 1, 0),
                None => {}
            }
        }
        if self.unheard > ANSWER_BYTES {
            return Err(Error::Engine(
                "bytes come, but no packet of this design: give the core, its settings and --baud \
                 as for `board build`, and check --port"
                    .to_owned(),
            ));
        }
        Ok(replies)
    }
}

fn deaf() -> Error {
    Error::Engine(
        "the board sends, but accepts no packet: check the line to it and --baud".to_owned(),
    )
}
