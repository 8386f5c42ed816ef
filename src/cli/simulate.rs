//! `harness simulate`.

use super::console;
use super::options::{count, seed, setting};
use crate::base::failure::Result;
use crate::base::parameters::MAX_COUNT;
use crate::base::text::{shortest, suggestion};
use crate::base::{Invalid, Parameters, Value};
use crate::process::Process;
use crate::random::Stream;
use crate::registry::Registry;
use crate::spec::bed_settings;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A process, or a setting of the test bed, from `harness list`
    kind: String,
    /// How many values [default: until the output is closed]
    #[arg(long, value_name = "N", value_parser = count::<0, MAX_COUNT>)]
    samples: Option<usize>,
    /// With --replication, it gives the path that a study with this seed sees
    #[arg(long, value_name = "S", default_value_t = 1, value_parser = seed())]
    seed: u64,
    /// Which of the seed's independent paths
    #[arg(long, value_name = "R", default_value_t = 0)]
    replication: u64,
    /// A parameter of the process; repeatable
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, Value)>,
    /// Write little-endian doubles, not text
    #[arg(long)]
    raw: bool,
}

pub(super) fn build(
    kind: &str,
    settings: &[(String, Value)],
    registry: &Registry,
) -> Result<Box<dyn Process>> {
    if let Err(unknown) = registry.process_kind(kind) {
        let bed = bed_settings();
        let Some((_, setting)) = bed.iter().find(|(_, setting)| setting.label == kind) else {
            let labels: Vec<_> = bed.iter().map(|(_, setting)| &setting.label).collect();
            let near = suggestion(kind, &labels);
            return Err(if near.ends_with('?') {
                Invalid(format!("there is no process `{kind}`; {near}"))
            } else {
                unknown
            }
            .into());
        };
        return build(&setting.kind, &[&setting.settings, settings].concat(), registry);
    }
    let built = registry.build_process(kind, Parameters::new(settings.to_vec(), ".".as_ref()));
    Ok(built.map_err(|invalid| {
        Invalid(format!(
            "{invalid}\nGive each parameter as --set key=value; `harness list {kind}` shows them."
        ))
    })?)
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    // A setting of the test bed that bears its kind's name gives that kind its defaults.
    let own = bed_settings()
        .into_iter()
        .filter(|(_, own)| own.kind == arguments.kind && own.label == own.kind);
    let settings: Vec<_> =
        own.flat_map(|(_, own)| own.settings).chain(arguments.settings.clone()).collect();
    let mut generator = build(&arguments.kind, &settings, registry)?
        .start(Stream::new(arguments.seed, arguments.replication))?;
    let mut left = arguments.samples.unwrap_or(usize::MAX);
    let mut values = [0.0; 4096];
    let mut bytes = Vec::new();
    while left > 0 {
        let wanted = left.min(values.len());
        let count = generator.fill(&mut values[..wanted])?.min(wanted);
        bytes.clear();
        for &value in &values[..count] {
            if arguments.raw {
                bytes.extend(value.to_le_bytes());
            } else {
                bytes.extend(shortest(value).bytes().chain([b'\n']));
            }
        }
        left = if count > 0 && console::emit(&bytes)? { left - count } else { 0 };
    }
    Ok(())
}
