//! IRIG 106 chapter 7.
