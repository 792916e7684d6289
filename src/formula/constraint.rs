//! A polynomial in relation to zero.

use std::fmt;
use std::ops::Not;

use crate::budget::{Budget, Limited};
use crate::num::{Sign, Signs};
use crate::poly::{Interned, Poly, Store};
use crate::real::Point;

/// Holds where the sign of `poly` is among `signs`. Equal constraints compare equal.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    pub poly: Interned,
    pub signs: Signs,
}

impl Constraint {
    pub fn new(poly: Poly, signs: Signs, store: &mut Store) -> Constraint {
        let (sign, poly) = store.intern(poly);
        Constraint { poly, signs: if sign == Sign::Negative { -signs } else { signs } }
    }

    /// Its truth, if that depends on no variable.
    pub fn constant(&self) -> Option<bool> {
        match self.signs {
            Signs::NONE => Some(false),
            Signs::ANY => Some(true),
            signs => self.poly.is_constant().then(|| signs.contains(self.poly.leading_sign())),
        }
    }

    /// All its variables must be set.
    pub fn holds_at(&self, point: &Point, budget: &Budget) -> Limited<bool> {
        Ok(self.signs.contains(point.sign(&self.poly, budget)?))
    }

    /// This constraint if `keep`, else its negation.
    pub fn signed(&self, keep: bool) -> Constraint {
        Constraint { poly: self.poly.clone(), signs: if keep { self.signs } else { !self.signs } }
    }

    /// The one of this constraint and its negation that allows a single sign, and whether that is
    /// this one. Both share that atom.
    pub fn atom(&self) -> (Constraint, bool) {
        let positive = self.signs.single().is_some();
        (self.signed(positive), positive)
    }
}

impl Not for &Constraint {
    type Output = Constraint;
    fn not(self) -> Constraint {
        self.signed(false)
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?} 0", self.poly, self.signs)
    }
}
