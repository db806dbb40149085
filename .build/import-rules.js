// The configuration of dependency-cruiser, for `npm run lint:cycles`.

/** What makes up `headgate`, from the bottom up. Each imports only itself and those before it. */
const ENGINE = [
  "core/helpers/",
  "core/diagnostics/",
  "core/buffers/",
  "core/protocol/",
  "core/interop/",
  "core/[^/]+$",
  "sources/",
  "operators/",
  "tasks/",
  "dispatch/",
  "sinks/",
  "web/",
];

const inOrder = ENGINE.map((layer, index) => ({
  name: "import-points-down",
  severity: "error",
  from: { path: `^src/${layer}` },
  to: { pathNot: `^src/(${ENGINE.slice(0, index + 1).join("|")})` },
}));

export default {
  forbidden: [
    ...inOrder,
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
