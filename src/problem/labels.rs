//! The words and the range with which a problem is shown.
