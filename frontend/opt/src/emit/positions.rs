//! Cuts the debug tables down to what the code refers to.

use rustc_hash::FxHashMap;
use svm_bytecode::{DebugInfo, FileId, Location, LocationId, NameId, Routine};

/// Gives the new tables, and renumbers the locations of `routines` to match.
pub(super) fn keep_used(debug: &DebugInfo, routines: &mut [Routine]) -> DebugInfo {
    let mut used = vec![false; debug.locations.len()];
    for location in routines.iter().flat_map(|routine| &routine.locations).flatten() {
        used[location.index()] = true;
    }
    for (index, location) in debug.locations.iter().enumerate().rev() {
        if let (true, Some(call)) = (used[index], location.inlined_at) {
            used[call.index()] = true;
        }
    }

    let mut kept = DebugInfo::default();
    let (mut files, mut names) = (vec![None; debug.files.len()], vec![None; debug.names.len()]);
    let mut known = FxHashMap::default();
    let mut new_id = vec![None; debug.locations.len()];
    for (index, location) in debug.locations.iter().enumerate().filter(|(index, _)| used[*index]) {
        let location = Location {
            file: FileId::new(keep_text(location.file.index(), &debug.files, &mut files, &mut kept.files)),
            routine: NameId::new(keep_text(location.routine.index(), &debug.names, &mut names, &mut kept.names)),
            inlined_at: location.inlined_at.and_then(|call| new_id[call.index()]),
            ..*location
        };
        new_id[index] = Some(*known.entry(location).or_insert_with(|| {
            kept.locations.push(location);
            LocationId::new(kept.locations.len() - 1)
        }));
    }
    for location in routines.iter_mut().flat_map(|routine| &mut routine.locations) {
        *location = location.and_then(|old| new_id[old.index()]);
    }
    kept
}

/// The position in `kept` of `all[index]`, which is added the first time.
fn keep_text(index: usize, all: &[String], positions: &mut [Option<usize>], kept: &mut Vec<String>) -> usize {
    *positions[index].get_or_insert_with(|| {
        kept.push(all[index].clone());
        kept.len() - 1
    })
}
