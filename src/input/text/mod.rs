//! Text formats. The first lines are read once to judge the layout, and then again as data.

mod fields;
mod head;
mod header;
mod lammps;
mod layout;
mod lines;
mod omnet;
mod plain_rows;
mod stan;
mod stray;
mod table;
mod thermo;
mod vector;
mod xvg;

use super::{Buffer, Opened, Reading, Result};
use head::Format;
use lines::Lines;

pub fn open(text: Buffer, options: &Reading) -> Result<Opened> {
    let mut lines = Lines::new(text);
    lines.skip_to(options.skip_lines as u64)?;
    match lines.look_ahead(|lines| head::survey(lines, options))? {
        Format::Table(head) => table::open(lines, &head, options),
        Format::Omnet => omnet::open(lines, options),
        Format::Lammps => lammps::open(lines, options),
    }
}
