//! Drawing one trace.

use eframe::egui::{
    Color32, ColorImage, Context, Id, Mesh, Painter, Pos2, Shape, TextureHandle, TextureId,
    TextureOptions, pos2,
};
use eframe::epaint::Vertex;

use super::axes::Plot;
use crate::analysis::display::lines::Line;

/// Draws a line whose points may lie closer than a pixel, or far enough apart to show as dots.
pub fn draw_line(
    painter: &Painter,
    plot: Plot,
    line: &Line,
    y: impl Fn(f64) -> f32,
    colour: Color32,
) {
    for part in &line.parts {
        let points: Vec<Pos2> =
            part.iter().map(|&(time_s, value)| pos2(plot.x(time_s), y(value))).collect();
        let (Some(first), Some(last)) = (points.first(), points.last()) else { continue };
        let spacing = (last.x - first.x) / points.len() as f32;
        if spacing > 7.0 || points.len() == 1 {
            painter.extend(points.iter().map(|&point| Shape::circle_filled(point, 2.0, colour)));
        }
        painter.add(ribbon(painter, &points, colour));
    }
}

/// A line one point wide as a soft-edged strip for each segment. A mitred path thins out or grows
/// spurs at the hairpin turns of a dense trace, which would misstate a spike's height.
fn ribbon(painter: &Painter, points: &[Pos2], colour: Color32) -> Mesh {
    let reach = 0.5 + 0.6 / painter.pixels_per_point();
    // The centres of the first and the last of the three texels.
    let (left, right) = (pos2(1.0 / 6.0, 0.5), pos2(5.0 / 6.0, 0.5));
    let corners = |pair: &[Pos2]| {
        let along = pair[1] - pair[0];
        let side = along.rot90() * (reach / along.length_sq().sqrt().max(1e-6));
        let corner = |pos, uv| Vertex { pos, uv, color: colour };
        [
            corner(pair[0] - side, left),
            corner(pair[0] + side, right),
            corner(pair[1] - side, left),
            corner(pair[1] + side, right),
        ]
    };
    let vertices = points.windows(2).map(corners).collect::<Vec<_>>().into_flattened();
    let triangles = |first| [first, first + 1, first + 2, first + 1, first + 2, first + 3];
    let indices = (0..vertices.len() as u32 / 4).map(|segment| triangles(4 * segment));
    Mesh {
        indices: indices.collect::<Vec<_>>().into_flattened(),
        vertices,
        texture_id: soft_edges(painter.ctx()),
    }
}

/// The fade across a strip. Vertices down its middle would do the same with twice the triangles.
fn soft_edges(context: &Context) -> TextureId {
    let id = Id::unique("soft edges");
    if let Some(handle) = context.data(|data| data.get_temp::<TextureHandle>(id)) {
        return handle.id();
    }
    let texels = vec![Color32::TRANSPARENT, Color32::WHITE, Color32::TRANSPARENT];
    let handle =
        context.load_texture("soft edges", ColorImage::new([3, 1], texels), TextureOptions::LINEAR);
    let texture = handle.id();
    context.data_mut(|data| data.insert_temp(id, handle));
    texture
}
