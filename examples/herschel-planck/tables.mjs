// Writes the tables of Hechler and Yáñez 2006 beside Alidade's figures, as Markdown, through the REST API alone.
//
//   ALIDADE_TOKEN=<an admin's token> node examples/herschel-planck/tables.mjs [part…] > tables.md
//
// ALIDADE_URL names the instance. The script adds spacecraft and stations to it, so use one that is for trials.
import { connect } from './client.mjs';
import { designTables, launchWindowTable } from './design-tables.mjs';
import { navigationTables } from './navigation-tables.mjs';

const PARTS = { design: designTables, 'launch-window': launchWindowTable, navigation: navigationTables };

const { ALIDADE_URL = 'http://127.0.0.1:8080', ALIDADE_TOKEN } = process.env;
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!ALIDADE_TOKEN || !chosen.every((part) => Object.hasOwn(PARTS, part))) {
  console.error(`usage: ALIDADE_TOKEN=<token> node tables.mjs [${Object.keys(PARTS).join('] [')}]`);
  process.exit(2);
}

const api = connect(ALIDADE_URL, ALIDADE_TOKEN);
console.log("# Herschel and Planck\n\nThe report's figures are in brackets.\n");
for (const part of chosen) for await (const text of PARTS[part](api)) console.log(text);
