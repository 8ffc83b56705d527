//! Pixels: a picture inside a figure, and a whole figure as PNG.

use base64::Engine;
use resvg::{tiny_skia, usvg};

use crate::error::{Error, Result};

pub const FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-Regular.otf");
const DOTS_PER_INCH: f32 = 600.0;

/// A perceptually uniform map from 0..=255: viridis for power, magma for wavelet amplitude.
pub fn colour_map(wavelet: bool) -> [[u8; 3]; 256] {
    let gradient = if wavelet { colorous::MAGMA } else { colorous::VIRIDIS };
    std::array::from_fn(|index| gradient.eval_rational(index, 256).into_array())
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::Failed(format!("The figure could not be drawn: {error}"))
}

fn encode(rgba: &[u8], width: u32, height: u32) -> Result<Vec<u8>> {
    let (mut bytes, per_metre) = (Vec::new(), (DOTS_PER_INCH / 0.0254).round() as u32);
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    encoder.write_header().and_then(|mut writer| writer.write_image_data(rgba)).map_err(failed)?;
    Ok(bytes)
}

/// Values from 0 to 1, row by row from the bottom, as an address that holds their picture.
pub fn data_url(shares: &[f64], columns: usize, wavelet: bool) -> Result<String> {
    let map = colour_map(wavelet);
    let pixel = |share: &f64| {
        let [red, green, blue] = map[usize::from((share * 255.0) as u8)];
        [red, green, blue, if share.is_nan() { 0 } else { 255 }]
    };
    let rgba: Vec<u8> = shares.chunks(columns).rev().flatten().flat_map(pixel).collect();
    let png = encode(&rgba, columns as u32, (shares.len() / columns) as u32)?;
    Ok(format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(png)))
}

/// The program's icon as RGBA, with the length of its side.
pub fn icon() -> Option<(Vec<u8>, u32)> {
    let svg = include_str!("../../assets/sharpwave.svg");
    let tree =
        usvg::Tree::from_str(svg, &usvg::Options::default(), &usvg::Resolvers::default()).ok()?;
    let side = tree.size().to_int_size().width();
    let mut pixmap = tiny_skia::Pixmap::new(side, side)?;
    resvg::render(&tree, tiny_skia::Transform::identity(), &mut pixmap.as_mut());
    Some((pixmap.take_demultiplied(), side))
}

pub fn png(svg: &str) -> Result<Vec<u8>> {
    let options = usvg::Options { dpi: DOTS_PER_INCH, ..usvg::Options::default() };
    let fonts = usvg::FontdbResolver::new(|| {
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(FONT.into());
        // The system's fonts draw labels in scripts that the built-in font lacks.
        fonts.load_system_fonts();
        fonts
    });
    let resolvers = usvg::Resolvers { font: &fonts, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(svg, &options, &resolvers).map_err(failed)?;
    let size = tree.size().to_int_size();
    let mut pixmap = tiny_skia::Pixmap::new(size.width(), size.height())
        .ok_or_else(|| failed("it has no size"))?;
    pixmap.fill(tiny_skia::Color::WHITE);
    resvg::render(&tree, tiny_skia::Transform::identity(), &mut pixmap.as_mut());
    encode(pixmap.data(), size.width(), size.height())
}
