//! Finds the link and the settings of a recording.
