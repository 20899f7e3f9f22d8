//! Counts the pairs from two sorted lists that pass a test, by walking along the edge of those
//! that do.

use crate::numeric::vector::vectorised;

/// So many times of each list are compared at once, where there are vectors to do it.
const BLOCK: usize = 8;

/// How many pairs of an `early` and a `late` time pass. A pair that passes must still do so with a
/// greater early time, or with a smaller late one.
#[inline(always)]
pub fn staircase(early: &[f64], late: &[f64], passes: impl Fn(f64, f64) -> bool + Copy) -> i64 {
    let mut lists = [early, late];
    let mut count = 0;
    if usize::BITS > 32 {
        count = vectorised(
            #[inline(always)]
            || walk::<BLOCK>(&mut lists, passes),
        );
    }
    count + walk::<1>(&mut lists, passes)
}

/// Takes blocks off the lists until one runs short, and counts the passing pairs of all it took.
#[inline(always)]
fn walk<const N: usize>(lists: &mut [&[f64]; 2], passes: impl Fn(f64, f64) -> bool) -> i64 {
    let [mut early, mut late] = *lists;
    let (mut lanes, mut beyond) = ([0; N], 0);
    while let (Some(earlier), Some(later)) = (early.first_chunk::<N>(), late.first_chunk::<N>()) {
        for &time in earlier {
            for lane in 0..N {
                lanes[lane] += i64::from(passes(time, later[lane]));
            }
        }
        // Either this late block passes with every early time to come, or no late time to come
        // passes with this early block.
        let taken = N * usize::from(passes(earlier[N - 1], later[N - 1]));
        beyond += taken as i64 * (early.len() - N) as i64;
        (early, late) = (&early[N - taken..], &late[taken..]);
    }
    *lists = [early, late];
    beyond + lanes.iter().sum::<i64>()
}
