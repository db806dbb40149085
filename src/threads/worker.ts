import { serve } from "./serve.js";

// The entry of a thread that was given the URL of a module.
serve(async (url) => (await import(/* @vite-ignore */ /* webpackIgnore: true */ url!)).default);
