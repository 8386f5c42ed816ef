//! Readers for data files.
