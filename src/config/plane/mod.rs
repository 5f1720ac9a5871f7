//! Problem files in two dimensions.
