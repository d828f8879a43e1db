//! `#[derive(Parts)]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{DeriveInput, FieldValue, Ident, Token, bracketed};

use crate::fields::{self, Field};

pub fn derive(input: &DeriveInput) -> TokenStream {
    let (block, fields) = (&input.ident, fields::of(input));
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let is_wires = |field: &&Field| field.is_public || field.mentions(&["Signal", "Constant"]);
    let parts = fields.iter().filter(|field| !is_wires(field)).map(|field| field.name);
    let is_clocked = fields.iter().any(|field| field.name == "clock");
    let follow = is_clocked.then(|| quote!(self.clock.next = clock;));
    let lead = is_clocked.then(
        || quote!(#(::spacefec_hdl::scope::Part::follow(&mut self.#parts, self.clock.val());)*),
    );
    let members = fields.iter().map(|field| {
        let (Field { name, about, .. }, text) = (field, field.name.to_string());
        let kind = if is_wires(&field) { quote!(Wires) } else { quote!(Part) };
        quote!((#text, #about, ::spacefec_hdl::scope::Member::#kind(&self.#name)))
    });
    // An empty `Vec` is a choice, which the constructor must state.
    let optional = fields.iter().filter(|field| !field.mentions(&["Vec"])).map(|field| field.name);
    let (text, about) = (block.to_string(), fields::doc_comment(&input.attrs));
    quote! {
        impl #generics #block #arguments #bounds {
            // `LogicBlock` calls `self.update()`, which finds this method ahead of the trait's.
            fn update(&mut self) {
                #lead
                Logic::update(self);
            }
        }

        impl #generics ::spacefec_hdl::scope::Part for #block #arguments #bounds {
            #[inline(always)]
            #[allow(unused_variables)]
            fn follow(&mut self, clock: Domain) {
                #follow
            }

            fn describe(&self) -> Vec<::spacefec_hdl::scope::Scope> {
                let origin = ::spacefec_hdl::scope::Origin::new(#text, #about, file!());
                vec![::spacefec_hdl::scope::Scope::block(origin, self.hdl(), &[#(#members),*])]
            }
        }

        #[allow(unused_macros)]
        macro_rules! #block {
            ($($given:tt)*) => { ::spacefec_hdl::with_defaults!([#(#optional)*] $($given)*) };
        }
    }
}

/// The fields that may be left out, and those that are given.
pub struct Literal {
    optional: Vec<Ident>,
    given: Punctuated<FieldValue, Token![,]>,
}

impl Parse for Literal {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let (names, mut optional);
        bracketed!(names in input);
        optional = Vec::new();
        while !names.is_empty() {
            optional.push(names.parse()?);
        }
        Ok(Self { optional, given: Punctuated::parse_terminated(input)? })
    }
}

impl Literal {
    pub fn completed(&self) -> TokenStream {
        let is_given = |name: &&Ident| {
            self.given.iter().any(|field| **name == field.member.to_token_stream().to_string())
        };
        let (missing, given) = (self.optional.iter().filter(|name| !is_given(name)), &self.given);
        quote!(Self { #(#missing: Default::default(),)* #given })
    }
}
