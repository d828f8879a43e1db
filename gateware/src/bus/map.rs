//! The registers of a core, from which the bank, the SystemRDL, the C header and the datasheet follow.

use std::ops::Range;

use spacefec_hdl::port::{Kind, Port};
use spacefec_model::codes::crc::{Crc, CrcCode};

/// What must be written to `key` just before a mode.
pub const KEY: u32 = 0x5AFE_C0DE;
/// The places of the registers that every map begins with.
pub const IDENTITY_AT: usize = 0;
/// See [`IDENTITY_AT`].
pub const KEY_AT: usize = 1;
/// See [`IDENTITY_AT`].
pub const FLAGS_AT: usize = 2;
/// See [`IDENTITY_AT`].
pub const ENABLE_AT: usize = 3;
/// The place of the first port's register.
pub const PORTS_AT: usize = 4;

/// What a processor can do with a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Read it.
    Read,
    /// Read and write it.
    Write,
    /// Read it, and write it right after [`KEY`].
    Guarded,
    /// Read it, and clear bits by writing ones.
    Clear,
    /// Write it; it reads as 0.
    Key,
}

/// One register of 32 bits.
#[derive(Clone, Debug)]
pub struct Register {
    /// Its name, which for a port's register is the port's.
    pub name: String,
    /// What can be done with it.
    pub access: Access,
    /// The low bits that are in use.
    pub bits: usize,
    /// What it means, in a line.
    pub meaning: String,
    /// The names and the bits of its fields, unless it is one number.
    pub fields: Vec<(String, Range<usize>)>,
}

/// All registers, each four bytes behind the last.
#[derive(Clone, Debug)]
pub struct RegisterMap {
    /// The registers, from address 0 on.
    pub registers: Vec<Register>,
    /// What `identity` reads.
    pub identity: u32,
    /// For each flag from bit 1 on, the register whose lowest byte it watches.
    pub watched: Vec<usize>,
}

impl RegisterMap {
    /// The map of a core with these ports, whose name and flags are `description`.
    ///
    /// A port whose name starts with `m_` may run on another clock, and gets no register.
    pub fn new(ports: &[Port], description: &str) -> Self {
        let has_register = |port: &&Port| port.kind != Kind::Stream && !port.name.starts_with("m_");
        let ports = Vec::from_iter(ports.iter().filter(has_register));
        let is_event = |port: &Port| port.kind == Kind::Counter || !port.is_input && port.bits == 1;
        let events = Vec::from_iter((0..ports.len()).filter(|&index| is_event(ports[index])));
        let flags = ["bus_error"].into_iter().chain(events.iter().map(|&at| &*ports[at].name));
        let flags = Vec::from_iter(flags.zip(0..).map(|(name, n)| (name.to_owned(), n..n + 1)));

        let own = |name: &str, access, meaning: &str, fields: &[(String, Range<usize>)]| Register {
            name: name.to_owned(),
            access,
            bits: fields.last().map_or(32, |(_, bits)| bits.end),
            meaning: meaning.to_owned(),
            fields: fields.to_vec(),
        };
        let key = format!("Writing 0x{KEY:X} lets the next write change a mode");
        let flagged =
            "A bit is set when an access is refused, a counter counts or a status changes";
        let mut registers = vec![
            own("identity", Access::Read, "A checksum of the core's name, settings and ports", &[]),
            own("key", Access::Key, &key, &[]),
            own("flags", Access::Clear, flagged, &flags),
            own("irq_enable", Access::Write, "The flags that raise irq", &flags),
        ];
        registers.extend(ports.iter().map(|port| Register {
            name: port.name.clone(),
            access: match port.kind {
                Kind::Mode => Access::Guarded,
                Kind::Control => Access::Write,
                _ => Access::Read,
            },
            bits: port.bits,
            meaning: port.meaning.clone(),
            fields: port.fields.clone(),
        }));
        assert!(registers.iter().all(|register| register.bits <= 32), "a register is too wide");

        let names: String = registers.iter().map(|register| register.name.as_str()).collect();
        let crc = Crc::new(CrcCode { bits: 32, polynomial: 0x04C1_1DB7, preset: u32::MAX });
        let watched = events.iter().map(|index| PORTS_AT + index).collect();
        Self { registers, identity: crc.of((names + description).as_bytes()), watched }
    }

    /// The registers of the core's ports.
    pub fn of_ports(&self) -> &[Register] {
        &self.registers[PORTS_AT..]
    }

    /// The address of the register of that name.
    pub fn address(&self, name: &str) -> Option<usize> {
        self.registers.iter().position(|register| register.name == name).map(|index| 4 * index)
    }
}
