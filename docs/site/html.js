import { JSX } from "typedoc";

export const h = JSX.createElement;

export const fragment = (...children) => h(JSX.Fragment, null, ...children);

export const raw = (html) => h(JSX.Raw, { html });
