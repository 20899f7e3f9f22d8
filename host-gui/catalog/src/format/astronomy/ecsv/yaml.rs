//! The YAML of a header, as a tree. Aliases are not expanded, so the tree is no larger than the text.

use anyhow::{Result, bail, ensure};
use saphyr_parser::{Event, Parser};

const DEPTH_LIMIT: usize = 64;

/// A text, or the children of a list or a map. Those of a list have empty keys.
#[derive(Default)]
pub struct Node {
    pub text: String,
    pub children: Vec<(String, Node)>,
}

impl Node {
    pub fn parse(text: &str) -> Result<Self> {
        // The lists and maps that are open, each with whether it is a map.
        let mut open = vec![(false, Vec::new())];
        let mut anchored = std::collections::HashMap::new();
        for event in Parser::new_from_str(text) {
            let mut node = Self::default();
            match event?.0 {
                Event::Scalar(text, _, anchor, _) => {
                    node.text = text.into();
                    // Short texts, such as units, are the exception.
                    if anchor > 0 && node.text.len() <= 64 {
                        anchored.insert(anchor, node.text.clone());
                    }
                }
                Event::Alias(anchor) => {
                    node.text = anchored.get(&anchor).cloned().unwrap_or_default()
                }
                start @ (Event::SequenceStart(..) | Event::MappingStart(..)) => {
                    ensure!(open.len() <= DEPTH_LIMIT, "it is nested more than 64 deep");
                    open.push((matches!(start, Event::MappingStart(..)), Vec::new()));
                    continue;
                }
                Event::SequenceEnd | Event::MappingEnd => {
                    let (is_map, nodes): (_, Vec<Self>) = open.pop().unwrap_or_default();
                    let mut nodes = nodes.into_iter();
                    while let Some(first) = nodes.next() {
                        node.children.push(match is_map {
                            true => (first.text, nodes.next().unwrap_or_default()),
                            false => (String::new(), first),
                        });
                    }
                }
                _ => continue,
            }
            if let Some((_, siblings)) = open.last_mut() {
                siblings.push(node);
            }
        }
        match open
            .pop()
            .and_then(|(_, documents)| documents.into_iter().next())
        {
            Some(root) => Ok(root),
            None => bail!("it is empty"),
        }
    }

    /// The value in a map, or in an ordered map, which is a list of maps.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.children
            .iter()
            .find_map(|(name, child)| match name.as_str() {
                "" => child.get(key),
                name => (name == key).then_some(child),
            })
    }

    /// The text under a key, empty if there is none.
    pub fn text_of(&self, key: &str) -> &str {
        self.get(key).map_or("", |node| &node.text)
    }
}
