//! Every fast path against `num-bigint` and `num-rational`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;

use super::*;

/// Often near a word boundary, where the representation changes.
fn integer(random: &mut Random) -> Int {
    let magnitude = match random.below(4) {
        0 => Int::from(random.between(0, 9)),
        1 => {
            (&Int::ONE << [31, 53, 63, 64, 128][random.below(5)]) + Int::from(random.between(-1, 1))
        }
        2 => Int::from(random.word() >> random.below(64)),
        _ => (0..random.below(24)).fold(Int::ONE, |n, _| (&n << 64) + Int::from(random.word())),
    };
    if random.below(2) == 0 { magnitude } else { -magnitude }
}

fn rational(random: &mut Random) -> Rational {
    Rational::new(integer(random), integer(random).abs() + Int::ONE)
}

fn big(value: &Int) -> BigInt {
    value.to_bigint().into_owned()
}

fn encloses(interval: FloatInterval, value: &Rational) -> bool {
    let above = Rational::from_f64(interval.low).map_or(interval.low < 0.0, |low| low <= *value);
    above && Rational::from_f64(interval.high).map_or(interval.high > 0.0, |high| *value <= high)
}

#[test]
fn integers_agree_with_bigint() {
    let mut random = Random::new(1);
    for _ in 0..4000 {
        let shared = integer(&mut random);
        let (a, b) = (integer(&mut random), integer(&mut random));
        let (x, y) = (big(&a), big(&b));
        let shift = random.below(140) as u64;
        assert_eq!(&a + &b, (&x + &y).into());
        assert_eq!(&a - &b, (&x - &y).into());
        assert_eq!(&a * &b, (&x * &y).into());
        assert_eq!(-&a, (-&x).into());
        assert_eq!(&a << shift, (&x << shift).into());
        assert_eq!(&a >> shift, (&x >> shift).into());
        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!(Int::from(a.residue(1_000_003)), x.mod_floor(&1_000_003.into()).into());
        assert_eq!((&a * &shared).gcd(&(&b * &shared)), Int::from(x.gcd(&y)) * shared.abs());
        if !b.is_zero() {
            assert_eq!(&a / &b, (&x / &y).into());
            assert_eq!(a.div_mod_floor(&b), (x.div_floor(&y).into(), x.mod_floor(&y).into()));
        }
    }
}

#[test]
fn rationals_agree_with_bigrational() {
    let mut random = Random::new(2);
    let plain = |value: &Rational| BigRational::new(big(value.numer()), big(value.denom()));
    let same = |ours: Rational, theirs: BigRational| {
        assert_eq!((&big(ours.numer()), &big(ours.denom())), (theirs.numer(), theirs.denom()));
    };
    for _ in 0..500 {
        let (a, b) = (rational(&mut random), rational(&mut random));
        same(&a + &b, plain(&a) + plain(&b));
        same(&a - &b, plain(&a) - plain(&b));
        same(&a * &b, plain(&a) * plain(&b));
        assert_eq!(a.cmp(&b), plain(&a).cmp(&plain(&b)));
        if !b.is_zero() {
            same(&a / &b, plain(&a) / plain(&b));
        }
    }
}

#[test]
fn intervals_enclose_the_exact_result() {
    let mut random = Random::new(3);
    for _ in 0..1500 {
        let [a, b, c] = [(); 3].map(|()| rational(&mut random));
        let exact = a.pow(3) * &b + &c;
        let [x, y, z] = [&a, &b, &c].map(FloatInterval::from);
        assert!(encloses(x, &a) && encloses(x.pow(3) * y + z, &exact), "{a} {b} {c}");
        let precision = 2 + random.below(100) as u64;
        let [x, y, z] = [&a, &b, &c].map(|value| DyadicInterval::around(value, precision));
        let result = x.mul(&x, precision).mul(&x, precision).mul(&y, precision).add(&z, precision);
        assert!(result.low.to_rational() <= exact && exact <= result.high.to_rational());
        assert!(encloses(result.to_floats(), &exact));
    }
}

#[test]
fn the_simplest_rational_is_the_first_that_a_search_finds() {
    let mut random = Random::new(4);
    let fraction = |numer: i64, denom: i64| Rational::new(numer.into(), denom.into());
    for _ in 0..300 {
        let low = fraction(random.between(-30, 30), random.between(1, 9));
        let high = &low + &fraction(random.between(1, 9), random.between(1, 30));
        let numers = |denom| (0..=40 * denom).flat_map(|numer| [numer, -numer]);
        let mut all = (1..).flat_map(|denom| numers(denom).map(move |n| fraction(n, denom)));
        let expected = all.find(|value| low < *value && *value < high);
        assert_eq!(Some(Rational::simplest_between(Some(&low), Some(&high))), expected);
    }
    assert_eq!(Rational::simplest_between(Some(&2.into()), None), 3.into());
    assert_eq!(Rational::simplest_between(None, Some(&fraction(-5, 2))), (-3).into());
}
