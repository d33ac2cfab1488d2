//! Finds what each source file uses. It sees paths, so not a method that another file adds to a type.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};

type Path = Vec<String>;

/// What one file uses, leaving out tests, docs and re-exports of its own children.
#[derive(Debug, Default)]
pub struct Uses {
    /// The other files that define those things, through any number of re-exports.
    pub files: BTreeSet<String>,
    /// Paths into other crates.
    pub foreign: BTreeSet<String>,
    pub has_unsafe: bool,
}

/// `sources` has each file's text by its path under `src/`.
pub fn by_file(sources: &BTreeMap<String, String>) -> BTreeMap<String, Uses> {
    let mut tree = Tree { sources, modules: BTreeMap::new() };
    tree.add(Path::new(), "lib.rs", lex(&sources["lib.rs"]));

    let mut all = BTreeMap::<String, Uses>::new();
    for (here, module) in &tree.modules {
        let uses = all.entry(module.file.clone()).or_default();
        uses.has_unsafe |= module.paths.iter().any(|path| path[0] == "unsafe");
        // A word on its own is a local name, unless a `use` has brought it in.
        let is_path = |path: &&Path| path.len() > 1 || module.names.contains_key(&path[0]);
        let paths = module.paths.iter().filter(is_path).map(|path| (path, false));
        for (path, is_export) in paths.chain(module.exports.iter().map(|path| (path, true))) {
            match tree.resolve(here, path) {
                Home::Module(home) if is_export && home.starts_with(here) => {}
                Home::Module(home) => _ = uses.files.insert(tree.modules[&home].file.clone()),
                Home::Foreign(path) => _ = uses.foreign.insert(path.join("::")),
            }
        }
        uses.files.remove(&module.file);
    }
    all
}

struct Tree<'a> {
    sources: &'a BTreeMap<String, String>,
    modules: BTreeMap<Path, Module>,
}

#[derive(Default)]
struct Module {
    file: String,
    /// What each name that a `use` brings in stands for.
    names: BTreeMap<String, Path>,
    /// From `pub use`.
    exports: Vec<Path>,
    /// From a private `use`, and from the code.
    paths: Vec<Path>,
}

enum Home {
    Module(Path),
    Foreign(Path),
}

impl Tree<'_> {
    fn add(&mut self, here: Path, file: &str, tokens: Vec<TokenTree>) {
        let mut module = Module { file: file.into(), ..Module::default() };
        self.read(&here, &mut module, &tokens);
        self.modules.insert(here, module);
    }

    fn read(&mut self, here: &Path, module: &mut Module, tokens: &[TokenTree]) {
        let mut at = 0;
        while at < tokens.len() {
            let (before, rest) = tokens.split_at(at);
            at += match rest {
                [hash, attribute, ..] if is(hash, "#") && is_for_tests_or_docs(attribute) => {
                    item_length(rest)
                }
                // A test that runs as the crate compiles.
                [TokenTree::Ident(_), ..]
                    if leading_path(rest) == ["crate", "assert_send_sync"] =>
                {
                    item_length(rest)
                }
                [word, name, body, ..] if is(word, "mod") => {
                    self.add_child([&here[..], &[name.to_string()]].concat(), &module.file, body);
                    3
                }
                // `use<..>` lists what an `impl Trait` captures.
                [word, next, ..] if is(word, "use") && !is(next, "<") => {
                    let end = rest.iter().position(|token| is(token, ";")).unwrap();
                    let is_export = before.iter().rev().take(2).any(|token| is(token, "pub"));
                    module.add_use(Path::new(), &rest[1..end], is_export);
                    end
                }
                [TokenTree::Group(group), ..] => {
                    self.read(here, module, &Vec::from_iter(group.stream()));
                    1
                }
                [TokenTree::Ident(_), ..] => {
                    let path = leading_path(rest);
                    let length = 3 * path.len() - 2;
                    module.paths.push(path);
                    length
                }
                _ => 1,
            };
        }
    }

    fn add_child(&mut self, path: Path, parents_file: &str, body: &TokenTree) {
        if let TokenTree::Group(inline) = body {
            return self.add(path, parents_file, Vec::from_iter(inline.stream()));
        }
        let stem = path.join("/");
        let files = [format!("{stem}.rs"), format!("{stem}/mod.rs")];
        let file = files.iter().find(|file| self.sources.contains_key(*file));
        let file = file.unwrap_or_else(|| panic!("the module {stem} has no file"));
        self.add(path, file, lex(&self.sources[file]));
    }

    /// Where the thing that `path` names in the module `here` is defined.
    fn resolve(&self, here: &[String], path: &[String]) -> Home {
        let [first, rest @ ..] = path else { return Home::Module(here.into()) };
        let child = [here, &path[..1]].concat();
        let has_child = self.modules.contains_key(&child);
        match (first.as_str(), self.modules[here].names.get(first)) {
            ("crate", _) => self.resolve(&[], rest),
            ("self", _) => self.resolve(here, rest),
            ("super", _) => self.resolve(&here[..here.len() - 1], rest),
            _ if has_child && !rest.is_empty() => self.resolve(&child, rest),
            (_, Some(meant)) if meant[0] != *first => self.resolve(here, &[meant, rest].concat()),
            // As in `pub use run::run`.
            (_, Some(meant)) if has_child => self.resolve(&child, &meant[1..]),
            _ if has_child => Home::Module(child),
            _ if rest.is_empty() || first.starts_with(char::is_uppercase) => {
                Home::Module(here.into())
            }
            _ => Home::Foreign(path.into()),
        }
    }
}

impl Module {
    fn add_use(&mut self, mut path: Path, tree: &[TokenTree], is_export: bool) {
        let mut tokens = tree.iter().filter(|token| !is(token, ":"));
        let mut alias = None;
        while let Some(token) = tokens.next() {
            match token {
                TokenTree::Group(group) => {
                    let tokens = Vec::from_iter(group.stream());
                    let branches = tokens.split(|token| is(token, ","));
                    for branch in branches.filter(|branch| !branch.is_empty()) {
                        self.add_use(path.clone(), branch, is_export);
                    }
                    return;
                }
                _ if is(token, "as") => alias = tokens.next().map(ToString::to_string),
                _ if is(token, "self") => {}
                _ => path.push(token.to_string()),
            }
        }
        let name = alias.or(path.last().cloned()).unwrap();
        if name != "*" && name != "_" {
            self.names.insert(name, path.clone());
        }
        let list = if is_export { &mut self.exports } else { &mut self.paths };
        list.push(path);
    }
}

/// Drops comments, and turns docs into attributes that hold only a string.
fn lex(text: &str) -> Vec<TokenTree> {
    Vec::from_iter(text.parse::<TokenStream>().unwrap())
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn is_for_tests_or_docs(attribute: &TokenTree) -> bool {
    matches!(&*attribute.to_string().replace(' ', ""), "[cfg(test)]" | "[cfg(doc)]")
}

/// An item ends at its semicolon or with its body.
fn item_length(tokens: &[TokenTree]) -> usize {
    let end = tokens.iter().position(|token| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        other => is(other, ";"),
    });
    end.map_or(tokens.len(), |end| end + 1)
}

fn leading_path(tokens: &[TokenTree]) -> Path {
    let more = tokens[1..].chunks(3).map_while(|step| match step {
        [one, two, TokenTree::Ident(name)] if is(one, ":") && is(two, ":") => {
            Some(name.to_string())
        }
        _ => None,
    });
    [tokens[0].to_string()].into_iter().chain(more).collect()
}
