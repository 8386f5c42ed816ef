//! From an Arrow array of any type to numbers or text.

use polars_arrow::array::{
    Array, BooleanArray, DictionaryArray, PrimitiveArray, Utf8Array, Utf8ViewArray,
};
use polars_arrow::datatypes::{ArrowDataType as Type, IntegerType, TimeUnit};
use polars_arrow::types::NativeType;

/// What a column holds, as far as a reader cares.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Whole,
    /// Floats or decimals that keep this many binary digits.
    Real {
        digits: u32,
    },
    /// Read as 0 and 1.
    Flag,
    /// Read in the column's own unit, which is given with the number of it in a second.
    Duration(&'static str, f64),
    /// A date or a time of day, read in seconds.
    Moment,
    Text,
    /// Missing throughout.
    Nothing,
    /// The name of a type that cannot be read.
    Other(String),
}

/// A stretch of one column.
pub(crate) enum Decoded {
    /// NaN for a missing value.
    Numbers(Vec<f64>),
    /// Where each row's text lies in `bytes`; empty for a missing value.
    Texts { bytes: Vec<u8>, spans: Vec<(usize, usize)> },
}

fn unit_name_and_share(unit: TimeUnit) -> (&'static str, f64) {
    match unit {
        TimeUnit::Second => ("seconds", 1.0),
        TimeUnit::Millisecond => ("milliseconds", 1e3),
        TimeUnit::Microsecond => ("microseconds", 1e6),
        TimeUnit::Nanosecond => ("nanoseconds", 1e9),
    }
}

impl Kind {
    pub(super) fn of(data_type: &Type) -> Self {
        use Type::*;
        match data_type {
            Int8 | Int16 | Int32 | Int64 | Int128 | UInt8 | UInt16 | UInt32 | UInt64 | UInt128 => {
                Self::Whole
            }
            Float16 => Self::Real { digits: 11 },
            Float32 => Self::Real { digits: f32::MANTISSA_DIGITS },
            Float64 | Decimal(..) | Decimal32(..) | Decimal64(..) => {
                Self::Real { digits: f64::MANTISSA_DIGITS }
            }
            Boolean => Self::Flag,
            Duration(unit) => {
                let (name, share) = unit_name_and_share(*unit);
                Self::Duration(name, share)
            }
            Timestamp(..) | Date32 | Date64 | Time32(_) | Time64(_) => Self::Moment,
            Utf8 | LargeUtf8 | Utf8View => Self::Text,
            Null => Self::Nothing,
            Dictionary(_, values, _) => Self::of(values),
            Extension(extension) => Self::of(&extension.inner),
            other => {
                let name = format!("{other:?}").to_lowercase();
                Self::Other(
                    name.split('(')
                        .next()
                        .unwrap_or_default()
                        .replace("large", "")
                        .replace("view", ""),
                )
            }
        }
    }
}

fn numbers<T: NativeType>(array: &dyn Array, convert: impl Fn(T) -> f64) -> Option<Vec<f64>> {
    let array = array.as_any().downcast_ref::<PrimitiveArray<T>>()?;
    let mut numbers: Vec<f64> = array.values().iter().map(|&x| convert(x)).collect();
    for (number, is_present) in numbers.iter_mut().zip(array.validity().into_iter().flatten()) {
        if !is_present {
            *number = f64::NAN;
        }
    }
    Some(numbers)
}

/// The stored numbers, whatever their width.
fn stored_numbers(array: &dyn Array) -> Option<Vec<f64>> {
    macro_rules! any_of {
        ($($native:ty),+) => { None$(.or_else(|| numbers(array, |x: $native| x as f64)))+ };
    }
    any_of!(f64, f32, i8, i16, i32, i64, i128, u8, u16, u32, u64, u128)
        .or_else(|| numbers(array, |x: polars_utils::float16::pf16| f32::from(x).into()))
}

fn texts<'t>(rows: impl Iterator<Item = Option<&'t str>>) -> Decoded {
    let mut bytes = Vec::new();
    let span = |text: Option<&str>| {
        let start = bytes.len();
        bytes.extend(text.unwrap_or_default().trim().as_bytes());
        (start, bytes.len())
    };
    let spans = rows.map(span).collect();
    Decoded::Texts { bytes, spans }
}

fn looked_up(array: &dyn Array, key: IntegerType) -> Option<Decoded> {
    macro_rules! parts {
        ($($name:ident $native:ty),+) => {
            match key {
                $(IntegerType::$name => {
                    let array = array.as_any().downcast_ref::<DictionaryArray<$native>>()?;
                    (stored_numbers(array.keys())?, array.values())
                })+
                _ => return None,
            }
        };
    }
    let (keys, values) = parts!(Int8 i8, Int16 i16, Int32 i32, Int64 i64, UInt8 u8, UInt16 u16, UInt32 u32, UInt64 u64);
    let places = keys.iter().map(|&key| if key.is_nan() { usize::MAX } else { key as usize });
    Some(match Decoded::of(&**values)? {
        Decoded::Numbers(numbers) => Decoded::Numbers(
            places.map(|at| numbers.get(at).copied().unwrap_or(f64::NAN)).collect(),
        ),
        Decoded::Texts { bytes, spans } => Decoded::Texts {
            bytes,
            spans: places.map(|at| spans.get(at).copied().unwrap_or_default()).collect(),
        },
    })
}

impl Decoded {
    /// `None` for a type whose [`Kind`] is `Other`.
    pub(super) fn of(array: &dyn Array) -> Option<Self> {
        let any = array.as_any();
        let divisor = match array.dtype().to_storage() {
            Type::Null => return Some(Self::Numbers(vec![f64::NAN; array.len()])),
            Type::Boolean => {
                let flags = any.downcast_ref::<BooleanArray>()?.iter();
                return Some(Self::Numbers(
                    flags.map(|flag| flag.map_or(f64::NAN, f64::from)).collect(),
                ));
            }
            Type::Utf8 => return Some(texts(any.downcast_ref::<Utf8Array<i32>>()?.iter())),
            Type::LargeUtf8 => return Some(texts(any.downcast_ref::<Utf8Array<i64>>()?.iter())),
            Type::Utf8View => return Some(texts(any.downcast_ref::<Utf8ViewArray>()?.iter())),
            Type::Dictionary(key, ..) => return looked_up(array, *key),
            Type::Date32 => {
                return Some(Self::Numbers(numbers(array, |days: i32| {
                    f64::from(days) * 86_400.0
                })?));
            }
            Type::Date64 => 1e3,
            Type::Timestamp(unit, _) | Type::Time32(unit) | Type::Time64(unit) => {
                unit_name_and_share(*unit).1
            }
            Type::Decimal(_, scale) | Type::Decimal32(_, scale) | Type::Decimal64(_, scale) => {
                libm::pow(10.0, *scale as f64)
            }
            _ => return stored_numbers(array).map(Self::Numbers),
        };
        Some(Self::Numbers(stored_numbers(array)?.into_iter().map(|x| x / divisor).collect()))
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts { spans, .. } => spans.len(),
        }
    }

    pub(super) fn append(&mut self, more: Self) {
        match (self, more) {
            (Self::Numbers(numbers), Self::Numbers(more)) => numbers.extend(more),
            (Self::Texts { bytes, spans }, Self::Texts { bytes: more, spans: later }) => {
                spans.extend(
                    later.iter().map(|(start, end)| (bytes.len() + start, bytes.len() + end)),
                );
                bytes.extend(more);
            }
            _ => {}
        }
    }
}
