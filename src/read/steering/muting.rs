//! With `names=focus`, only the stations in a focus or on the route have names and callouts.

use typed_index_collections::ti_vec;

use super::SteeringReader;
use crate::diagnostic::Diagnostic;
use crate::read::document::Role;

impl SteeringReader<'_, '_> {
    /// Comes after the focus and the route have been read.
    pub(super) fn read_muting(&mut self) {
        let (drawing, steering) = (self.drawing, &mut self.steering);
        let layers = [Role::Stations, Role::Focus, Role::Route]
            .into_iter()
            .flat_map(|role| drawing.layers(role));
        let objects = layers
            .flat_map(|layer| layer.descendants())
            .filter(|&object| !drawing.is_left_out(object));
        if objects
            .filter_map(|object| drawing.own_options(object)?.names)
            .last()
            .or(drawing.settings.names)
            != Some(true)
        {
            return;
        }
        let in_focus =
            steering.lenses.iter().flat_map(|lens| &lens.stations).map(|&(station, _)| station);
        let on_route = steering.route.iter().flat_map(|route| route.stations.iter().copied());
        let mut muted = ti_vec![true; self.sketch.stations.len()];
        in_focus.chain(on_route).for_each(|station| muted[station] = false);
        match muted.contains(&false) {
            true => steering.muted = muted,
            false => self.warnings.push(Diagnostic::new(
                "idle-option",
                "names=focus does nothing, since the map has neither a focus nor a route",
                "Draw a shape in Focus or put markers in Route, or delete the option.",
            )),
        }
    }
}
