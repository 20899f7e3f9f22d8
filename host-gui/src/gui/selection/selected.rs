//! The work of a selection: the catalog that it gives, and what the plots show of it.

use std::sync::Arc;

use anyhow::Result;

use super::kept::{Declustered, rows_of};
use super::store::Store;
use crate::gui::explore::area::Area;
use crate::gui::explore::cut::{Cut, uncut};
use crate::gui::explore::scene::Scene;
use crate::gui::explore::tally::{REMOVED, Tally, mark};
use crate::gui::opened::{Choice, Opened};

/// What is to be selected.
pub struct Order {
    pub choice: Choice,
    /// The selection before it, of which what still holds is used again.
    pub opened: Opened,
    pub earlier: Option<Arc<Selected>>,
    pub declustered: Option<Arc<Declustered>>,
    pub wants_kept: bool,
    pub store: Store,
}

pub struct Selected {
    pub opened: Opened,
    pub scene: Arc<Scene>,
    pub tally: Arc<Tally>,
    /// The range of each cut.
    pub ranges: [[f64; 2]; 5],
    pub areas: Vec<Area>,
    /// Whether every event has been through the latest declustering.
    pub is_declustered: bool,
    /// The kept events, if they are the ones in use.
    pub kept: Option<Opened>,
    /// The choice that the scene is of.
    background: Choice,
}

impl Order {
    pub fn select(self) -> Result<Selected> {
        let rows = self.opened.rows();
        let opened = match self.choice == self.opened.choice {
            true => self.opened.clone(),
            false => rows.open(self.choice.clone())?,
        };
        // Rows that a cut leaves out may hold anything. Then the plots do without them.
        let wider = |choice: Choice| match choice == opened.choice {
            true => opened.clone(),
            false => rows.open(choice).unwrap_or_else(|_| opened.clone()),
        };
        let background = uncut(&opened.choice, None);
        let earlier = self
            .earlier
            .as_ref()
            .filter(|it| it.background == background);
        let (scene, mut fails, background) = match earlier {
            Some(it) => (it.scene.clone(), it.tally.fails.clone(), background),
            None => {
                let all = wider(background);
                let fails = vec![0; all.catalog.len()];
                (Arc::new(Scene::new(all.catalog)), fails, all.choice)
            }
        };
        let mut keep = |bit: u8, holds: Option<&[bool]>| {
            let passes = |&row: &usize| holds.is_none_or(|holds| holds[row]);
            mark(&mut fails, bit, scene.catalog.rows().iter().map(passes));
        };
        for cut in Cut::ALL {
            let alone = uncut(&opened.choice, Some(cut));
            if earlier.map_or(background.clone(), |it| uncut(&it.opened.choice, Some(cut))) != alone
            {
                let holds = (alone != background).then(|| rows_of(&wider(alone).catalog));
                keep(cut.bit(), holds.as_deref());
            }
        }

        let covering = self
            .declustered
            .as_ref()
            .filter(|it| it.covers(&opened.catalog));
        let in_use = covering.filter(|_| self.wants_kept);
        keep(REMOVED, in_use.map(|it| it.rows()).transpose()?);
        Ok(Selected {
            kept: in_use.map(|it| it.open(&opened, &self.store)).transpose()?,
            is_declustered: covering.is_some(),
            tally: Tally::new(&scene, fails).into(),
            ranges: Cut::ALL.map(|cut| cut.range(&opened.choice.flags, &opened.catalog)),
            areas: Area::all_of(&opened.catalog.selection, scene.is_sky()),
            background,
            scene,
            opened,
        })
    }
}
