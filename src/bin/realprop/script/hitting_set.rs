//! Smallest hitting sets, by branch and bound.
//!
//! Each branch takes one member of the smallest set not yet hit, and bans the members that its elder
//! siblings took. Sets without a common member each need their own, which gives the bound.

use std::ops::Range;

use tiny_sort::stable::sort_by_key;

#[derive(Clone, Copy, PartialEq)]
enum Member {
    Free,
    Taken,
    Banned,
}

/// A smallest set that meets all of `sets`, sorted, if its size is in `sizes`; no smaller one may
/// exist. The outer `None` says that `stops` ended the search.
pub fn smallest_hitting_set(
    sets: &[Vec<usize>],
    sizes: Range<usize>,
    stops: impl Fn() -> bool,
) -> Option<Option<Vec<usize>>> {
    let mut members = vec![Member::Free; sets.iter().flatten().max().map_or(0, |max| max + 1)];
    for size in sizes {
        // The choices of each branching, and how many of them have been tried.
        let mut path: Vec<(Vec<usize>, usize)> = Vec::new();
        loop {
            let open = not_hit(sets, &members);
            if open.is_empty() {
                return Some(Some(
                    (0..members.len()).filter(|&m| members[m] == Member::Taken).collect(),
                ));
            } else if stops() {
                return None;
            } else if path.len() + disjoint_count(&open, members.len()) <= size {
                path.extend(open.into_iter().next().map(|smallest| (smallest, 0)));
            }
            if !advance(&mut path, &mut members) {
                break;
            }
        }
    }
    Some(None)
}

/// The free members of each set that is not hit, the fewest first.
fn not_hit(sets: &[Vec<usize>], members: &[Member]) -> Vec<Vec<usize>> {
    let open = sets.iter().filter(|set| set.iter().all(|&m| members[m] != Member::Taken));
    let free =
        |set: &Vec<usize>| set.iter().copied().filter(|&m| members[m] == Member::Free).collect();
    let mut open: Vec<Vec<usize>> = open.map(free).collect();
    sort_by_key(&mut open, Vec::len);
    open
}

fn disjoint_count(sets: &[Vec<usize>], universe: usize) -> usize {
    let mut used = vec![false; universe];
    let is_apart = |set: &&Vec<usize>| {
        let apart = set.iter().all(|&member| !used[member]);
        set.iter().for_each(|&member| used[member] |= apart);
        apart
    };
    sets.iter().filter(is_apart).count()
}

/// Moves to the next branch, and tells whether there is one.
fn advance(path: &mut Vec<(Vec<usize>, usize)>, members: &mut [Member]) -> bool {
    while let Some((choices, tried)) = path.last_mut() {
        if let Some(last) = tried.checked_sub(1) {
            members[choices[last]] = Member::Banned;
        }
        if let Some(&next) = choices.get(*tried) {
            members[next] = Member::Taken;
            *tried += 1;
            return true;
        }
        choices.iter().for_each(|&member| members[member] = Member::Free);
        path.pop();
    }
    false
}
