import { serve } from "./serve.js";

// The entry of a thread that was given the URL of a module.
serve(async (url) => {
  const exported = (await import(/* @vite-ignore */ /* webpackIgnore: true */ url!)).default;
  // A module that was compiled to CommonJS has its default export one level down.
  return exported?.__esModule ? exported.default : exported;
});
