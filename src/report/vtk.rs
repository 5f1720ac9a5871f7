//! Fields on a rectangle as VTK files.
