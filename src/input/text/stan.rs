//! Stan CSV: sampler diagnostics end in `__`, and saved warm-up draws come first.

use crate::input::schema::Schema;
use crate::input::{Note, Problem};

const END_OF_WARMUP: &[u8] = b"# Adaptation terminated";

pub struct Stan {
    warmup_left: u64,
    dropped: u64,
    has_kept_a_draw: bool,
    /// The method, if its draws are not the posterior's.
    approximation: Option<String>,
}

/// A setting in the opening comments, without a remark such as `(Default)`.
fn setting<'c>(comments: &[&'c [u8]], key: &str) -> Option<&'c str> {
    comments.iter().find_map(|line| {
        let (name, value) = str::from_utf8(line).ok()?.split_once('=')?;
        let is_key = name.trim_start_matches('#').trim() == key;
        value.split_whitespace().next().filter(|_| is_key)
    })
}

impl Stan {
    pub fn recognize(comments: &[&[u8]], schema: &mut Schema) -> Result<Option<Self>, Problem> {
        let method = setting(comments, "method");
        if schema
            .position("lp__")
            .or(schema.position("log_p__").filter(|_| method.is_some()))
            .is_none()
        {
            return Ok(None);
        }
        let names = &schema.names;
        schema.candidates.retain(|&at| !names[at].ends_with("__"));
        schema.varying = schema.candidates.clone();
        schema.has_no_keys = true;
        // A model with no parameters gets the fixed sampler, whatever the settings say.
        let is_fixed =
            names.iter().filter(|name| name.ends_with("__")).eq(["lp__", "accept_stat__"]);
        let warmup_left = match method {
            Some("optimize" | "diagnose" | "log_prob") => {
                let remedy = "its rows are the steps of a search, and no sample; run Stan with method=sample";
                return Err(Problem::Unsupported {
                    what: "the output of Stan's optimiser or diagnosis",
                    remedy,
                });
            }
            Some("variational") => 1,
            _ if is_fixed => 0,
            _ => saved_warmup(comments).unwrap_or(0),
        };
        let approximation =
            method.filter(|method| ["variational", "pathfinder", "laplace"].contains(method));
        Ok(Some(Stan {
            warmup_left,
            dropped: 0,
            has_kept_a_draw: false,
            approximation: approximation.map(Into::into),
        }))
    }

    /// Whether `drops_row` still needs to hear of every row.
    pub fn is_watching(&self) -> bool {
        !self.has_kept_a_draw
    }

    pub fn drops_row(&mut self) -> bool {
        if self.warmup_left == 0 {
            self.has_kept_a_draw = true;
            return false;
        }
        self.warmup_left -= 1;
        self.dropped += 1;
        true
    }

    pub fn comment(&mut self, line: &[u8]) -> Result<(), Problem> {
        if !line.starts_with(END_OF_WARMUP) {
            return Ok(());
        }
        self.warmup_left = 0;
        if self.has_kept_a_draw {
            return Err(Problem::Unsupported {
                what: "a Stan warm-up that the opening comments do not declare",
                remedy: "give one chain's file as Stan wrote it",
            });
        }
        Ok(())
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        let dropped = if self.approximation.is_some() {
            Note::StanMeanRow
        } else {
            Note::StanWarmup(self.dropped)
        };
        (self.dropped > 0)
            .then_some(dropped)
            .into_iter()
            .chain(self.approximation.clone().map(Note::StanApproximation))
    }
}

/// Counted from the settings, because the marker is absent when adaptation is off.
fn saved_warmup(comments: &[&[u8]]) -> Option<u64> {
    let setting = |key| setting(comments, key);
    let is_over = comments.iter().any(|line| line.starts_with(END_OF_WARMUP));
    let has_none = setting("algorithm").is_some_and(|a| a.eq_ignore_ascii_case("fixed_param"));
    if is_over || has_none || !matches!(setting("save_warmup")?, "1" | "true") {
        return None;
    }
    let warmup: u64 = setting("num_warmup").or(setting("warmup"))?.parse().ok()?;
    let thin = setting("thin").and_then(|thin| thin.parse().ok());
    Some(warmup.div_ceil(thin.unwrap_or(1).max(1)))
}
