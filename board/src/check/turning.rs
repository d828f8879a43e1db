//! Packets round a transponder on a board: up as commands, and down again as telemetry.

use std::collections::VecDeque;

use spacefec_gateware::bus::map::RegisterMap;
use spacefec_gateware::transponder::TransponderSpec;
use spacefec_hdl::prelude::Pin;
use spacefec_model::frame_layer::{Unit, packet, tc, tm};
use spacefec_model::links::tc::TcTransmitter;
use spacefec_model::stream::{Error, Receiver, SOFT_LEVEL, transmit};
use spacefec_model::symbols::Symbols;
use spacefec_sim::Beat;
use spacefec_sim::frame_layer::FrameAudit;

use super::mismatch;
use crate::gateware::turnaround::{Answer, Errand, Order};
use crate::host::Session;

/// The frames without news, once the board has all that was sent, after which none will come.
const MOST_IDLE_FRAMES: usize = 200;

/// The ground station and the processor of a transponder on a board. Every frame that comes down
/// must be the model's of the packets that went up.
pub struct Turning<'a> {
    /// The link to the board.
    pub session: Session<'a>,
    spec: TransponderSpec,
    map: RegisterMap,
    packer: tc::Packer,
    receiver: Box<dyn Receiver>,
    audit: FrameAudit,
    unpacker: tm::Unpacker,
    /// The lengths of the packets that have yet to come down.
    pending: VecDeque<usize>,
    beats: Vec<Beat>,
    answer: Option<Answer>,
    idle_frames: usize,
    /// The command frames sent.
    pub commands: u64,
    /// The telemetry frames received.
    pub frames: u64,
}

impl<'a> Turning<'a> {
    /// Checks the register `identity`, and shortens the wait of part-filled frames.
    pub fn new(
        session: Session<'a>,
        spec: &TransponderSpec,
        map: RegisterMap,
        receiver: Box<dyn Receiver>,
    ) -> Result<Self, Error> {
        let frames = tm::Settings {
            layout: spec.framer.layout.clone(),
            spacecraft: None,
            virtual_channel: None,
            max_packet_bytes: spec.framer.max_packet_bytes,
        };
        let mut this = Self {
            session,
            spec: spec.clone(),
            map,
            packer: tc::Packer::new(&spec.deframer.frames),
            receiver,
            audit: FrameAudit::new(&spec.framer),
            unpacker: tm::Unpacker::new(&frames),
            pending: VecDeque::new(),
            beats: Vec::new(),
            answer: None,
            idle_frames: 0,
            commands: 0,
            frames: 0,
        };
        this.order(Errand::Data, &1_u32.to_be_bytes())?;
        this.order(Errand::Access, &[0x80 | this.place("idle_wait")])?;
        this.expect_register("identity", this.map.identity.into(), &mut Vec::new())?;
        Ok(this)
    }

    /// Sends a packet up, once the transponder has room, and appends those that have come down.
    pub fn push(&mut self, packet: &[u8], down: &mut Vec<Unit>) -> Result<(), Error> {
        let most = self.spec.framer.max_packet_bytes;
        packet::check(packet)?;
        if packet.len() > most {
            let bytes = packet.len();
            let message =
                format!("the packet has {bytes} bytes: raise --max-packet-bytes from {most}");
            return Err(Error::Input(message));
        }
        let frames = self.packer.sequenced(0, packet)?;
        while self.pending.iter().sum::<usize>() + packet.len() > most {
            self.listen(down)?;
        }
        self.audit.expect(0, packet);
        self.pending.extend((!packet::is_idle(packet)).then_some(packet.len()));
        for frame in frames {
            let cltu = transmit(&mut TcTransmitter::new(&self.spec.uplink), &[frame])?;
            let input = [Errand::FirstInput, Errand::LastInput][self.commands as usize % 2];
            self.order(input, cltu.bytes())?;
            self.commands += 1;
        }
        self.judge(down)
    }

    /// Waits for the last packet, and checks that the transponder has counted every frame.
    pub fn finish(&mut self, down: &mut Vec<Unit>) -> Result<(), Error> {
        while !self.audit.is_done() {
            self.listen(down)?;
        }
        self.expect_register("accepted_frames", self.commands, down)
    }

    fn place(&self, register: &str) -> u8 {
        (self.map.address(register).expect("a transponder has it") / 4) as u8
    }

    fn order(&mut self, errand: Errand, bytes: &[u8]) -> Result<(), Error> {
        self.idle_frames = 0;
        Beat::frame(bytes).try_for_each(|beat| {
            let data = Order { byte: beat.data.into(), errand }.to_number();
            self.session.send(Beat { data, ..beat }, false, &mut self.beats)
        })
    }

    fn expect_register(
        &mut self,
        name: &str,
        value: u64,
        down: &mut Vec<Unit>,
    ) -> Result<(), Error> {
        let place = self.place(name);
        self.order(Errand::Access, &[place])?;
        loop {
            self.listen(down)?;
            let is_news = |answer: &Answer| answer.place == u128::from(place) && !answer.busy;
            // Until its first access, the board names the first register.
            match self.answer.take().filter(|answer| is_news(answer) && self.idle_frames > 0) {
                Some(answer) if answer.word == u128::from(value as u32) => return Ok(()),
                Some(answer) => {
                    return Err(mismatch(format!(
                        "{name} is {}, not {value}",
                        answer.word.value()
                    )));
                }
                None => {}
            }
        }
    }

    fn listen(&mut self, down: &mut Vec<Unit>) -> Result<(), Error> {
        self.session.exchange(&mut self.beats)?;
        if self.idle_frames > MOST_IDLE_FRAMES || self.session.is_at_rest() {
            return Err(mismatch("a packet or a register's value does not come down".to_owned()));
        }
        self.judge(down)
    }

    fn judge(&mut self, down: &mut Vec<Unit>) -> Result<(), Error> {
        let (mut symbols, mut frames) = (Symbols::default(), Vec::new());
        for beat in self.beats.drain(..) {
            symbols.push_bits(beat.symbols(8), 8);
            self.answer = beat.last.then(|| Answer::from(u128::from(beat.user))).or(self.answer);
            self.idle_frames += usize::from(beat.last && self.session.is_delivered());
        }
        self.receiver.push(&symbols.to_soft(SOFT_LEVEL), &mut frames)?;
        for frame in frames {
            let before = down.len();
            self.audit.check(&frame.data).map_err(mismatch)?;
            let seen = self.unpacker.push(&frame.data, down);
            let seen = seen.map_err(|fault| mismatch(format!("a frame has the fault {fault}")))?;
            self.pending.drain(..down.len() - before);
            if Some(seen.header.channel) != self.spec.framer.idle_channel || down.len() > before {
                self.idle_frames = 0;
            }
            self.frames += 1;
        }
        Ok(())
    }
}
