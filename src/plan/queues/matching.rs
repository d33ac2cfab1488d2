//! Puts items into bins of limited room at the least total cost, by successive shortest paths.

pub(super) type Cost = i128;

/// The cheapest known way to get one more item into a bin, and which item that is.
struct Path {
    cost: Cost,
    item: usize,
}

/// Returns each item's bin. There is one more bin than `room` lists: the last, which never fills.
/// `costs` has a row for each item, with its cost in each bin.
pub(super) fn cheapest(costs: &[Cost], room: &[u32]) -> Vec<usize> {
    let overflow = room.len();
    let bins = overflow + 1;
    let mut room = [room, &[u32::MAX]].concat();
    let mut placed: Vec<usize> = Vec::with_capacity(costs.len() / bins);
    let mut paths: Vec<Path> = Vec::with_capacity(bins);
    for (item, row) in costs.chunks_exact(bins).enumerate() {
        paths.clear();
        paths.extend(row.iter().map(|&cost| Path { cost, item }));
        let open = (0..bins).filter(|&bin| room[bin] > 0);
        let mut end = open.min_by_key(|&bin| row[bin]).unwrap_or(overflow);

        // What is placed is placed best, so moving it on costs at least nothing: only a path that
        // is cheaper than the best so far can lead to a better one.
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for (other, (&from, row)) in placed.iter().zip(costs.chunks_exact(bins)).enumerate() {
                if paths[from].cost >= paths[end].cost {
                    continue;
                }
                let evicted = paths[from].cost - row[from];
                for (to, cost) in row.iter().enumerate() {
                    let total = evicted + cost;
                    if total < paths[to].cost {
                        paths[to] = Path { cost: total, item: other };
                        improved = true;
                        if room[to] > 0 && (total, to) < (paths[end].cost, end) {
                            end = to;
                        }
                    }
                }
            }
        }

        room[end] -= 1;
        let mut bin = end;
        while paths[bin].item != item {
            bin = std::mem::replace(&mut placed[paths[bin].item], bin);
        }
        placed.push(bin);
    }
    placed
}
