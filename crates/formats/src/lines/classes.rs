//! Lists of vertices with their classes, which label propagation starts from.

use std::borrow::Cow;
use std::collections::BTreeMap;

use hypersparsify_engine::Vertex;

use super::word::careful_word;
use crate::text::{Text, is_blank};
use crate::{Error, Label, Labels};

pub(crate) fn read_classes(
    mut text: Text,
    vertices: &Labels,
) -> Result<(Vec<(Vertex, u32)>, Labels), Error> {
    let mut classes = Labels::new();
    let mut fixed = BTreeMap::new();
    text.each_line(|_, line| {
        let line = format!("{line}\n");
        let words = words(&line)?;
        let (key, class) =
            match &words[..] {
                [] => return Ok(()),
                [key, class] => (key, class),
                _ => return Err(
                    "expected a vertex and its class; put a label with a space in double quotes"
                        .into(),
                ),
            };
        let label = Label::from_key(key);
        let Some(vertex) = vertices.find_alike(label) else {
            let header =
                fixed.is_empty() && ["vertex", "node"].contains(&key.to_lowercase().as_str());
            return if header {
                Ok(())
            } else {
                Err(format!("the hypergraph has no vertex {label}"))
            };
        };
        let class = classes.intern_key(class);
        match fixed.insert(vertex, class) {
            Some(earlier) if earlier != class => {
                Err(format!("the vertex {label} already has another class"))
            }
            _ => Ok(()),
        }
    })?;
    Ok((fixed.into_iter().collect(), classes))
}

fn words(mut line: &str) -> Result<Vec<Cow<'_, str>>, String> {
    let mut words = Vec::new();
    loop {
        line = line.trim_start_matches(|next| is_blank(next) || next == ',');
        if line.is_empty() || line.starts_with('#') {
            return Ok(words);
        }
        let (key, length) = careful_word("", line, false)?;
        words.push(key);
        line = &line[length..];
    }
}
