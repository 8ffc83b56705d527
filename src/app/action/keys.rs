//! From key presses to actions.

use eframe::egui::{Context, Event, Key, KeyboardShortcut, Modifiers, Popup};

use super::Action;

fn matches(shortcut: &KeyboardShortcut, key: Key, modifiers: Modifiers) -> bool {
    // Which symbols and digits need Shift depends on the keyboard, so it means nothing with those.
    let minds_shift = matches!(key.name().as_bytes(), [b'A'..=b'Z'])
        || matches!(key, Key::ArrowLeft | Key::ArrowRight);
    shortcut.logical_key == key
        && !modifiers.alt
        && shortcut.modifiers.command == modifiers.command
        && (!minds_shift || shortcut.modifiers.shift == modifiers.shift)
}

/// Removes this frame's presses of action keys from the input, in order.
pub fn take_pressed(context: &Context) -> Vec<Action> {
    if context.text_edit_focused() || Popup::is_any_open(context) {
        return Vec::new();
    }
    // A widget that was reached with Tab keeps the keys that work it.
    let widget_keys =
        [Key::Enter, Key::Space, Key::ArrowLeft, Key::ArrowRight, Key::ArrowUp, Key::ArrowDown];
    let widget_has_focus = context.memory(|memory| memory.focused().is_some());
    let mut actions = Vec::new();
    context.input_mut(|input| {
        input.events.retain(|event| {
            let &Event::Key { key, pressed: true, repeat, modifiers, .. } = event else {
                return true;
            };
            let action = Action::all()
                .find(|action| {
                    action.keys().iter().any(|shortcut| matches(shortcut, key, modifiers))
                })
                .filter(|_| !(widget_has_focus && widget_keys.contains(&key)));
            actions.extend(action.filter(|action| !repeat || action.repeats()));
            action.is_none()
        });
    });
    actions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_means_two_things() {
        for action in Action::all() {
            for KeyboardShortcut { modifiers, logical_key } in action.keys() {
                let meant = |other: &Action| {
                    other.keys().iter().any(|s| matches(s, logical_key, modifiers))
                };
                assert_eq!(Action::all().filter(meant).collect::<Vec<_>>(), [action]);
            }
        }
    }
}
