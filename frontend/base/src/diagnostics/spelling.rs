//! Finds the name that a misspelt one was meant to be.

/// Longer names are not compared, which bounds the cost.
const LONGEST_NAME: usize = 64;

/// The candidate that differs least from `wrong`, if it is close. Ties go to the first in alphabetical order.
pub fn closest<'n>(wrong: &str, candidates: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    if wrong.len() > LONGEST_NAME {
        return None;
    }
    let allowed = (wrong.len() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != wrong && candidate.len().abs_diff(wrong.len()) <= allowed)
        .map(|candidate| (distance(wrong.as_bytes(), candidate.as_bytes()), candidate))
        .filter(|&(distance, candidate)| distance <= allowed && 2 * distance <= candidate.len().max(wrong.len()))
        .min()
        .map(|(_, candidate)| candidate)
}

/// The number of insertions, deletions, changes and swaps of neighbours between two names, ignoring case.
fn distance(from: &[u8], to: &[u8]) -> usize {
    let width = to.len() + 1;
    let mut costs = vec![0; (from.len() + 1) * width];
    for i in 0..=from.len() {
        for j in 0..=to.len() {
            let cost = |i: usize, j: usize| costs[i * width + j];
            costs[i * width + j] = if i == 0 || j == 0 {
                i + j
            } else if i > 1 && j > 1 && from[i - 1] != to[j - 1] && from[i - 2..i] == [to[j - 1], to[j - 2]] {
                (cost(i - 2, j - 2) + 1).min(cost(i - 1, j) + 1).min(cost(i, j - 1) + 1)
            } else {
                let change = usize::from(!from[i - 1].eq_ignore_ascii_case(&to[j - 1]));
                (cost(i - 1, j - 1) + change).min(cost(i - 1, j) + 1).min(cost(i, j - 1) + 1)
            };
        }
    }
    costs[costs.len() - 1]
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn only_close_names_are_offered() {
        assert_eq!(closest("szie", ["seize", "size", "str"]), Some("size"));
        assert_eq!(closest("GATE", ["MAT"]), None);
        assert_eq!(closest("elt", ["elt!", "set!"]), Some("elt!"));
        assert_eq!(closest("x", ["y", "count"]), None);
    }
}
