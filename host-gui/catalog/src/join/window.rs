//! The time of observation of several files.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use evstat_core::Gap;

use super::REMEDY;
use crate::Bounds;

/// Whether two of the windows share some time.
pub fn overlap<'a>(windows: impl Iterator<Item = &'a Bounds>) -> bool {
    let stated = in_order(windows);
    stated.windows(2).any(|pair| pair[1].0 < pair[0].1)
}

fn in_order<'a>(windows: impl Iterator<Item = &'a Bounds>) -> Vec<(f64, f64, &'a [Gap])> {
    let stated = windows.filter_map(|window| Some((window.start?, window.end?, &window.gaps[..])));
    let mut stated = Vec::from_iter(stated);
    stated.sort_by(|a, b| a.0.total_cmp(&b.0));
    stated
}

/// The time in which every detector observed, since only then do their rates add up alike.
pub fn common<'a>(windows: impl Iterator<Item = (&'a str, &'a Bounds)>) -> Result<Bounds> {
    let mut detectors = BTreeMap::<_, Vec<_>>::new();
    for (detector, window) in windows {
        detectors.entry(detector).or_default().push(window);
    }
    let stated = detectors
        .values()
        .flatten()
        .map(|window| window.start.is_some());
    check_all_stated(stated.clone().filter(|&is| is).count(), stated.count())?;
    let mut common = Bounds::default();
    for windows in detectors.into_values() {
        common = common.within(&successive(&windows)?);
    }
    ensure!(
        common
            .start
            .zip(common.end)
            .is_none_or(|(start, end)| start < end),
        "there is no time that all the detectors cover: give the files of one observation"
    );
    Ok(common)
}

fn check_all_stated(stated: usize, files: usize) -> Result<()> {
    ensure!(
        stated == 0 || stated == files,
        "only some of the files state their observation window: {REMEDY}, and give `start`, `end` \
         and `gap`"
    );
    Ok(())
}

/// The windows one after another, with gaps between them.
pub fn successive(windows: &[&Bounds]) -> Result<Bounds> {
    let stated = in_order(windows.iter().copied());
    check_all_stated(stated.len(), windows.len())?;
    let Some(&(start, ..)) = stated.first() else {
        return Ok(Bounds::default());
    };
    let (mut reached, mut gaps) = (start, Vec::new());
    for (start, end, own) in stated {
        ensure!(
            start >= reached,
            "the files' windows overlap from {start}, where events may be listed twice: give each \
             stretch once, or add `merge` if each file is of another detector"
        );
        gaps.extend((start > reached).then_some(Gap {
            start: reached,
            end: start,
        }));
        gaps.extend_from_slice(own);
        reached = end;
    }
    Ok(Bounds::new(Some(start), Some(reached), gaps))
}
