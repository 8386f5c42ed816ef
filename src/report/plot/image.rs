//! A plot as PNG or PDF.

use crate::base::failure::{Failure, Result};
use crate::system::files;
use resvg::{tiny_skia, usvg};
use std::path::Path;

/// The endings of the formats besides SVG.
pub(crate) const FORMATS: [&str; 2] = ["png", "pdf"];
/// Pixels of a PNG to one of the plot, which makes about 300 an inch across a page.
const PNG_SCALE: f32 = 2.0;

/// Writes a plot in the format that the ending of `path` names, and otherwise as SVG.
pub(crate) fn save(path: &Path, svg: &str) -> Result<()> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    let bytes = match ending.to_str() {
        Some("png") => to_png(svg),
        Some("pdf") => to_pdf(svg),
        _ => Some(svg.into()),
    };
    let failure = || Failure::input(format!("{}: cannot draw this plot; use .svg", path.display()));
    files::write(path, bytes.ok_or_else(failure)?)
}

/// The font is built in, so a plot looks the same on every machine.
fn parse(svg: &str) -> Option<usvg::Tree> {
    let mut options = usvg::Options::default();
    let fonts = options.fontdb_mut();
    fonts.load_font_data(dejavu::sans::regular().into());
    // It has none of the scripts of South and East Asia.
    if svg.chars().any(|letter| matches!(letter, '\u{900}'..'\u{1d00}' | '\u{2e80}'..)) {
        fonts.load_system_fonts();
    }
    // Loading the system's fonts also takes its choice of family, so this comes last.
    fonts.set_sans_serif_family("DejaVu Sans");
    usvg::Tree::from_str(svg, &options).ok()
}

fn to_png(svg: &str) -> Option<Vec<u8>> {
    let tree = parse(svg)?;
    let size = tree.size().to_int_size().scale_by(PNG_SCALE)?;
    let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height())?;
    resvg::render(
        &tree,
        tiny_skia::Transform::from_scale(PNG_SCALE, PNG_SCALE),
        &mut pixels.as_mut(),
    );
    pixels.encode_png().ok()
}

fn to_pdf(svg: &str) -> Option<Vec<u8>> {
    svg2pdf::to_pdf(&parse(svg)?, Default::default(), Default::default()).ok()
}
