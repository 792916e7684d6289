//! What the search tree keeps between checks.
//!
//! A refuted node remembers the conditions of its parent that refuted it. It stays closed for as
//! long as the parent has those conditions, so a push leaves it closed, and a pop reopens it exactly
//! if it rested on a popped literal. Its subtree is then still there, with its own refutations.

use rustc_hash::FxHashMap;

use super::choice::Choice;
use super::condition::Condition;
use super::frame::{Branch, Row};
use super::trail::Trail;
use crate::conflict::BitSet;

#[derive(Default)]
struct Node {
    choice: Option<Choice>,
    children: FxHashMap<Branch, usize>,
    refutation: Option<Refutation>,
}

/// A [`Row`] that does not depend on the trail.
struct Refutation {
    conditions: Vec<Condition>,
    each: bool,
}

pub struct Tree {
    nodes: Vec<Node>,
}

impl Default for Tree {
    fn default() -> Tree {
        Tree { nodes: vec![Node::default()] }
    }
}

impl Tree {
    pub const ROOT: usize = 0;

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn choice(&mut self, node: usize) -> &mut Option<Choice> {
        &mut self.nodes[node].choice
    }

    /// The child for a branch, and whether it is new.
    pub fn child(&mut self, node: usize, branch: &Branch) -> (usize, bool) {
        if let Some(&known) = self.nodes[node].children.get(branch) {
            return (known, false);
        }
        let child = self.nodes.len();
        self.nodes.push(Node::default());
        self.nodes[node].children.insert(branch.clone(), child);
        (child, true)
    }

    /// Forgets what is below `node`. It must be the ancestor of all nodes from `first` on.
    pub fn prune(&mut self, node: usize, first: usize) {
        self.nodes.truncate(first);
        self.nodes[node] = Node::default();
    }

    pub fn refute(&mut self, node: usize, row: &Row, trail: &Trail) {
        let (Row::Each(entries) | Row::Together(entries)) = row;
        let conditions = entries.iter().map(|id| trail.entry(id).condition.clone()).collect();
        let each = matches!(row, Row::Each(_));
        self.nodes[node].refutation = Some(Refutation { conditions, each });
    }

    /// The node's refutation, if it still holds. `trail` has the parent's conditions.
    pub fn refutation(&self, node: usize, trail: &Trail) -> Option<Row> {
        let Refutation { conditions, each } = self.nodes[node].refutation.as_ref()?;
        let found = conditions.iter().map(|condition| trail.find(condition));
        if *each {
            let entries: BitSet = found.flatten().collect();
            (!entries.is_empty()).then_some(Row::Each(entries))
        } else {
            found.collect::<Option<_>>().map(Row::Together)
        }
    }
}
