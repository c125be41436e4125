//! Arithmetic. Integers and decimals are exact, and move to a wider form when they outgrow the
//! 64 and 128 bits that Oxigraph gives them.

use crate::{Value, cast};
use bigdecimal::{BigDecimal, RoundingMode, Signed, Zero};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term, TermRef};
use oxsdatatypes::{Decimal, Double, Float, Integer};
use std::cmp::Ordering;

/// The decimal places of a product or a quotient, as in the store.
const PLACES: i64 = 18;
/// Past this many digits a number overflows, so that squaring it again and again ends.
const MOST_DIGITS: usize = 10_000;

#[derive(Clone)]
pub enum Number {
    Integer(Integer),
    Decimal(Decimal),
    /// With whether it is an integer by its type.
    Wide(Box<BigDecimal>, bool),
    Float(Float),
    Double(Double),
}

/// Two numbers in the wider of their types.
enum Pair {
    Integers(Integer, Integer),
    Decimals(Decimal, Decimal),
    Wide,
    Floats(Float, Float),
    Doubles(Double, Double),
}

impl Number {
    pub fn of_term(term: TermRef<'_>) -> Option<Self> {
        match term {
            TermRef::Literal(literal)
                if literal.datatype() == xsd::INTEGER
                    && let Ok(integer) = literal.value().parse() =>
            {
                Some(Self::Integer(integer))
            }
            _ => Self::of(&term.into_owned().into()),
        }
    }

    #[inline]
    pub fn of(value: &Value) -> Option<Self> {
        match value {
            Value::IntegerLiteral(n) => Some(Self::Integer(*n)),
            Value::DecimalLiteral(n) => Some(Self::Decimal(*n)),
            Value::FloatLiteral(n) => Some(Self::Float(*n)),
            Value::DoubleLiteral(n) => Some(Self::Double(*n)),
            Value::OtherTypedLiteral { value, datatype } => {
                let is_integer = cast::integer_range(datatype.as_ref()).is_some();
                (is_integer || *datatype == xsd::DECIMAL).then(|| Self::parse(value, is_integer))?
            }
            _ => None,
        }
    }

