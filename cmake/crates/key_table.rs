//! Checks Ed25519 signatures. With a key's multiples worked out in advance, that takes only
//! additions. All arithmetic is curve25519-dalek's. Nothing here is secret, and none of it runs in
//! constant time. src/crypto/key_table.cc is the only caller.

use curve25519_dalek::constants::ED25519_BASEPOINT_POINT;
use curve25519_dalek::edwards::{CompressedEdwardsY, EdwardsPoint};
use curve25519_dalek::scalar::Scalar;
use curve25519_dalek::traits::Identity;

/// A point of a table, to be added or subtracted.
struct Term<'a> {
    point: &'a EdwardsPoint,
    negative: bool,
}

impl<'a> Term<'a> {
    /// Tables are seldom in the cache, so this asks for the point well before it is needed.
    fn new(point: &'a EdwardsPoint, negative: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        for offset in [0, 64, 128, std::mem::size_of::<EdwardsPoint>() - 1] {
            use std::arch::x86_64::{_mm_prefetch, _MM_HINT_T0};
            let address = (point as *const EdwardsPoint).cast::<i8>();
            // SAFETY: a prefetch is only a hint, and every x86-64 processor has it.
            unsafe { _mm_prefetch(address.wrapping_add(offset), _MM_HINT_T0) };
        }
        Self { point, negative }
    }

    fn add_to(&self, sum: &EdwardsPoint) -> EdwardsPoint {
        if self.negative {
            sum - self.point
        } else {
            sum + self.point
        }
    }
}

/// Row r holds 1 to 2^(width - 1) times the point, times 2^(width * r).
pub struct Table {
    width: usize,
    points: Vec<EdwardsPoint>,
}

impl Table {
    fn new(mut unit: EdwardsPoint, width: usize) -> Self {
        // `pick` reads each digit from two bytes.
        assert!(width <= 10);
        // A scalar has 253 bits, so the last digit carries nothing over.
        let rows = 254 / width + 1;
        let mut points = Vec::with_capacity(rows << (width - 1));
        for _ in 0..rows {
            let mut multiple = EdwardsPoint::identity();
            for _ in 0..1 << (width - 1) {
                multiple += unit;
                points.push(multiple);
            }
            unit = multiple + multiple;
        }
        Self { width, points }
    }

    /// Appends terms whose sum is `scalar` times ours: one for each signed digit but zero.
    fn pick<'a>(&'a self, scalar: &Scalar, terms: &mut Vec<Term<'a>>) {
        let half = 1 << (self.width - 1);
        let byte = |at: usize| usize::from(*scalar.as_bytes().get(at).unwrap_or(&0));
        let mut carry = 0;
        for (number, row) in self.points.chunks(half).enumerate() {
            let bit = number * self.width;
            let bits = (byte(bit / 8) | (byte(bit / 8 + 1) << 8)) >> (bit % 8);
            let digit = bits % (2 * half) + carry;
            carry = usize::from(digit > half);
            match digit % (2 * half) {
                0 => {}
                _ if digit > half => terms.push(Term::new(&row[2 * half - digit - 1], true)),
                _ => terms.push(Term::new(&row[digit - 1], false)),
            }
        }
    }
}

/// 2 MiB.
#[no_mangle]
pub extern "C" fn fnf_base_table_new() -> Box<Table> {
    Box::new(Table::new(ED25519_BASEPOINT_POINT, 10))
}

/// Minus the key, if that is the one encoding of a point of large order.
fn decode(key: &[u8; 32]) -> Option<EdwardsPoint> {
    // y must be below 2^255 - 19. The sign of x is free only if x is 0, which gives a small order.
    let [lowest, middle @ .., highest] = *key;
    let reduced = lowest < 0xed || middle != [0xff; 30] || highest & 0x7f != 0x7f;
    let point = CompressedEdwardsY(*key).decompress()?;
    (reduced && !point.is_small_order()).then(|| -point)
}

/// Whether S is reduced, and `combine` makes of it and the hash exactly R, of large order.
fn accepts(
    [r, s]: &[[u8; 32]; 2],
    hash: &[u8; 64],
    combine: impl Fn(&Scalar, &Scalar) -> EdwardsPoint,
) -> bool {
    Option::from(Scalar::from_canonical_bytes(*s)).map_or(false, |s| {
        let point = combine(&s, &Scalar::from_bytes_mod_order_wide(hash));
        !point.is_small_order() && point.compress().as_bytes() == r
    })
}

#[no_mangle]
pub extern "C" fn fnf_key_accepts(
    key: &[u8; 32],
    signature: &[[u8; 32]; 2],
    hash: &[u8; 64],
) -> bool {
    decode(key).map_or(false, |key| {
        accepts(signature, hash, |s, hash| {
            EdwardsPoint::vartime_double_scalar_mul_basepoint(hash, &key, s)
        })
    })
}

/// 640 KiB, or null.
#[no_mangle]
pub extern "C" fn fnf_key_table_new(key: &[u8; 32]) -> Option<Box<Table>> {
    decode(key).map(|key| Box::new(Table::new(key, 8)))
}

#[no_mangle]
pub extern "C" fn fnf_table_free(table: Box<Table>) {
    drop(table);
}

#[no_mangle]
pub extern "C" fn fnf_key_table_accepts(
    base: &Table,
    key: &Table,
    signature: &[[u8; 32]; 2],
    hash: &[u8; 64],
) -> bool {
    accepts(signature, hash, |s, hash| {
        // All are asked for before any is added, so that the waits for memory overlap.
        let mut terms = Vec::with_capacity(64);
        base.pick(s, &mut terms);
        key.pick(hash, &mut terms);
        terms
            .iter()
            .fold(EdwardsPoint::identity(), |sum, term| term.add_to(&sum))
    })
}
