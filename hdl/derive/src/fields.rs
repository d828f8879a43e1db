//! What the derives need to know of a struct.

use quote::ToTokens;
use syn::{Attribute, Data, DeriveInput, Ident, Lit, Meta, Type, Visibility};

pub struct Field<'a> {
    pub name: &'a Ident,
    pub ty: &'a Type,
    pub about: String,
    pub is_public: bool,
}

impl Field<'_> {
    /// Whether its type names one of these.
    pub fn mentions(&self, types: &[&str]) -> bool {
        let text = self.ty.to_token_stream().to_string();
        text.split(|letter: char| !letter.is_alphanumeric()).any(|word| types.contains(&word))
    }
}

/// The fields that are hardware. As in rust-hdl, one whose name starts with `_` is plain Rust.
pub fn of(input: &DeriveInput) -> Vec<Field<'_>> {
    let Data::Struct(data) = &input.data else { panic!("{} must be a struct", input.ident) };
    let fields = data.fields.iter().map(|field| Field {
        name: field.ident.as_ref().expect("fields have names"),
        ty: &field.ty,
        about: doc_comment(&field.attrs),
        is_public: !matches!(field.vis, Visibility::Inherited),
    });
    fields.filter(|field| !field.name.to_string().starts_with('_')).collect()
}

pub fn doc_comment(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match attribute.parse_meta().ok()? {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match pair.lit {
            Lit::Str(text) => Some(text.value().replacen(' ', "", 1)),
            _ => None,
        },
        _ => None,
    };
    attributes.iter().filter_map(line).collect::<Vec<String>>().join("\n")
}
