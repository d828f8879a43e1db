//! `#[derive(Core)]` and `#[derive(Ports)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Ident};

use crate::fields::{self, Field};

pub fn core(input: &DeriveInput) -> TokenStream {
    let (core, fields, group) = (&input.ident, fields::of(input), group(input));
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let clocks = fields.iter().filter(|field| field.is_public && is_clock(field));
    let clocks: Vec<&Ident> = clocks.map(|field| field.name).collect();
    let has_output_clock = clocks.len() > 1;
    let output_clock = clocks.iter().skip(1);
    quote! {
        #group

        impl #generics Core for #core #arguments #bounds {
            fn ports(&self) -> Vec<::spacefec_hdl::port::Port> {
                ::spacefec_hdl::port::Pins::listed(self, "", "")
            }

            fn has_output_clock(&self) -> bool {
                #has_output_clock
            }

            fn drive(&mut self, clock: Domain, pins: &[u128]) {
                #(self.#clocks.next = clock;)*
                ::spacefec_hdl::port::Pins::take(self, pins);
            }

            fn drive_output_clock(&mut self, _clock: Domain) {
                #(self.#output_clock.next = _clock;)*
            }

            fn sample(&self, pins: &mut [u128]) {
                ::spacefec_hdl::port::Pins::give(self, pins);
            }
        }
    }
}

pub fn group(input: &DeriveInput) -> TokenStream {
    let (group, mut ports) = (&input.ident, fields::of(input));
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    ports.retain(|field| field.is_public && !is_clock(field));
    let names: Vec<&Ident> = ports.iter().map(|field| field.name).collect();
    let listed = ports.iter().map(|field| {
        let (Field { name, about, .. }, text) = (field, field.name.to_string());
        let kinds = [("EventCount", quote!(Counter)), ("ModeInput", quote!(Mode))];
        let kind = kinds.iter().find(|(alias, _)| field.mentions(&[alias]));
        let kind = kind.map(|(_, kind)| quote!(.into_iter().map(|port| port.of_kind(Kind::#kind))));
        quote!(ports.extend(self.#name.listed(&joined(group, #text), #about)#kind);)
    });
    quote! {
        const _: () = {
            use ::spacefec_hdl::port::{Kind, Pins, Port, joined};

            impl #generics Pins for #group #arguments #bounds {
                fn listed(&self, group: &str, _: &str) -> Vec<Port> {
                    let mut ports: Vec<Port> = Vec::new();
                    #(#listed)*
                    ports
                }

                fn take<'a>(&mut self, pins: &'a [u128]) -> &'a [u128] {
                    #(let pins = self.#names.take(pins);)*
                    pins
                }

                fn give<'a>(&self, pins: &'a mut [u128]) -> &'a mut [u128] {
                    #(let pins = self.#names.give(pins);)*
                    pins
                }
            }
        };
    }
}

fn is_clock(field: &Field) -> bool {
    field.mentions(&["Domain"])
}