    /// Reads an `xsd:integer` or an `xsd:decimal`.
    pub(crate) fn parse(text: &str, is_integer: bool) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = match unsigned.split_once('.') {
            Some(parts) if !is_integer => parts,
            _ => (unsigned, ""),
        };
        let are_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        if !are_digits || whole.len() + fraction.len() == 0 || whole.len() > MOST_DIGITS {
            return None;
        }
        let sign = if text.starts_with('-') { "-" } else { "" };
        let fraction = &fraction[..fraction.len().min(MOST_DIGITS)];
        Self::wide(format!("{sign}0{whole}.{fraction}0").parse().ok()?, is_integer)
    }

    /// The number in its narrowest form.
    fn wide(number: BigDecimal, is_integer: bool) -> Option<Self> {
        let number = number.normalized();
        if number.order_of_magnitude().unsigned_abs() > MOST_DIGITS as u64 {
            return None;
        }
        let text = number.to_plain_string();
        let narrow = match is_integer {
            true => text.parse().ok().map(Self::Integer),
            false => text.parse().ok().map(Self::Decimal),
        };
        Some(narrow.unwrap_or_else(|| Self::Wide(Box::new(number), is_integer)))
    }

    /// A float counts as the shortest decimal that identifies it. `None` unless it is finite.
    fn exact(&self) -> Option<BigDecimal> {
        match self {
            Self::Integer(n) => Some(i64::from(*n).into()),
            Self::Decimal(n) => {
                Some(BigDecimal::new(i128::from_be_bytes(n.to_be_bytes()).into(), PLACES))
            }
            Self::Wide(n, _) => Some((**n).clone()),
            Self::Float(n) => f32::from(*n).to_string().parse().ok(),
            Self::Double(n) => f64::from(*n).to_string().parse().ok(),
        }
    }

    pub(crate) fn to_decimal(&self) -> Option<Self> {
        Self::wide(self.exact()?, false)
    }

    /// Drops the fraction.
    pub(crate) fn to_integer(&self) -> Option<Self> {
        match self {
            Self::Integer(_) => Some(self.clone()),
            _ => Self::wide(self.exact()?.with_scale_round(0, RoundingMode::Down), true),
        }
    }

    pub(crate) fn to_f64(&self) -> f64 {
        match self {
            Self::Integer(n) => Double::from(*n).into(),
            Self::Decimal(n) => Double::from(*n).into(),
            Self::Wide(n, _) => n.to_scientific_notation().parse().unwrap_or(f64::NAN),
            Self::Float(n) => Double::from(*n).into(),
            Self::Double(n) => (*n).into(),
        }
    }

    pub(crate) fn is_true(&self) -> bool {
        matches!(self, Self::Wide(..)) || self.to_f64().abs() > 0.0
    }

    fn is_integer(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Wide(_, true))
    }

    #[inline]
    fn with(&self, other: &Self) -> Pair {
        use Number::{Decimal as Dec, Integer as Int};
        match (self, other) {
            (Int(a), Int(b)) => Pair::Integers(*a, *b),
            (Int(a), Dec(b)) => Pair::Decimals((*a).into(), *b),
            (Dec(a), Int(b)) => Pair::Decimals(*a, (*b).into()),
            (Dec(a), Dec(b)) => Pair::Decimals(*a, *b),
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                Pair::Doubles(self.to_f64().into(), other.to_f64().into())
            }
            (Self::Float(_), _) | (_, Self::Float(_)) => {
                Pair::Floats((self.to_f64() as f32).into(), (other.to_f64() as f32).into())
            }
            _ => Pair::Wide,
        }
    }

    /// `None` if either is not a number, as floats may be.
    pub(crate) fn compare(self, other: Self) -> Option<Ordering> {
        match self.with(&other) {
            Pair::Integers(a, b) => Some(a.cmp(&b)),
            Pair::Decimals(a, b) => Some(a.cmp(&b)),
            Pair::Wide => Some(self.exact()?.cmp(&other.exact()?)),
            Pair::Floats(a, b) => a.partial_cmp(&b),
            Pair::Doubles(a, b) => a.partial_cmp(&b),
        }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Option<Self> {
        let narrow = match self.with(&other) {
            Pair::Integers(a, b) => a.checked_add(b).map(Self::Integer),
            Pair::Decimals(a, b) => a.checked_add(b).map(Self::Decimal),
            Pair::Wide => None,
            Pair::Floats(a, b) => Some(Self::Float(a + b)),
            Pair::Doubles(a, b) => Some(Self::Double(a + b)),
        };
        let is_integer = self.is_integer() && other.is_integer();
        narrow.or_else(|| Self::wide(self.exact()? + other.exact()?, is_integer))
    }

    pub(crate) fn minus(self, other: Self) -> Option<Self> {
        self.plus(other.negated()?)
    }

    pub(crate) fn times(self, other: Self) -> Option<Self> {
        let narrow = match self.with(&other) {
            Pair::Integers(a, b) => a.checked_mul(b).map(Self::Integer),
            Pair::Decimals(a, b) => a.checked_mul(b).map(Self::Decimal),
            Pair::Wide => None,
            Pair::Floats(a, b) => Some(Self::Float(a * b)),
            Pair::Doubles(a, b) => Some(Self::Double(a * b)),
        };
        let is_integer = self.is_integer() && other.is_integer();
        narrow.or_else(|| Self::wide(shortened(self.exact()? * other.exact()?), is_integer))
    }

    pub fn divided_by(self, other: Self) -> Option<Self> {
        let narrow = match self.with(&other) {
            Pair::Integers(a, b) => Decimal::from(a).checked_div(b),
            Pair::Decimals(a, b) => a.checked_div(b),
            Pair::Wide => None,
            Pair::Floats(a, b) => return Some(Self::Float(a / b)),
            Pair::Doubles(a, b) => return Some(Self::Double(a / b)),
        };
        narrow.map(Self::Decimal).filter(|quotient| quotient.to_f64().abs() >= 1e-9).or_else(|| {
            let divisor = other.exact().filter(|divisor| !divisor.is_zero())?;
            Self::wide(shortened(self.exact()? / divisor), false)
        })
    }

    pub(crate) fn negated(self) -> Option<Self> {
        match self {
            Self::Integer(n) if let Some(negated) = n.checked_neg() => Some(Self::Integer(negated)),
            Self::Decimal(n) if let Some(negated) = n.checked_neg() => Some(Self::Decimal(negated)),
            _ => self.changed(|n| -n, |n| -n),
        }
    }

    pub(crate) fn abs(self) -> Option<Self> {
        if self.to_f64().is_sign_negative() { self.negated() } else { Some(self) }
    }

    pub(crate) fn floor(self) -> Option<Self> {
        self.changed(f64::floor, |n| n.with_scale_round(0, RoundingMode::Floor))
    }

    pub(crate) fn ceil(self) -> Option<Self> {
        self.changed(f64::ceil, |n| n.with_scale_round(0, RoundingMode::Ceiling))
    }

    /// A half goes towards positive infinity.
    pub(crate) fn round(self) -> Option<Self> {
        let float = |n: f64| if n - n.floor() == 0.5 { n.ceil() } else { n.round() };
        self.changed(float, |n| {
            let half = if n.is_negative() { RoundingMode::HalfDown } else { RoundingMode::HalfUp };
            n.with_scale_round(0, half)
        })
    }

    fn changed(self, float: fn(f64) -> f64, exact: fn(BigDecimal) -> BigDecimal) -> Option<Self> {
        match self {
            Self::Float(_) => Some(Self::Float((float(self.to_f64()) as f32).into())),
            Self::Double(n) => Some(Self::Double(float(n.into()).into())),
            _ => Self::wide(exact(self.exact()?), self.is_integer()),
        }
    }

    /// A total order that agrees with `<`: the bits of the nearest double in their order, and how
    /// far from that double the exact value is.
    pub fn sort_key(&self) -> (i64, Decimal) {
        let nearest = self.to_f64() + 0.0;
        let narrow = Decimal::try_from(Double::from(nearest)).ok();
        let error = match self {
            Self::Integer(n) => narrow.and_then(|near| Decimal::from(*n).checked_sub(near)),
            Self::Decimal(n) => narrow.and_then(|near| n.checked_sub(near)),
            Self::Wide(n, _) => {
                let near =
                    narrow.map_or(nearest.try_into().ok(), |near| Self::Decimal(near).exact());
                near.and_then(|near| (&**n - near).round(PLACES).to_plain_string().parse().ok())
            }
            Self::Float(_) | Self::Double(_) => None,
        };
        let bits = nearest.to_bits() as i64;
        (if bits < 0 { bits ^ i64::MAX } else { bits }, error.unwrap_or_default())
    }
}

/// Rounds to the store's places, unless that would leave a tiny number few digits or none.
fn shortened(number: BigDecimal) -> BigDecimal {
    let magnitude = number.order_of_magnitude();
    number.with_scale_round(
        if magnitude < -9 { PLACES - magnitude } else { PLACES },
        RoundingMode::HalfEven,
    )
}

impl From<i64> for Number {
    fn from(integer: i64) -> Self {
        Self::Integer(integer.into())
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Integer(n) => Self::IntegerLiteral(n),
            Number::Decimal(n) => Self::DecimalLiteral(n),
            Number::Float(n) => Self::FloatLiteral(n),
            Number::Double(n) => Self::DoubleLiteral(n),
            Number::Wide(n, is_integer) => {
                let datatype = if is_integer { xsd::INTEGER } else { xsd::DECIMAL };
                Term::from(Literal::new_typed_literal(n.to_plain_string(), datatype)).into()
            }
        }
    }
}

impl From<Number> for Term {
    fn from(number: Number) -> Self {
        Value::from(number).into()
    }
}
