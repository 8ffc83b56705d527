//! Starting the system's window, and what differs between systems.

use std::path::PathBuf;

use eframe::egui;

use super::App;
use super::picker::Picker;
use crate::cli::WindowRequest;
use crate::error::{Error, Result};

pub fn run(request: WindowRequest) -> Result<()> {
    let folders = directories::ProjectDirs::from("", "", "Sharpwave");
    let home = folders.map_or_else(|| PathBuf::from(".sharpwave"), |f| f.data_dir().to_owned());
    let create = |context: &eframe::CreationContext| {
        // The usual size is more than the screen of many laptops.
        context.egui_ctx.send_viewport_cmd(egui::ViewportCommand::Maximized(true));
        let app = App::new(&context.egui_ctx, home, Picker::native(), request);
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native("Sharpwave", options(), Box::new(create)).map_err(|error| {
        let error = failure(&error);
        if !has_standard_error() {
            show_message_box(&error);
        }
        error
    })
}

fn options() -> eframe::NativeOptions {
    let (rgba, side) = crate::report::raster::icon().unwrap_or_default();
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("sharpwave")
        .with_icon(egui::IconData { rgba, width: side, height: side })
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([1000.0, 600.0]);
    eframe::NativeOptions {
        viewport,
        // The default menu takes Cmd+H, and its Cmd+Q quits without the question about unsaved work.
        #[cfg(target_os = "macos")]
        event_loop_builder: Some(Box::new(|builder| {
            use winit::platform::macos::EventLoopBuilderExtMacOS;
            builder.with_default_menu(false);
        })),
        ..Default::default()
    }
}

fn failure(error: &eframe::Error) -> Error {
    let text = error.to_string();
    if text.contains("Exit Failure") {
        return Error::Failed("lost the connection to the display".into());
    }
    // The cause starts with a place in another library's source.
    let cause = text.rsplit(": ").next().unwrap_or(&text).trim_end_matches('.');
    let advice = if cfg!(target_os = "linux") {
        "Over SSH, connect with -X. Without a usable GPU, set LIBGL_ALWAYS_SOFTWARE=1"
    } else {
        "Update the graphics driver. A remote desktop or a virtual machine may have no OpenGL"
    };
    Error::Failed(format!(
        "cannot open a window: {cause}. The window needs a display with OpenGL 2.1. {advice}. The \
         subcommands work without a display; see sharpwave --help"
    ))
}

/// A program that was started by a double click on Windows has nowhere to print.
fn has_standard_error() -> bool {
    #[cfg(windows)]
    return !std::os::windows::io::AsRawHandle::as_raw_handle(&std::io::stderr()).is_null();
    #[cfg(not(windows))]
    true
}

fn show_message_box(error: &Error) {
    rfd::MessageDialog::new()
        .set_level(rfd::MessageLevel::Error)
        .set_title("Sharpwave")
        .set_description(format!("Sharpwave {error}."))
        .show();
}
