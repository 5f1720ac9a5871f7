//! What limits the accuracy of a run, and what to try.
