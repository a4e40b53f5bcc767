//! Multiples of an Ed25519 public key, worked out in advance, so that checking a signature takes
//! only additions. All arithmetic is curve25519-dalek's. Nothing here is secret, and none of it runs
//! in constant time. src/crypto/key_table.cc is the only caller.

use curve25519_dalek::constants::ED25519_BASEPOINT_POINT;
use curve25519_dalek::edwards::{CompressedEdwardsY, EdwardsPoint};
use curve25519_dalek::scalar::Scalar;
use curve25519_dalek::traits::Identity;

/// Row r holds 1 to 2^(width - 1) times the point, times 2^(width * r).
pub struct Table {
    width: usize,
    points: Vec<EdwardsPoint>,
}

impl Table {
    fn new(mut unit: EdwardsPoint, width: usize) -> Self {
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

    /// Appends points whose sum is `scalar` times ours: one for each signed digit but zero.
    fn pick(&self, scalar: &Scalar, terms: &mut Vec<EdwardsPoint>) {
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
                _ if digit > half => terms.push(-row[2 * half - digit - 1]),
                _ => terms.push(row[digit - 1]),
            }
        }
    }
}

/// 640 KiB.
#[no_mangle]
pub extern "C" fn fnf_base_table_new() -> Box<Table> {
    Box::new(Table::new(ED25519_BASEPOINT_POINT, 8))
}

/// 215 KiB, of minus the key. Null unless that is the one encoding of a point of large order.
#[no_mangle]
pub extern "C" fn fnf_key_table_new(key: &[u8; 32]) -> Option<Box<Table>> {
    let point = CompressedEdwardsY(*key).decompress()?;
    let sound = point.compress().as_bytes() == key && !point.is_small_order();
    sound.then(|| Box::new(Table::new(-point, 6)))
}

#[no_mangle]
pub extern "C" fn fnf_table_free(table: Box<Table>) {
    drop(table);
}

/// Whether S is reduced, and S times the base less `hash` times the key is exactly R, of large order.
#[no_mangle]
pub extern "C" fn fnf_key_table_accepts(
    base: &Table,
    key: &Table,
    signature: &[[u8; 32]; 2],
    hash: &[u8; 64],
) -> bool {
    let [r, s] = signature;
    Option::from(Scalar::from_canonical_bytes(*s)).map_or(false, |s| {
        // All are fetched before any is added, so that the waits for memory overlap.
        let mut terms = Vec::with_capacity(80);
        base.pick(&s, &mut terms);
        key.pick(&Scalar::from_bytes_mod_order_wide(hash), &mut terms);
        let sum: EdwardsPoint = terms.iter().sum();
        !sum.is_small_order() && sum.compress().as_bytes() == r
    })
}
