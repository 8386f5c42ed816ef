//! Smoothing by the periodic wavelet transform, with Daubechies's symmlet of eight terms.
//!
//! A level turns x into smooth terms Σ hⱼ x₂ᵢ₊ⱼ and details Σ (−1)ʲ h₇₋ⱼ x₂ᵢ₊ⱼ. The map is
//! orthogonal, so its transpose inverts it.

/// h.
const SYMMLET: [f64; 8] = [
    0.0322231006,
    -0.0126039673,
    -0.0992195436,
    0.2978577956,
    0.8037387518,
    0.4976186676,
    -0.0296355276,
    -0.0757657148,
];

fn detail_filter() -> [f64; 8] {
    std::array::from_fn(|j| if j % 2 == 0 { SYMMLET[7 - j] } else { -SYMMLET[7 - j] })
}

fn analyse(values: &[f64], filter: [f64; 8]) -> Vec<f64> {
    let term = |i: usize| (0..8).map(|j| filter[j] * values[(2 * i + j) % values.len()]).sum();
    (0..values.len() / 2).map(term).collect()
}

fn add_synthesis(values: &mut [f64], terms: &[f64], filter: [f64; 8]) {
    for (i, term) in terms.iter().enumerate() {
        for (j, coefficient) in filter.iter().enumerate() {
            values[(2 * i + j) % values.len()] += coefficient * term;
        }
    }
}

/// `values` with each detail moved towards zero by `threshold` of its level, of which 1 is the
/// finest. Their number must be a multiple of 2^`levels`.
pub(crate) fn shrink_wavelet_details(
    values: &[f64],
    levels: u32,
    threshold: impl Fn(u32) -> f64,
) -> Vec<f64> {
    let mut smooth = values.to_vec();
    let mut all_details = Vec::new();
    for level in 1..=levels {
        let threshold = threshold(level);
        let mut details = analyse(&smooth, detail_filter());
        details.iter_mut().for_each(|detail| *detail -= detail.clamp(-threshold, threshold));
        all_details.push(details);
        smooth = analyse(&smooth, SYMMLET);
    }
    for details in all_details.iter().rev() {
        let mut finer = vec![0.0; 2 * smooth.len()];
        add_synthesis(&mut finer, &smooth, SYMMLET);
        add_synthesis(&mut finer, details, detail_filter());
        smooth = finer;
    }
    smooth
}

#[cfg(test)]
mod tests {
    use super::shrink_wavelet_details;

    fn largest_gap(a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn with_no_shrinkage_the_transform_inverts() {
        let values: Vec<f64> = (0..256).map(|i| libm::sin(f64::from(i * i))).collect();
        assert!(largest_gap(&shrink_wavelet_details(&values, 4, |_| 0.0), &values) < 1e-8);
    }

    #[test]
    fn shrinkage_removes_an_alternation_and_keeps_the_level() {
        let values: Vec<f64> = (0..256).map(|i| f64::from(2 + 2 * (i % 2))).collect();
        assert!(largest_gap(&shrink_wavelet_details(&values, 4, |_| 2.0), &[3.0; 256]) < 1e-8);
    }
}
