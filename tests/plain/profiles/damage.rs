//! No damage to a file makes a reader, or the planner after it, panic.

use super::{BEFORE_1_2, DESKTOP, LAPTOP, PHONE, REPORT, TWINS, with_edit};
use crate::seeded;
use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
};
use serde_json::{Value, json};
use vkstage::{Requirements, profiles, queue, vulkano::Version};

fn pointers(value: &Value, path: String) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(n, child)| (n.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    let below =
        children.into_iter().flat_map(|(key, child)| pointers(child, format!("{path}/{key}")));
    below.chain([path.clone()]).collect()
}

/// Either an error that says what to do, or a GPU that the planner can judge.
fn survives(file: &[u8]) -> bool {
    let needs = Requirements::new()
        .require(Version::V1_1)
        .queue(queue::compute().priorities([1.0; 2]))
        .all_queues();
    match profiles::parse_all(file) {
        Ok(gpus) => needs.check(&gpus).unwrap().to_string().starts_with("GPU "),
        Err(error) => error.to_string().contains("vulkaninfo --show-formats > gpus.txt 2>&1"),
    }
}

proptest! {
    #![proptest_config(seeded(800))]

    #[test]
    fn cut_and_damaged_bytes_never_panic(
        sample in select(&[PHONE, REPORT, LAPTOP, DESKTOP, BEFORE_1_2, TWINS]),
        is_utf16: bool,
        damage in vec((any::<Index>(), any::<u8>(), 0..9usize), 0..4),
        cuts: (Option<Index>, Option<Index>),
    ) {
        let utf16 = || sample.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let mut file: Vec<u8> = if is_utf16 { utf16() } else { sample.into() };
        for (at, byte, length) in damage {
            let at = at.index(file.len());
            file.splice(at..file.len().min(at + length), [byte]);
        }
        let end = cuts.0.map_or(file.len(), |end| end.index(file.len()));
        let start = cuts.1.map_or(0, |start| start.index(end + 1));
        prop_assert!(survives(&file[start..end]));
    }

    #[test]
    fn moved_and_damaged_lines_never_panic(
        sample in select(&[LAPTOP, DESKTOP, BEFORE_1_2, TWINS]),
        damage in vec(any::<(Index, Index, Option<Index>)>(), 1..12),
    ) {
        let junk = ["", "-1", "0", "é", "0x", "(", "1.2", "9999.9.9", "4294967296", "1e999"];
        let mut lines: Vec<String> = sample.lines().map(Into::into).collect();
        for (from, to, value) in damage {
            let mut line = lines.remove(from.index(lines.len()));
            if let (Some((key, _)), Some(value)) = (line.split_once('='), value) {
                line = format!("{key}= {}", value.get(&junk));
            }
            let at = if value.is_some() { from } else { to };
            lines.insert(at.index(lines.len() + 1), line);
        }
        prop_assert!(survives(lines.join("\n").as_bytes()));
    }

    #[test]
    fn damaged_values_never_panic(
        sample in select(&[PHONE, REPORT]),
        damage in vec(any::<(Index, Index)>(), 1..4),
    ) {
        let junk = json!([null, true, -1, 0, 1e300, u64::MAX, u32::MAX, "", "-1", "é", "0x", [], [[]], [1, "x"], {}, {"a": 1}]);
        let file = with_edit(sample, |file| {
            for (at, with) in damage {
                let path = at.get(&pointers(file, String::new())).clone();
                *file.pointer_mut(&path).unwrap() = with.get(junk.as_array().unwrap()).clone();
            }
        });
        prop_assert!(survives(file.as_bytes()));
    }
}
