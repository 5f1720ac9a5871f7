//! Rows of glyphs: the penalty region under the chart of `V`, and the nodes beside the boundary.

use ratatui::layout::Rect;

use super::boundary::Role;
use super::scene::Scene;
use super::wording::node_list;
use crate::debugger::true_ranges;
use crate::problem::{Contact, Side};
use crate::tui::chart::{Frame, digit};
use crate::tui::lens::nearest_node;
use crate::tui::panel::{Panel, glyph_line};
use crate::tui::theme::{Ink, contact_glyph};

pub(super) const REGION_HEIGHT: u16 = 2;
pub(super) const NODES_HEIGHT: u16 = 3;
/// The nodes beside the boundary get as many columns each as lets this many show.
const NODES_SHOWN: usize = 11;

fn block(contact: Contact) -> char {
    if contact == Contact::Lower { '█' } else { '▀' }
}

/// The penalty indicator, column for column under the chart whose `frame` is given.
pub(super) fn region(scene: &Scene, area: Rect, frame: Option<Frame>) -> Panel {
    let contacts = scene.now.contacts();
    let title = match scene.now.upper_obstacle() {
        Some(_) if contacts.contains(&Some(Contact::Lower)) => {
            format!("penalty region: {} lower, {} upper", block(Contact::Lower), block(Contact::Upper))
        }
        Some(_) => format!("penalty region: {} upper", block(Contact::Upper)),
        None => {
            let nodes = node_list(&true_ranges(contacts.iter().map(Option::is_some)));
            format!("penalty region: {}", nodes.as_deref().unwrap_or("empty"))
        }
    };
    let Some(frame) = frame else { return Panel::prose(area, title, "") };
    let glyph = |contact: Option<Contact>| contact.map_or(('·', Ink::Plain), |on| (block(on), Ink::Given));
    let mut strip: Vec<_> = (0..frame.field.width.into())
        .map(|column| glyph(contacts[nearest_node(&scene.x, frame.x_at(column))]))
        .collect();
    for column in scene.now.boundaries().iter().filter_map(|boundary| frame.column_of(boundary.x)) {
        strip[column] = ('│', Ink::Strong);
    }
    // A contact that is too narrow for a column of its own, as at a kink, takes its boundary's.
    for contact in [Contact::Lower, Contact::Upper] {
        for nodes in true_ranges(contacts.iter().map(|on| *on == Some(contact))) {
            let [first, last] = [nodes.start, nodes.end - 1].map(|node| frame.column_of(scene.x[node]));
            let hidden =
                first.zip(last).filter(|&(first, last)| !strip[first..=last].contains(&glyph(Some(contact))));
            hidden.into_iter().for_each(|(first, last)| strip[first.midpoint(last)] = glyph(Some(contact)));
        }
    }
    Panel::strip(area, title, &frame, glyph_line(strip))
}

/// The nodes around the boundary, and under them each phase's boundary and the corrected rows.
pub(super) fn nodes(scene: &Scene, area: Rect) -> Panel {
    let Some((view, _, boundary)) = scene.last_boundary() else {
        return Panel::prose(
            area,
            "nodes",
            if scene.phases.is_empty() { "" } else { "There is no free boundary." },
        );
    };
    let width = usize::from(area.width.saturating_sub(1));
    let pitch = (width / NODES_SHOWN).max(2);
    let count = (width / pitch).min(scene.x.len());
    let before = if boundary.penalty_side == Side::Left { 2 } else { count.saturating_sub(3) };
    let first = boundary.edge_node.saturating_sub(before).min(scene.x.len() - count);

    let mut lines = [vec![(' ', Ink::Plain); width], vec![(' ', Ink::Plain); width]];
    let (contacts, corrections) = (view.contacts(), view.corrections());
    for (node, contact) in contacts.iter().enumerate().skip(first).take(count) {
        let column = (node - first) * pitch;
        lines[0][column] = Role::of(*contact, Some(&boundary), node).look();
        if corrections.iter().any(|correction| correction.row == node) {
            lines[1][column] = ('^', Ink::Phase(view.number()));
        }
    }
    // A boundary lies between two nodes, and later phases cover earlier ones.
    for phase in &scene.phases {
        let Some((_, boundary)) = scene.lens.boundary(phase) else { continue };
        let holds_it = |&i: &usize| (scene.x[i]..scene.x[i + 1]).contains(&boundary.x);
        let Some(left) = (first..(first + count).saturating_sub(1)).find(holds_it) else { continue };
        let along = (boundary.x - scene.x[left]) / (scene.x[left + 1] - scene.x[left]);
        let column = (left - first) * pitch + 1 + ((along * (pitch - 1) as f64) as usize).min(pitch - 2);
        lines[0][column] = ('│', Ink::Phase(phase.number()));
        lines[1][column] = (digit(phase.number()), Ink::Phase(phase.number()));
    }
    let contact = boundary.contact;
    let title =
        format!("nodes: {} {}  * fit  ^ corrected", contact_glyph(contact), scene.contact_name(contact));
    Panel::picture(area, title, lines.map(glyph_line).into())
}
