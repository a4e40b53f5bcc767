// Naming the crate puts its C and assembly objects into the archive.
extern crate blst;

mod key_table;
