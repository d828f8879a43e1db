//! The telecommand link (CCSDS 230.1-G-1).
