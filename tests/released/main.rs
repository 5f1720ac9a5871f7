//! What has been released, and so must keep working. Add to these tests, and never take from them.

#[cfg(feature = "cli")]
mod commands;
mod library;
