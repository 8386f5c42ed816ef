//! OMNeT++'s export to CSV, in which a vector's attributes are rows of their own, after its values.

use super::omnet::Holding;
use super::{Lines, fields, header};
use crate::input::schema::Schema;
use crate::input::{Reading, Result};

/// How the vector that `options` choose holds its values, if the table is such an export.
pub fn holding(lines: &mut Lines, schema: &Schema, options: &Reading) -> Result<Holding> {
    let columns = ["type", "module", "name", "attrname", "attrvalue", "vectime"]
        .map(|own| schema.position(own));
    let [Some(kind), Some(module), Some(name), Some(key), Some(value), Some(_)] = columns else {
        return Ok(Holding::default());
    };
    lines.look_ahead(|lines| {
        let (mut chosen, mut attributes) = (None, Vec::new());
        while lines.advance()? {
            let fields = fields::split(lines.current(), b',');
            let text = |at: usize| header::name(fields.get(at).copied().unwrap_or_default());
            let fits = |(column, wanted): &(String, String)| {
                schema.position(column).is_none_or(|at| text(at) == *wanted)
            };
            match text(kind).as_str() {
                "vector" if chosen.is_some() => break,
                "vector" if options.filters.iter().all(fits) => {
                    chosen = Some([module, name].map(text))
                }
                "attr" => attributes.push(([module, name].map(text), text(key), text(value))),
                _ => {}
            }
        }
        let own = attributes.iter().filter(|(vector, ..)| Some(vector) == chosen.as_ref());
        Ok(own.fold(Holding::default(), |holding, (_, key, value)| holding.with(key, value)))
    })
}
