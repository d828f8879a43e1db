//! The bench of `tm-framer`.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_gateware::frame_layer::framer::{CLOCKS_A_UNIT, FramerSpec};
use spacefec_model::frame_layer::packet::{self, SHORTEST_BYTES};
use spacefec_model::frame_layer::tm::Packer;
use spacefec_model::stream::Error;

use super::FrameAudit;
use crate::links::payload::Payload;
use crate::{Beat, Driver, Expect, Load, Step, Taken, Workload};

/// A space packet of seven bytes or more, with any of the usual payloads.
pub fn space_packet(bytes: usize, rng: &mut StdRng) -> Vec<u8> {
    let payload = Payload::nth(rng.gen_range(0..20));
    let mut packet = payload.bytes(bytes, rng.r#gen(), &packet::IDLE_HEADER, rng);
    let header = [rng.gen_range(0..0x7FF), rng.r#gen(), (bytes - SHORTEST_BYTES) as u16];
    packet[..6].copy_from_slice(header.map(u16::to_be_bytes).as_flattened());
    packet
}

/// A packet of so many bytes: one in four, and any short one, is an encapsulation packet.
pub fn any_packet(bytes: usize, rng: &mut StdRng) -> Vec<u8> {
    if bytes == 1 {
        return vec![0xE0];
    }
    let forms =
        Vec::from_iter((1..4).filter(|form| 1 << form <= bytes && (*form > 1 || bytes < 256)));
    if bytes >= SHORTEST_BYTES && (bytes > 65_535 || rng.gen_ratio(3, 4)) {
        return space_packet(bytes, rng);
    }
    let (form, mut packet) = (forms[rng.gen_range(0..forms.len())], Load::bytes(rng, bytes));
    let (header, field) = (1 << form, 1 << (form - 1));
    packet[0] = 0xE0 | rng.gen_range(1..8) << 2 | form as u8;
    packet[header - field..header].copy_from_slice(&(bytes as u32).to_be_bytes()[4 - field..]);
    packet
}

/// Packets as they are offered, and what must come of them.
#[derive(Default)]
pub(crate) struct Offered {
    pub steps: Vec<Step>,
    /// The sound ones, each with its channel.
    pub packets: Vec<(usize, Vec<u8>)>,
    pub dropped: u64,
}

impl Offered {
    /// Adds packets of about `area` bytes in all. Unless the load is full, some are faulty.
    pub fn add(&mut self, spec: &FramerSpec, area: usize, full: bool, rng: &mut StdRng) {
        let most = spec.max_packet_bytes;
        if full {
            return self.offer(0, space_packet(area.min(most), rng), true);
        }
        let mut left = area;
        while left > 0 {
            let longest = [8, area / 2 + 1, 2 * area][rng.gen_range(0..3)].min(most);
            let mut packet = any_packet(rng.gen_range(1..=longest), rng);
            let mut channel = rng.gen_range(0..spec.channels);
            left = left.saturating_sub(packet.len());
            match rng.gen_range(0..24) {
                0 => packet.truncate(rng.gen_range(1..=packet.len())),
                1 => packet.extend(packet.clone()),
                2 => packet[0] ^= 0x40,
                3 if most < 256 => packet = space_packet(most + rng.gen_range(0..2), rng),
                4 => channel = spec.channels.next_power_of_two() - 1,
                _ => {}
            }
            let is_sound = packet::check(&packet).is_ok() && packet.len() <= most;
            self.offer(channel, packet, is_sound && channel < spec.channels);
        }
    }

    fn offer(&mut self, channel: usize, packet: Vec<u8>, is_sound: bool) {
        let beats = Beat::frame(&packet).map(|beat| Beat { user: channel as u64, ..beat });
        self.steps.extend(beats.map(Step::Beat));
        self.dropped += u64::from(!is_sound);
        self.packets.extend(is_sound.then_some((channel, packet)));
    }

    pub fn bytes(&self) -> usize {
        self.packets.iter().map(|(_, packet)| packet.len()).sum()
    }

    pub fn status(&self) -> Vec<(&'static str, u64)> {
        vec![("packets", self.packets.len() as u64), ("dropped_packets", self.dropped)]
    }

    pub fn audit(&self, spec: &FramerSpec) -> FrameAudit {
        let mut audit = FrameAudit::new(spec);
        self.packets.iter().for_each(|(channel, packet)| audit.expect(*channel, packet));
        audit
    }
}

pub(crate) fn workload(spec: &FramerSpec, load: &Load) -> Result<Workload, Error> {
    let (mut rng, mut offered, layout) = (load.rng(), Offered::default(), &spec.layout);
    let (area, frame_bytes) = (layout.data_bytes(), layout.frame_bytes);
    let clcw: u32 = if layout.ocf { rng.r#gen() } else { 0 };
    // With one channel, and a wait that never ends here, the model knows every frame in advance.
    let is_timeless = spec.idle_channel.is_none()
        && (spec.channels == 1 || load.full)
        && !(1..100).contains(&spec.idle_wait);
    for frame in 0..load.frames {
        offered.add(spec, area, load.full, &mut rng);
        if frame == 0 && !is_timeless && !load.full {
            offered
                .steps
                .extend([Step::Set("idle_wait", 1), Step::Wait(CLOCKS_A_UNIT as u64 + 200)]);
        }
    }
    let setting = layout.ocf.then_some(Step::Set("clcw", clcw.into()));
    let steps = setting.into_iter().chain(offered.steps.clone()).chain(Step::FLUSH);

    let audit = offered.audit(spec);
    let judge = move |out: &[Taken], _: &Driver| {
        let mut audit = audit.clone();
        for beats in out.split_inclusive(|t| t.beat.last).filter(|t| t[t.len() - 1].beat.last) {
            let frame = Vec::from_iter(beats.iter().map(|taken| taken.beat.data as u8));
            if audit.check(&frame)? != clcw || frame.len() != frame_bytes {
                return Err(format!("cycle {}: the length or the OCF is wrong", beats[0].cycle));
            }
        }
        audit.is_done().then_some(()).ok_or("packets are left in the core".to_owned())
    };
    let expect = if is_timeless {
        let (mut packer, mut frames) = (Packer::new(layout, spec.spacecraft)?, Vec::new());
        packer.set_ocf(clcw);
        for (_, packet) in &offered.packets {
            packer.push(spec.first_channel, packet, &mut frames)?;
        }
        packer.flush(spec.first_channel, &mut frames);
        Expect::Beats(frames.iter().flat_map(|frame| Beat::frame(frame)).collect())
    } else if spec.idle_channel.is_some() {
        let frames = offered.bytes() / area + 2 * spec.channels + 3;
        Expect::Endless(frames * frame_bytes, Box::new(judge))
    } else {
        Expect::Judged(Box::new(judge))
    };
    Ok(Workload { status: offered.status(), ..Workload::new(steps, expect, 8 * offered.bytes()) })
}
