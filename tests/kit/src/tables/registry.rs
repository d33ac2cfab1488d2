//! Reads the parts of `vk.xml` that the tables need.

use roxmltree::{Document, Node};
use std::{collections::BTreeMap, iter};

type Element<'a> = Node<'a, 'a>;

pub struct Registry<'a> {
    root: Element<'a>,
    types: BTreeMap<&'a str, Element<'a>>,
    versions: BTreeMap<&'a str, Element<'a>>,
    /// The extensions that vulkano has a field for.
    pub extensions: BTreeMap<&'a str, Element<'a>>,
}

pub struct Member<'a> {
    pub name: &'a str,
    pub c_type: &'a str,
    pub length: Option<&'a str>,
    pub limit_type: Option<&'a str>,
}

pub struct Struct<'a> {
    /// Its name, then its aliases.
    pub names: Vec<&'a str>,
    /// Those of its members that are booleans.
    pub members: Vec<&'a str>,
    /// The versions and extensions that define it, most standard first.
    pub providers: Vec<&'a str>,
}

impl<'a> Registry<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        let root = document.root_element();
        let extensions = children(root, "extensions").flat_map(|n| children(n, "extension"));
        Self {
            root,
            types: by_name(children(root, "types").flat_map(|n| children(n, "type"))),
            versions: by_name(children(root, "feature")),
            extensions: by_name(extensions.filter(|n| !n.has_attribute("obsoletedby"))),
        }
    }

    pub fn members(&self, of: &str) -> impl Iterator<Item = Member<'a>> + use<'a> {
        children(self.types[of], "member").map(|member| {
            let part = |tag| children(member, tag).next().unwrap();
            Member {
                name: part("name").text().unwrap(),
                c_type: part("type").text().unwrap(),
                length: part("name").tail().map(|text| text.trim_matches(['[', ']'])),
                limit_type: member.attribute("limittype"),
            }
        })
    }

    pub fn feature_structs(&self) -> Vec<Struct<'a>> {
        self.structs(&["VkPhysicalDeviceFeatures"], "VkPhysicalDeviceFeatures2")
    }

    pub fn property_structs(&self) -> Vec<Struct<'a>> {
        let core = [
            "VkPhysicalDeviceProperties",
            "VkPhysicalDeviceLimits",
            "VkPhysicalDeviceSparseProperties",
        ];
        self.structs(&core, "VkPhysicalDeviceProperties2")
    }

    /// The `core` structs and those that extend `base`, in the order that vulkano believes them
    /// when two have a member of the same name.
    fn structs(&self, core: &[&str], base: &str) -> Vec<Struct<'a>> {
        let is_wanted = |name: &str, node: &Element<'_>| {
            let mut extends = node.attribute("structextends").unwrap_or_default().split(',');
            core.contains(&name) || extends.any(|extended| extended == base)
        };
        let mut structs: Vec<_> = self
            .types
            .iter()
            .filter(|(name, node)| is_wanted(name, node))
            .map(|(name, _)| self.describe_struct(name))
            .filter(|s| !s.providers.is_empty())
            .collect();
        structs.sort_by_key(|s| {
            let is_per_version = s.names[0].starts_with("VkPhysicalDeviceVulkan1");
            (!is_per_version, standing(s.providers[0]))
        });
        structs
    }

    fn describe_struct(&self, name: &'a str) -> Struct<'a> {
        let aliases = self.types.iter().filter(|(_, node)| node.attribute("alias") == Some(name));
        let names: Vec<_> = iter::once(name).chain(aliases.map(|(alias, _)| *alias)).collect();
        let mut providers: Vec<_> = self
            .versions
            .iter()
            .chain(&self.extensions)
            .filter(|(_, node)| {
                required(**node, "type").any(|n| names.contains(&n.attribute("name").unwrap()))
            })
            .map(|(provider, _)| *provider)
            .collect();
        providers.sort_by_key(|provider| standing(provider));
        let flags = self.members(name).filter(|member| member.c_type == "VkBool32");
        let members = flags.map(|member| member.name).collect();
        Struct { names, members, providers }
    }

    /// The values of an enum or a bit set, under all their names.
    pub fn values(&self, group: &str) -> BTreeMap<&'a str, u64> {
        let own = children(self.root, "enums")
            .filter(|node| node.attribute("name") == Some(group))
            .flat_map(|node| children(node, "enum"));
        let added = self
            .versions
            .values()
            .chain(self.extensions.values())
            .flat_map(|node| required(*node, "enum"))
            .filter(|node| node.attribute("extends") == Some(group));
        let entries = by_name(own.chain(added));
        let value = |mut entry: Element<'a>| {
            while let Some(alias) = entry.attribute("alias") {
                entry = entries[alias];
            }
            let number = |node: Element<'_>, name| {
                let text = node.attribute(name)?;
                let hex = text.strip_prefix("0x").map(|digits| u64::from_str_radix(digits, 16));
                hex.unwrap_or_else(|| text.parse()).ok()
            };
            let by_offset = || {
                let extension = number(entry, "extnumber")
                    .or_else(|| entry.ancestors().find_map(|node| number(node, "number")))?;
                Some(1_000_000_000 + (extension - 1) * 1000 + number(entry, "offset")?)
            };
            let bit = number(entry, "bitpos").map(|position| 1 << position);
            number(entry, "value").or(bit).or_else(by_offset).unwrap()
        };
        entries.iter().map(|(name, entry)| (*name, value(*entry))).collect()
    }
}

/// `1_2` for `VK_VERSION_1_2`.
pub fn version_of(provider: &str) -> Option<&str> {
    provider.strip_prefix("VK_VERSION_")
}

/// Multiplies out a `depends` expression, in which `,` is or and `+` is and, read left to right.
pub fn alternatives(expression: &str) -> Vec<Vec<&str>> {
    let mut depth = 0;
    let last_operator = expression.rfind(|c| {
        depth += i32::from(c == ')') - i32::from(c == '(');
        depth == 0 && (c == ',' || c == '+')
    });
    let Some(at) = last_operator else {
        return match expression.strip_prefix('(') {
            Some(inner) => alternatives(&inner[..inner.len() - 1]),
            None => vec![vec![expression]],
        };
    };
    let left = alternatives(&expression[..at]);
    let right = alternatives(&expression[at + 1..]);
    if expression[at..].starts_with(',') {
        return [left, right].concat();
    }
    let pairs = left.iter().flat_map(|l| right.iter().map(move |r| [&l[..], r].concat()));
    pairs.collect()
}

fn standing(provider: &str) -> usize {
    let order = ["VK_VERSION_", "VK_KHR_", "VK_EXT_", ""];
    order.iter().position(|prefix| provider.starts_with(prefix)).unwrap()
}

/// Leaves out what is disabled or belongs to Vulkan SC alone.
fn children<'a>(parent: Element<'a>, tag: &'static str) -> impl Iterator<Item = Element<'a>> {
    parent.children().filter(move |node| {
        let apis = node.attribute("api").or(node.attribute("supported"));
        node.has_tag_name(tag) && apis.is_none_or(|apis| apis.split(',').any(|api| api == "vulkan"))
    })
}

fn required<'a>(by: Element<'a>, tag: &'static str) -> impl Iterator<Item = Element<'a>> {
    children(by, "require").flat_map(move |node| children(node, tag))
}

fn by_name<'a>(nodes: impl Iterator<Item = Element<'a>>) -> BTreeMap<&'a str, Element<'a>> {
    nodes.filter_map(|node| Some((node.attribute("name")?, node))).collect()
}
