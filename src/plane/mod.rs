//! Stationary obstacle problems on a rectangle.
