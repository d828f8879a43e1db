//! The BCH code of CCSDS 230.1-G-1, section 3.
