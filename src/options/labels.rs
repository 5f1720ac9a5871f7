//! The words and the range with which an option is shown.
