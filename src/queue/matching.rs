//! Puts items into bins of limited room at the least total cost, by successive shortest paths.

use smallvec::{SmallVec, smallvec};

pub(super) type Cost = i128;
pub(super) type Bins = SmallVec<[usize; 16]>;

/// Returns each item's bin. There is one more bin than `room` lists: the last, which never fills.
pub(super) fn cheapest(items: usize, room: &[u32], cost: impl Fn(usize, usize) -> Cost) -> Bins {
    let overflow = room.len();
    let mut room: SmallVec<[u32; 16]> = room.iter().copied().chain([u32::MAX]).collect();
    let mut placed = Bins::new();
    for item in 0..items {
        // The cheapest way to get one more item into each bin, and which item that is.
        let mut paths: SmallVec<[(Cost, usize); 16]> = smallvec![];
        paths.extend((0..=overflow).map(|bin| (cost(item, bin), item)));
        let cheapest_with_room = |paths: &[(Cost, usize)]| {
            let open = (0..=overflow).filter(|&bin| room[bin] > 0);
            open.min_by_key(|&bin| paths[bin].0).unwrap_or(overflow)
        };

        // What is placed is placed best, so moving it on costs at least nothing: only a path that
        // is cheaper than the best so far can lead to a better one.
        let mut end = cheapest_with_room(&paths);
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for (other, &from) in placed.iter().enumerate() {
                if paths[from].0 >= paths[end].0 {
                    continue;
                }
                let evicted = paths[from].0 - cost(other, from);
                for to in 0..=overflow {
                    let total = evicted + cost(other, to);
                    if total < paths[to].0 {
                        paths[to] = (total, other);
                        improved = true;
                    }
                }
                end = cheapest_with_room(&paths);
            }
        }

        room[end] -= 1;
        let mut bin = end;
        while paths[bin].1 != item {
            bin = std::mem::replace(&mut placed[paths[bin].1], bin);
        }
        placed.push(bin);
    }
    placed
}
