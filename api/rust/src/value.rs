//! Text, data and bytes.

use std::fmt::{self, Display, Write};

use crate::base64;

/// A payload, stored value, argument or result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Text(String),
    /// A number, boolean, null, list or map, as JSON; or bytes, as `b"<base64>"`.
    Data(String),
}

impl Value {
    /// A JSON string becomes text. The host checks the rest when it is used.
    pub fn from_json(json: &str) -> Value {
        match json.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(escaped) => Value::Text(unescape(escaped)),
            None => Value::Data(json.trim().to_owned()),
        }
    }

    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Value {
        Value::from_base64(&base64::encode(bytes.as_ref()))
    }

    pub(crate) fn from_base64(base64: &str) -> Value {
        Value::Data(format!("b\"{base64}\""))
    }

    /// `None` for text and for data.
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        base64::decode(self.base64()?)
    }

    /// Bytes are `b"<base64>"`, which the host takes anywhere in JSON.
    pub fn to_json(&self) -> String {
        match self {
            Value::Text(text) => quote(text),
            Value::Data(json) => json.clone(),
        }
    }

    /// Text as it is, data as JSON, and bytes as base64.
    pub fn as_str(&self) -> &str {
        self.base64().unwrap_or(self.raw())
    }

    pub(crate) fn raw(&self) -> &str {
        match self {
            Value::Text(text) | Value::Data(text) => text,
        }
    }

    pub fn as_f64(&self) -> Option<f64> {
        self.json()?.parse().ok()
    }

    pub fn as_bool(&self) -> Option<bool> {
        self.json()?.parse().ok()
    }

    /// The items of a list.
    pub fn as_list(&self) -> Option<Vec<Value>> {
        let inner = self.json()?.strip_prefix('[')?.strip_suffix(']')?;
        let (mut depth, mut quoted, mut escaped) = (0_i32, false, false);
        let ends_item = |character| {
            match character {
                _ if escaped => escaped = false,
                '\\' => escaped = true,
                '"' => quoted = !quoted,
                '[' | '{' if !quoted => depth += 1,
                ']' | '}' if !quoted => depth -= 1,
                _ => {}
            }
            character == ',' && depth == 0 && !quoted
        };
        Some(
            inner
                .split(ends_item)
                .filter(|item| !item.trim().is_empty())
                .map(Value::from_json)
                .collect(),
        )
    }

    fn json(&self) -> Option<&str> {
        matches!(self, Value::Data(_)).then(|| self.raw())
    }

    fn base64(&self) -> Option<&str> {
        self.json()?.strip_prefix("b\"")?.strip_suffix('"')
    }
}

fn quote(text: &str) -> String {
    let mut json = String::from('"');
    for character in text.chars() {
        let _ = match character {
            '"' | '\\' => write!(json, "\\{character}"),
            '\0'..='\x1f' => write!(json, "\\u{:04x}", character as u32),
            _ => json.write_char(character),
        };
    }
    json + "\""
}

fn unescape(escaped: &str) -> String {
    // In UTF-16, where two escapes can be one character.
    let mut units = escaped.encode_utf16();
    let mut text = Vec::new();
    while let Some(unit) = units.next() {
        let is_escape = unit == u16::from(b'\\');
        let next = if is_escape { units.next().unwrap_or(unit) } else { unit };
        text.push(match u8::try_from(next) {
            Ok(b'b') if is_escape => 8,
            Ok(b't') if is_escape => 9,
            Ok(b'n') if is_escape => 10,
            Ok(b'f') if is_escape => 12,
            Ok(b'r') if is_escape => 13,
            Ok(b'u') if is_escape => {
                let digits: Vec<u16> = units.by_ref().take(4).collect();
                u16::from_str_radix(&String::from_utf16_lossy(&digits), 16).unwrap_or(0xfffd)
            }
            _ => next,
        });
    }
    String::from_utf16_lossy(&text)
}

impl Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}

impl From<&Value> for Value {
    fn from(value: &Value) -> Value {
        value.clone()
    }
}

impl From<()> for Value {
    fn from((): ()) -> Value {
        Value::Data("null".to_owned())
    }
}

impl From<Vec<u8>> for Value {
    fn from(bytes: Vec<u8>) -> Value {
        Value::from_bytes(bytes)
    }
}

impl From<&[Value]> for Value {
    fn from(items: &[Value]) -> Value {
        Value::Data(format!("[{}]", items.iter().map(Value::to_json).collect::<Vec<_>>().join(",")))
    }
}

macro_rules! convert {
    ($variant:ident: $($source:ty),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Value {
                Value::$variant(value.to_string())
            }
        }
    )*};
}

convert!(Text: &str, String, &String);
convert!(Data: bool, i32, i64, u32, u64, usize, f64);
