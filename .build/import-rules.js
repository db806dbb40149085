// The configuration of dependency-cruiser, for `npm run lint:cycles`.
export default {
  forbidden: [
    { name: "no-import-cycle", severity: "error", from: {}, to: { circular: true } },
    {
      name: "library-needs-no-command",
      severity: "error",
      from: { pathNot: "^src/cli/" },
      to: { path: "^src/cli/" },
    },
  ],
  options: {
    // Counts the imports that only bring types.
    tsPreCompilationDeps: true,
    includeOnly: "^src/",
  },
};
