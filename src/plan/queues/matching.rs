//! Puts items into bins of limited room at the least total cost.
//!
//! **The problem.** Each item has its own cost in each bin, so the cheapest bin for one may be the
//! only good bin for another that comes later.
//!
//! **The method** is successive shortest paths. Items are added one at a time. Each takes the
//! cheapest path to a bin with room: it may enter a full bin and push out an item, which goes on in
//! the same way.
//!
//! **The invariant.** After each step, the items so far are placed at the least cost. So no round
//! of moves among them saves anything, and the search for a path ends.

pub(super) type Cost = i128;

/// The cheapest known way to get one more item into a bin, and which item that is.
struct Path {
    cost: Cost,
    item: usize,
}

/// Returns each item's bin. There is one more bin than `room` lists: the last, which never fills.
/// `costs` has a row for each item, with its cost in each bin.
pub(super) fn cheapest(costs: &[Cost], room: &[u32]) -> Vec<usize> {
    let mut room = [room, &[u32::MAX]].concat();
    let bins = room.len();
    let mut placed: Vec<usize> = Vec::with_capacity(costs.len() / bins);
    let mut paths: Vec<Path> = Vec::with_capacity(bins);
    for (item, row) in costs.chunks_exact(bins).enumerate() {
        paths.clear();
        paths.extend(row.iter().map(|&cost| Path { cost, item }));
        let mut bin = shorten(&mut paths, costs, &placed, &room);
        room[bin] -= 1;
        // From the path's end: each item moves in, and leaves its old bin to the one before it.
        while paths[bin].item != item {
            bin = std::mem::replace(&mut placed[paths[bin].item], bin);
        }
        placed.push(bin);
    }
    placed
}

/// Improves `paths` by moving placed items on, as Bellman–Ford does. Returns the bin with room
/// that is then the cheapest to reach.
fn shorten(paths: &mut [Path], costs: &[Cost], placed: &[usize], room: &[u32]) -> usize {
    let bins = room.len();
    let open = (0..bins).filter(|&bin| room[bin] > 0);
    let mut end = open.min_by_key(|&bin| paths[bin].cost).unwrap_or(bins - 1);
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for (item, (&from, row)) in placed.iter().zip(costs.chunks_exact(bins)).enumerate() {
            // By the invariant, going on from here to a bin with room saves nothing.
            if paths[from].cost >= paths[end].cost {
                continue;
            }
            let pushed_out = paths[from].cost - row[from];
            for (to, cost) in row.iter().enumerate() {
                let cost = pushed_out + cost;
                if cost < paths[to].cost {
                    paths[to] = Path { cost, item };
                    improved = true;
                    if room[to] > 0 && (cost, to) < (paths[end].cost, end) {
                        end = to;
                    }
                }
            }
        }
    }
    end
}
