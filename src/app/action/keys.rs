//! From key presses to actions.

use eframe::egui::{Context, Event, Key, KeyboardShortcut, Modifiers, Popup};

use super::Action;
use super::catalogue::{Menu, rows};
use super::description::DIGITS;

fn matches(shortcut: &KeyboardShortcut, key: Key, modifiers: Modifiers) -> bool {
    // Keyboards differ in which symbols and digits need Shift, so Shift is ignored with those keys.
    let minds_shift = matches!(key.name().as_bytes(), [b'A'..=b'Z'])
        || matches!(key, Key::ArrowLeft | Key::ArrowRight);
    // Many Mac keyboards type brackets with Option, which arrives as Alt.
    let minds_alt = !matches!(key, Key::OpenBracket | Key::CloseBracket);
    shortcut.logical_key == key
        && !(minds_alt && modifiers.alt)
        && shortcut.modifiers.command == modifiers.command
        && (!minds_shift || shortcut.modifiers.shift == modifiers.shift)
}

/// With Shift held, a digit key types a symbol, so it is known by its place on the keyboard.
/// `typed` is the text of this frame. Some keyboards need Shift to type the digit itself.
fn shifted_digit(physical_key: Option<Key>, modifiers: Modifiers, typed: &str) -> Option<usize> {
    let digit = DIGITS.iter().position(|&key| Some(key) == physical_key)?;
    let is_shift_alone = modifiers.shift && !modifiers.alt && !modifiers.command;
    (is_shift_alone && !typed.contains(&digit.to_string())).then_some(digit)
}

/// Without Shift, the digit keys of French, Belgian and Czech keyboards type symbols. They are read
/// as digits by their place. Brackets stay, since many keyboards type them with AltGr and a digit.
fn by_place(key: Key, physical_key: Option<Key>, modifiers: Modifiers) -> Key {
    let is_symbol = matches!(key, Key::Quote | Key::Minus | Key::Exclamationmark | Key::Plus);
    match physical_key {
        Some(digit) if DIGITS.contains(&digit) && is_symbol && modifiers.is_none() => digit,
        _ => key,
    }
}

fn action_of(
    menus: &[Menu],
    key: Key,
    physical_key: Option<Key>,
    modifiers: Modifiers,
    typed: &str,
) -> Option<Action> {
    let key = by_place(key, physical_key, modifiers);
    let row = rows(menus).find(|(_, description)| {
        description.keys.iter().any(|shortcut| matches(shortcut, key, modifiers))
    });
    let by_name = row.map(|(action, _)| *action);
    if matches!(by_name, None | Some(Action::Digit(_)))
        && let Some(digit) = shifted_digit(physical_key.or(Some(key)), modifiers, typed)
    {
        return Some(Action::DigitOnAllChannels(digit));
    }
    by_name
}

/// Removes this frame's presses of action keys from the input, in order.
pub fn take_pressed(context: &Context, menus: &[Menu]) -> Vec<Action> {
    if context.text_edit_focused() || Popup::is_any_open(context) {
        return Vec::new();
    }
    // A widget that was reached with Tab keeps the keys that work it.
    let widget_keys =
        [Key::Enter, Key::Space, Key::ArrowLeft, Key::ArrowRight, Key::ArrowUp, Key::ArrowDown];
    let widget_has_focus = context.memory(|memory| memory.focused().is_some());
    let mut actions = Vec::new();
    context.input_mut(|input| {
        let texts = input.events.iter().filter_map(|event| {
            if let Event::Text(text) = event { Some(text.as_str()) } else { None }
        });
        let typed: String = texts.collect();
        input.events.retain(|event| {
            let &Event::Key { key, physical_key, pressed: true, repeat, modifiers } = event else {
                return true;
            };
            if widget_has_focus && widget_keys.contains(&key) {
                return true;
            }
            let Some(action) = action_of(menus, key, physical_key, modifiers, &typed) else {
                return true;
            };
            if !repeat || action.description().repeats {
                actions.push(action);
            }
            false
        });
    });
    actions
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::action::menus;
    use crate::app::timeline::optional_panes;

    #[test]
    fn no_key_means_two_things() {
        let menus = menus(&optional_panes());
        for (action, description) in rows(&menus) {
            for &KeyboardShortcut { modifiers, logical_key } in &description.keys {
                let meant = rows(&menus).filter(|(_, other)| {
                    other.keys.iter().any(|shortcut| matches(shortcut, logical_key, modifiers))
                });
                assert_eq!(meant.map(|(other, _)| other).collect::<Vec<_>>(), [action]);
            }
        }
    }

    #[test]
    fn the_digit_keys_of_a_french_keyboard_give_labels_without_shift() {
        let menus = menus(&[]);
        let plain = |key, place, typed| action_of(&menus, key, Some(place), Modifiers::NONE, typed);
        assert_eq!(plain(Key::Quote, Key::Num4, "'"), Some(Action::Digit(4)));
        assert_eq!(plain(Key::Minus, Key::Num6, "-"), Some(Action::Digit(6)));
        assert_eq!(plain(Key::Minus, Key::Minus, "-"), Some(Action::GainDown));
        assert!(matches!(plain(Key::ArrowLeft, Key::Num4, ""), Some(Action::Step(_))));
        assert!(matches!(plain(Key::OpenBracket, Key::Num5, "["), Some(Action::Pace(_))));
    }

    #[test]
    fn brackets_that_are_typed_with_option_work_as_brackets() {
        let menus = menus(&[]);
        for (key, place) in [(Key::OpenBracket, Key::Num5), (Key::CloseBracket, Key::Num6)] {
            let plain = action_of(&menus, key, Some(key), Modifiers::NONE, "");
            assert!(plain.is_some());
            // A German Mac needs Option, and a French one needs Shift too.
            for modifiers in [Modifiers::ALT, Modifiers::ALT | Modifiers::SHIFT] {
                assert_eq!(action_of(&menus, key, Some(place), modifiers, ""), plain);
            }
        }
        assert_eq!(action_of(&menus, Key::Num5, Some(Key::Num5), Modifiers::ALT, ""), None);
    }

    #[test]
    fn shift_with_a_digit_key_means_all_channels_whatever_it_types() {
        let menus = menus(&[]);
        let shifted =
            |key, place, typed| action_of(&menus, key, Some(place), Modifiers::SHIFT, typed);
        assert_eq!(
            shifted(Key::Exclamationmark, Key::Num1, "!"),
            Some(Action::DigitOnAllChannels(1))
        );
        assert_eq!(shifted(Key::Num2, Key::Num2, "@"), Some(Action::DigitOnAllChannels(2)));
        // A French keyboard types its digits with Shift, and a Swiss one its plus sign.
        assert_eq!(shifted(Key::Num2, Key::Num2, "2"), Some(Action::Digit(2)));
        assert_eq!(shifted(Key::Plus, Key::Num1, "+"), Some(Action::GainUp));
    }
}
