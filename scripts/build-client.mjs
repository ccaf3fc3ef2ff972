// Builds `alidade/client` into dist/client/, after build.mjs. Its types are generated from the OpenAPI document of that
// build. This takes seconds, so it is a step of npm's `prepare` and not of every start.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import openapiTypeScript, { astToString } from 'openapi-typescript';
import ts from 'typescript';

const root = fileURLToPath(new URL('..', import.meta.url));
const [sources, output] = [`${root}packages/api/src/client`, `${root}dist/client`];

await build({
  entryPoints: [`${sources}/index.ts`],
  outdir: output,
  bundle: true,
  format: 'esm',
  platform: 'neutral',
  target: 'es2022',
  external: ['openapi-fetch'],
  logLevel: 'warning',
});

for (const name of ['index', 'errors', 'types']) {
  const { outputText, diagnostics } = ts.transpileDeclaration(readFileSync(`${sources}/${name}.ts`, 'utf8'), {});
  if (diagnostics.length > 0)
    throw new Error(`${name}.ts: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, '\n')}`);
  writeFileSync(`${output}/${name}.d.ts`, outputText.replace(/(from '\.\/\w+)\.ts'/g, "$1.js'"));
}

const document = JSON.parse(
  execFileSync(process.execPath, [`${root}dist/alidade.js`, 'openapi'], { encoding: 'utf8', maxBuffer: Infinity }),
);
const schema = (name) => {
  if (!(name in document.components.schemas)) throw new Error(`the OpenAPI document has no schema ${name}`);
  return `components["schemas"]["${name}"]`;
};
const jobs = Object.entries(document.components.schemas.JobSubmission.discriminator.mapping).map(([type, request]) => {
  const name = /(\w+)Request$/.exec(request)[1];
  return `    "${type}": { input: ${schema(`${name}Input`)}; result: ${schema(`${name}Result`)} };\n`;
});
// A field with a default may be left out, and a vector has exactly its length.
const types = await openapiTypeScript(document, { defaultNonNullable: false, arrayLength: true, silent: true });
writeFileSync(`${output}/schema.d.ts`, `${astToString(types)}export interface jobs {\n${jobs.join('')}}\n`);
