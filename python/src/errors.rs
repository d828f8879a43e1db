//! The exceptions. Their messages are the command line's.

use std::fmt::Display;

use pyo3::exceptions::PyValueError;
use pyo3::{PyErr, create_exception};
use spacefec_model::stream;

create_exception!(spacefec, Error, PyValueError, "Its message names the cause and the fix.");
create_exception!(spacefec, SettingsError, Error, "A setting or a link file is illegal.");
create_exception!(spacefec, InputError, Error, "The input is refused, and nothing of it is taken.");
create_exception!(spacefec, MismatchError, Error, "The first frames prove a setting wrong.");
create_exception!(spacefec, NotFoundError, Error, "No link is proven, or nothing is found.");

/// A [`SettingsError`] with all the causes of `error`.
pub fn illegal(error: impl Display) -> PyErr {
    SettingsError::new_err(format!("{error:#}"))
}

/// An [`InputError`], likewise.
pub fn refused(error: impl Display) -> PyErr {
    InputError::new_err(format!("{error:#}"))
}

/// The exception for an error of a link's end.
pub fn of_stream(error: stream::Error) -> PyErr {
    match error {
        stream::Error::Settings(_) => illegal(error),
        stream::Error::Input(_) => refused(error),
        stream::Error::Missing(_) | stream::Error::Engine(_) => Error::new_err(error.to_string()),
    }
}

/// The exception for a call behind `finish`.
pub fn finished() -> PyErr {
    Error::new_err("this stream has ended; make a new object for the next one")
}
