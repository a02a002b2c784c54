//! Trigonometry in ordinary units, by way of binary angles.

use std::f64::consts::TAU;

use super::Fixed;
use crate::{
    Integer,
    blocks::{self, NARROW, scaled},
};

/// The bits after the point in [`AngleUnit::exact_turn`].
const POINT: usize = 123;

/// The most bits after the point in a result.
const FINEST: usize = 32;

/// What an angle is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AngleUnit {
    /// 360 to a turn.
    Degrees,
    /// 2π to a turn.
    Radians,
    /// Whole turns.
    Turns,
}

impl AngleUnit {
    /// A whole turn in this unit.
    pub fn turn(self) -> f64 {
        match self {
            AngleUnit::Degrees => 360.0,
            AngleUnit::Radians => TAU,
            AngleUnit::Turns => 1.0,
        }
    }

    /// A whole turn, finely enough to reduce any 64-bit angle.
    fn exact_turn(self) -> Integer {
        match self {
            AngleUnit::Radians => Integer::new(0x3243_f6a8_885a_308d_3131_98a2_e037_0734),
            _ => Integer::new(self.turn() as i128) << POINT,
        }
    }
}

/// Each of these errs by less than one unit of its result, which has `fraction` bits after the
/// point. An argument of up to ten bits is looked up in a table.
///
/// # Panics
///
/// If `fraction` is above 32, or an angle has more than 64 bits.
impl Fixed {
    /// The sine and cosine of this angle, which may be of any size and sign.
    pub fn sin_cos(&self, unit: AngleUnit, fraction: usize) -> (Fixed, Fixed) {
        assert!(fraction <= FINEST, "a sine has at most {FINEST} bits after the point");
        assert!(self.raw.width() <= 64, "an angle has at most 64 bits: wrap it first");
        let [sin, cos] = if self.raw.width() <= NARROW {
            blocks::tables(&self.raw, |raw| {
                let radians = self.value_of(raw) * (TAU / unit.turn());
                [libm::sin(radians), libm::cos(radians)].map(|value| scaled(value, fraction) as i64)
            })
        } else {
            let (turn_bits, shift) = (fraction + 6, self.raw.width());
            let factor =
                (Integer::ONE << (POINT + turn_bits + shift) >> self.fraction) / unit.exact_turn();
            let angle = (&self.raw * factor) >> shift;
            let (sin, cos) = blocks::sin_cos(&angle, turn_bits, fraction + 2);
            [sin.shift_round(2), cos.shift_round(2)]
        };
        (Fixed::new(sin, fraction), Fixed::new(cos, fraction))
    }

    /// The sine of this angle.
    pub fn sin(&self, unit: AngleUnit, fraction: usize) -> Fixed {
        self.sin_cos(unit, fraction).0
    }

    /// The cosine of this angle.
    pub fn cos(&self, unit: AngleUnit, fraction: usize) -> Fixed {
        self.sin_cos(unit, fraction).1
    }

    /// The arctangent, within a quarter of a turn either way.
    pub fn atan(&self, unit: AngleUnit, fraction: usize) -> Fixed {
        if self.raw.width() > NARROW || fraction > FINEST {
            return self.atan2(&Fixed::new(1, 0), unit, fraction);
        }
        let angle = |raw| libm::atan(self.value_of(raw)) * (unit.turn() / TAU);
        Fixed::new(blocks::table(&self.raw, |raw| scaled(angle(raw), fraction) as i64), fraction)
    }

    /// The angle of the point (`x`, this), within half a turn either way. The origin gives zero.
    pub fn atan2(&self, x: &Fixed, unit: AngleUnit, fraction: usize) -> Fixed {
        assert!(fraction <= FINEST, "an arctangent has at most {FINEST} bits after the point");
        let (y, x, _) = self.aligned(x);
        let turn_bits = fraction + (unit.turn() as u32).ilog2() as usize + 3;
        let angle = blocks::signed_atan2(&y, &x, turn_bits);
        Fixed::new((angle * scaled(unit.turn(), fraction + 2)).shift_round(turn_bits + 2), fraction)
    }

    fn value_of(&self, raw: i64) -> f64 {
        libm::scalbn(raw as f64, -(self.fraction as i32))
    }
}
