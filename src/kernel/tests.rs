//! Each kernel against brute force, on every instruction set of this machine.

use super::*;
use proptest::prelude::*;

fn all_equal<T: PartialEq>(results: &[T]) -> bool {
    results.iter().all(|result| *result == results[0])
}

/// Few distinct values, so that many equal each other and the ends of a bracket.
fn tied(length: std::ops::Range<usize>) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec((-6..6).prop_map(|x| f64::from(x) / 2.0), length)
}

proptest! {
    #![proptest_config(crate::test_support::seeded(200))]

    #[test]
    fn compressing_counts_below_and_keeps_inside(values in tied(0..300), low in -4..4, width in 0..3) {
        let bracket = Bracket { low: f64::from(low), high: f64::from(low + width) };
        let inside: Vec<f64> = values.iter().copied().filter(|x| (bracket.low..=bracket.high).contains(x)).collect();
        InstructionSet::on_each(|| {
            let mut out = vec![0.0; values.len()];
            let (lower, kept) = compress(&values, bracket, &mut out);
            assert_eq!(lower, values.iter().filter(|&&x| x < bracket.low).count());
            assert_eq!(out[..kept], inside);
            let block = &values[..values.len().min(64)];
            let masks = classify(block, bracket);
            assert!(block.try_into().ok().is_none_or(|block| below(block, bracket.low) == masks.0));
            for (bit, x) in block.iter().enumerate() {
                assert_eq!(masks.0 >> bit & 1 == 1, *x < bracket.low);
                assert_eq!(masks.1 >> bit & 1 == 1, (bracket.low..=bracket.high).contains(x));
            }
        });
    }

    #[test]
    fn extremes_are_those_of_each_block(mut values in tied(1..400), spoiled: prop::sample::Index) {
        let expected: Vec<_> = values.chunks(BLOCK).map(Extremes::of).collect();
        InstructionSet::on_each(|| {
            let mut found = Vec::new();
            assert!(block_extremes(&values, &mut found));
            assert_eq!(found, expected);
        });
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            *spoiled.get_mut(&mut values) = bad;
            assert!(!InstructionSet::on_each(|| block_extremes(&values, &mut Vec::new())).contains(&true));
        }
    }

    #[test]
    fn keys_keep_the_order_of_values(
        values in prop::collection::vec(prop_oneof![-9.0..9.0, -1e5..1e5, Just(f64::MAX), Just(f64::MIN)], BLOCK),
        centre in prop_oneof![-3.0..3.0, Just(1e308)],
        factor in prop::sample::select(&[1e-300, 1.0, 4000.0, 1e300][..]),
        limit in prop_oneof![-9..9i16, any::<Key>(), Just(Key::MIN), Just(Key::MAX)],
    ) {
        let scale = KeyScale { centre, factor };
        InstructionSet::on_each(|| {
            let keys = scale.keys(values.first_chunk().unwrap());
            let mask = keys_below(&keys, limit);
            for (bit, (&key, &x)) in keys.iter().zip(&values).enumerate() {
                assert!(key == scale.key(x) && key < Key::MAX);
                assert!(keys.iter().zip(&values).all(|(&other, &y)| y < x || other >= key));
                assert_eq!(mask >> bit & 1 == 1, key < limit);
            }
            let count = count_keys_below(&[[0; BLOCK], keys], &[1, 1], limit);
            assert_eq!(count, 2 * mask.count_ones() as usize);
        });
    }

    #[test]
    fn an_uncached_append_is_an_append(start in tied(0..5), more in tied(0..9), room in 0..12usize) {
        let mut all = start.clone();
        all.reserve_exact(room);
        append_uncached(&mut all, &more);
        assert_eq!(all, [start, more].concat());
    }

    #[test]
    fn sums_are_right_and_have_the_same_bits(values in prop::collection::vec(-1e3..1e3, 0..200)) {
        let sums = InstructionSet::on_each(|| (sum_from(0.1, &values), dot(&values, &values)));
        assert!(all_equal(&sums));
        assert!((sums[0].0 - values.iter().map(|x| x - 0.1).sum::<f64>()).abs() < 1e-9);
        assert!((sums[0].1 - values.iter().map(|x| x * x).sum::<f64>()).abs() < 1e-6);
    }

    #[test]
    fn a_tile_follows_lindleys_recursion(steps in tied(TILE..TILE + 1), start in 0..50) {
        InstructionSet::on_each(|| {
            let mut tile = Tile::new();
            let mut state = f64::from(start);
            let mut ours = [0.0; TILE];
            for (time, step) in steps.iter().enumerate() {
                tile[time % STEPS * SEGMENTS + time / STEPS] = *step;
            }
            vectorized(|| lindley(&mut state, &mut tile, |_| 0.0));
            tile.write_in_time_order(&mut ours);
            let mut wait = f64::from(start);
            for (step, ours) in steps.iter().zip(ours) {
                assert_eq!(ours, wait);
                wait = (wait + step).max(0.0);
            }
            assert_eq!(state, wait);
        });
    }

    #[test]
    fn elementary_functions_match_libm(u in 1e-9..1.0f64, power in -600.0..600.0f64) {
        let large = libm::exp(power);
        assert!((ln(u) - libm::log(u)).abs() <= 2e-15 * libm::log(u).abs());
        assert!((ln(large) - libm::log(large)).abs() <= 2e-15 * power.abs());
        assert!((exp(power) / large - 1.0).abs() < 2e-13);
    }

    #[test]
    fn functions_of_several_passes_reach_every_value(
        groups in prop::collection::vec(prop::array::uniform16(1e-9..1.0f64), 0..75),
    ) {
        let us = groups.as_flattened();
        let turns = InstructionSet::on_each(|| {
            let mut logarithms = us.to_vec();
            map_ln(&mut logarithms, |u| (3.0 * u, u));
            assert!(us.iter().zip(logarithms).all(|(u, ours)| ours == u * ln(3.0 * u)));
            let (mut sines, mut cosines): (Vec<f64>, _) = (us.iter().rev().copied().collect(), us.to_vec());
            box_muller(&mut sines, &mut cosines, |u| u, |u| u.to_bits() << 63);
            (sines, cosines)
        });
        assert!(all_equal(&turns));
        for (i, (x, y)) in us.iter().rev().zip(us).enumerate() {
            let sign = if y.to_bits() % 2 == 0 { 1.0 } else { -1.0 };
            let radius = sign * (-2.0 * libm::log(*x)).sqrt();
            let (sine, cosine) = libm::sincos(std::f64::consts::PI * (y - 0.5));
            assert!((turns[0].0[i] / radius - sine).abs() < 1e-14);
            assert!((turns[0].1[i] / radius - cosine).abs() < 1e-14);
        }
    }

    #[test]
    fn a_linear_recursion_is_the_scalar_loop(
        coefficients in prop::collection::vec(-0.5..0.5f64, 1..7),
        noise in prop::collection::vec(-3.0..3.0f64, TILE),
        offset in -9.0..9.0f64,
    ) {
        let order = coefficients.len();
        let mut tile = Tile::new();
        tile.copy_from_slice(&noise);
        let start = |row: usize, segment: usize| noise[segment] + row as f64;
        let mut expected = Vec::new();
        for segment in 0..SEGMENTS {
            let mut path: Vec<f64> = (0..order).map(|row| start(row, segment)).collect();
            for row in tile.rows() {
                let terms = coefficients.iter().zip(path.iter().rev());
                path.push(terms.fold(row[segment], |sum, (a, x)| sum + a * x));
            }
            expected.extend(path[order..].iter().map(|x| x + offset));
        }
        InstructionSet::on_each(|| {
            let mut rows: Vec<linear::Row> =
                (0..order + STEPS).map(|row| std::array::from_fn(|s| start(row, s))).collect();
            let mut out = [0.0; TILE];
            recur_in_time_order(&coefficients, &tile, &mut rows, offset, &mut out);
            assert_eq!(out[..], expected);
        });
    }

    #[test]
    fn values_are_spread_to_the_set_bits_in_turn(masks: [u64; 3], count in 0..130) {
        let values: Vec<f64> = (0..count).map(f64::from).collect();
        let mut expected = [-1.0; 3 * BLOCK];
        let mut left = masks;
        let mut unused = values.iter();
        for place in (0..3 * BLOCK).filter(|place| masks[place / BLOCK] >> (place % BLOCK) & 1 == 1) {
            if let Some(&value) = unused.next() {
                expected[place] = value;
                left[place / BLOCK] ^= 1 << (place % BLOCK);
            }
        }
        InstructionSet::on_each(|| {
            let mut masks = masks;
            let mut blocks = [[-1.0; BLOCK]; 3];
            spread(&values, &mut masks, &mut blocks);
            assert_eq!((blocks.as_flattened(), masks), (&expected[..], left));
        });
    }
}
