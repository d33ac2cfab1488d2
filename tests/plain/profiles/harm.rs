//! What happens to a file between a user's terminal and an app's author.

use proptest::{
    prelude::*,
    sample::{Index, select},
};

/// `{n}` is the line's number.
const PREFIXES: &[&str] = &[
    "2025-01-02T03:04:05.{n}Z ",
    "build\tRun vulkaninfo\t2025-01-02T03:04:05.{n}Z ",
    "Jan 02 03:04:05 desk vulkaninfo[{n}]: ",
    "gpu-check-1  | ",
    "#8 0.{n} ",
    "[   12.{n}] INFO: ",
    "gpus.txt:{n}:",
    "> ",
    ">>",
    "    ",
];

const GAP_MARKS: &[&str] =
    &["[...]", "...", "…", "<snip>", "[120 lines omitted]", "--- cut ---", "Output truncated"];

#[derive(Clone, Debug)]
pub enum Harm {
    Prefix(&'static str),
    Colours,
    WrapBetweenWords(usize),
    WrapAnywhere(usize),
    LoseStart(Index),
    LoseEnd(Index),
    /// Whole lines, or from and to anywhere.
    Gap {
        ends: [Index; 2],
        mark: &'static str,
        is_tidy: bool,
    },
    /// Keeps the lines that have a GPU's version, its name or this.
    Grep(&'static str),
}

pub fn lossless() -> impl Strategy<Value = Harm> {
    let width = || prop_oneof![select(&[72, 80, 120]), 72..130usize];
    prop_oneof![
        3 => select(PREFIXES).prop_map(Harm::Prefix),
        1 => Just(Harm::Colours),
        2 => width().prop_map(Harm::WrapBetweenWords),
        2 => width().prop_map(Harm::WrapAnywhere),
    ]
}

pub fn lossy() -> impl Strategy<Value = Harm> {
    let gap = (any::<[Index; 2]>(), select(GAP_MARKS), any::<bool>());
    prop_oneof![
        1 => any::<Index>().prop_map(Harm::LoseStart),
        1 => any::<Index>().prop_map(Harm::LoseEnd),
        4 => gap.prop_map(|(ends, mark, is_tidy)| Harm::Gap { ends, mark, is_tidy }),
        1 => select(&["geometryShader", "queue", "GPU", "VK_", "Features"]).prop_map(Harm::Grep),
    ]
}

impl Harm {
    pub fn apply(&self, text: &str) -> String {
        let each_line = |change: &dyn Fn(usize, &str) -> String| {
            text.lines().enumerate().map(|(n, line)| change(n, line) + "\n").collect()
        };
        let place = |index: &Index| {
            (0..=index.index(text.len() + 1)).rfind(|&at| text.is_char_boundary(at)).unwrap()
        };
        match *self {
            Self::Prefix(prefix) => {
                each_line(&|n, line| prefix.replace("{n}", &n.to_string()) + line)
            }
            Self::Colours => each_line(&|_, line| {
                format!("\x1b[32m{}\x1b[0m", line.replace("er", "\x1b[01;31m\x1b[Ker\x1b[m\x1b[K"))
            }),
            Self::WrapBetweenWords(width) => each_line(&|_, line| wrap(line, width, true)),
            Self::WrapAnywhere(width) => each_line(&|_, line| wrap(line, width, false)),
            Self::LoseStart(start) => text[place(&start)..].into(),
            Self::LoseEnd(end) => text[..place(&end)].into(),
            Self::Gap { ends, mark, is_tidy } => {
                let line_start = |at: usize| text[..at].rfind('\n').map_or(0, |end| end + 1);
                let [a, b] =
                    ends.map(|end| place(&end)).map(|at| if is_tidy { line_start(at) } else { at });
                format!("{}\n{mark}\n{}", &text[..a.min(b)], &text[a.max(b)..])
            }
            Self::Grep(word) => {
                let is_wanted = |line: &&str| {
                    ["apiVersion", "deviceName", word].iter().any(|w| line.contains(w))
                };
                text.split_inclusive('\n').filter(is_wanted).collect()
            }
        }
    }
}

/// Tabs become spaces, as they do on a screen.
fn wrap(line: &str, width: usize, is_between_words: bool) -> String {
    let line: Vec<char> = line.replace('\t', "        ").chars().collect();
    let mut rest = &line[..];
    let mut wrapped = String::new();
    while rest.len() > width {
        let space = rest[..=width].iter().rposition(|&c| c == ' ').filter(|_| is_between_words);
        let (piece, after) = rest.split_at(space.filter(|&at| at > 0).unwrap_or(width));
        let piece = String::from_iter(piece);
        wrapped += if is_between_words { piece.trim_end() } else { &piece };
        wrapped.push('\n');
        rest = &after[after.iter().take_while(|&&c| is_between_words && c == ' ').count()..];
    }
    wrapped + &String::from_iter(rest)
}

/// Saves the lines from `from` up to `to` as PowerShell does, and the others as UTF-8.
pub fn save(text: &str, utf16: Option<[Index; 2]>) -> Vec<u8> {
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    let [from, to] = utf16.map_or([0, 0], |ends| ends.map(|end| end.index(lines.len() + 1)));
    let to = if to < from { lines.len() } else { to };
    let wide = lines[from..to].concat().replace('\n', "\r\n");
    let wide: Vec<_> = wide.encode_utf16().flat_map(u16::to_le_bytes).collect();
    [lines[..from].concat().into(), wide, lines[to..].concat().into()].concat()
}
