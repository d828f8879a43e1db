//! `#[derive(Packed)]`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Data, DataEnum, DeriveInput, Ident, Type};

use crate::fields;

pub fn derive(input: &DeriveInput) -> TokenStream {
    let name = &input.ident;
    let own =
        if let Data::Enum(data) = &input.data { of_enum(name, data) } else { of_struct(input) };
    quote! {
        #own

        impl<const N: usize> From<Word<N>> for #name {
            #[inline(always)]
            fn from(word: Word<N>) -> Self {
                Self::from_number(word.value())
            }
        }

        impl From<u128> for #name {
            #[inline(always)]
            fn from(number: u128) -> Self {
                Self::from_number(number)
            }
        }

        impl<const N: usize> From<#name> for Word<N> {
            #[inline(always)]
            fn from(value: #name) -> Self {
                Self::new(value.to_number())
            }
        }
    }
}

/// As in a `match`, the last state also takes the unused codes.
fn of_enum(name: &Ident, data: &DataEnum) -> TokenStream {
    let states = data.variants.iter().map(|variant| &variant.ident);
    let last = data.variants.len() - 1;
    quote! {
        impl Pin for #name {
            #[inline(always)]
            fn from_number(number: u128) -> Self {
                [#(Self::#states),*][(number as usize % (1 << Self::BITS)).min(#last)]
            }
            #[inline(always)]
            fn to_number(self) -> u128 {
                self as u128
            }
        }
    }
}

fn of_struct(input: &DeriveInput) -> TokenStream {
    let (name, fields) = (&input.ident, fields::of(input));
    let names: Vec<&Ident> = fields.iter().map(|field| field.name).collect();
    let types: Vec<&Type> = fields.iter().map(|field| field.ty).collect();
    let bits = |types: &[&Type]| quote!((0 #(+ <#types as Synth>::BITS)*));
    let offsets: Vec<TokenStream> = (0..types.len()).map(|field| bits(&types[..field])).collect();
    let total = bits(&types);
    let widths_of = names.iter().map(|name| format_ident!("get_my_width_{name}"));
    let offsets_of = names.iter().map(|name| format_ident!("get_my_offset_{name}"));
    quote! {
        // What `#[hdl_gen]` asks for `x.val().field` and `x.next.field`.
        #[doc(hidden)]
        #[allow(dead_code)]
        impl #name {
            #(pub fn #widths_of(&self) -> usize { <#types as Synth>::BITS })*
            #(pub fn #offsets_of(&self) -> usize { #offsets })*
        }

        impl Pin for #name {
            #[inline(always)]
            fn from_number(number: u128) -> Self {
                Self { #(#names: Pin::from_number(number >> #offsets)),* }
            }
            #[inline(always)]
            fn to_number(self) -> u128 {
                #(self.#names.to_number() << #offsets)|*
            }
        }

        impl Synth for #name {
            const BITS: usize = #total;
            fn descriptor() -> TypeDescriptor {
                let fields = [#((stringify!(#names), <#types as Synth>::descriptor())),*];
                ::spacefec_hdl::word::composite(stringify!(#name), fields.into())
            }
            fn vcd(self) -> VCDValue {
                Word::<128>::new(self.to_number()).vcd()
            }
            fn verilog(self) -> VerilogLiteral {
                self.to_number().into()
            }
        }
    }
}
