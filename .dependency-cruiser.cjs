/** What each package may import. Services may import any of these, and only `cli` may import services. */
const LAYERS = {
  errors: [],
  math: ['errors'],
  astro: ['errors', 'math'],
  trajectory: ['errors', 'math', 'astro'],
  guidance: ['errors', 'math', 'astro', 'trajectory'],
  attitude: ['errors', 'math', 'astro'],
  formats: ['errors', 'math', 'astro', 'trajectory'],
  simulator: ['errors', 'math', 'astro', 'trajectory', 'guidance', 'attitude', 'formats'],
  api: ['errors', 'astro'],
  console: ['api', 'attitude'],
  store: ['errors', 'astro'],
  platform: ['errors', 'astro', 'formats', 'api', 'store'],
  inputs: ['errors', 'math', 'astro', 'trajectory', 'attitude', 'formats', 'api', 'store', 'platform'],
};
const PURE = '^packages/(errors|math|astro|trajectory|guidance|attitude|formats|simulator)/';

module.exports = {
  forbidden: [
    { name: 'no-cycles', from: {}, to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } } },
    { name: 'no-unresolved', from: {}, to: { couldNotResolve: true } },
    ...Object.entries(LAYERS).map(([name, allowed]) => ({
      name: `${name}-layer`,
      from: { path: `^packages/${name}/` },
      to: { path: '^(packages|services)/', pathNot: `^packages/(${[name, ...allowed].join('|')})/` },
    })),
    {
      name: 'services-apart',
      from: { path: '^services/([^/]+)/' },
      to: { path: '^(services/|packages/cli/)', pathNot: '^services/$1/' },
    },
    {
      name: 'science-is-pure',
      from: { path: PURE },
      to: { pathNot: '^packages/|node_modules/(saxes|csv-parse|h5wasm|hyparquet-writer|fft\\.js|satellite\\.js)/' },
    },
    { name: 'sql-in-the-store', from: { pathNot: '^packages/store/' }, to: { path: 'node_modules/(pg|@types/pg)/' } },
  ].map((rule) => ({ severity: 'error', ...rule })),
  options: {
    exclude: '\\.test\\.ts$',
    doNotFollow: 'node_modules',
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
