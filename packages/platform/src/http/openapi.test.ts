import { JOB_SPECS, routes } from '@alidade/api';
import { openApiDocument } from '@alidade/platform';
import { createConfig, lintFromString } from '@redocly/openapi-core';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';

const document = openApiDocument();
const operations = Object.values(document.paths).flatMap((path) => Object.values(path));
const plain = (value) => JSON.parse(JSON.stringify(value));

test("it passes Redocly's recommended rules, with warnings taken as errors", async () => {
  // The project names no licence, so the document cannot.
  const rules = { 'info-license': 'off', 'info-license-strict': 'off' };
  const config = await createConfig({ extends: ['recommended'], rules });
  const problems = await lintFromString({ source: JSON.stringify(document), absoluteRef: '/openapi.json', config });
  expect(problems.map(({ ruleId, message, location }) => `${ruleId} at ${location[0].pointer}: ${message}`)).toEqual(
    [],
  );
});

test('each job type has an example that its schema accepts', () => {
  const { examples } = document.paths['/v1/jobs'].post.requestBody.content['application/json'];
  const ajv = new Ajv({ strict: false, code: { optimize: false } }).addSchema(document, 'api');
  const { mapping } = document.components.schemas.JobSubmission.discriminator;
  for (const { type } of JOB_SPECS) {
    expect(ajv.validate(`api${mapping[type]}`, examples[type].value), `${type}: ${ajv.errorsText()}`).toBe(true);
    expect(ajv.validate(`api${mapping[type]}`, { ...examples[type].value, input: { misspelt: 1 } })).toBe(false);
  }
});

test('with its references followed, it says what the routes are checked by', () => {
  const follow = (schema) => (schema.$ref ? document.components.schemas[schema.$ref.split('/').pop()] : schema);
  const rules = (schema) => {
    const { properties, items, oneOf, anyOf, discriminator, ...rest } = follow(schema);
    // Beside a discriminator, `type` and `required` only repeat what each variant says.
    for (const keyword of ['description', 'default', ...(discriminator ? ['type', 'required'] : [])])
      delete rest[keyword];
    const fields = Object.entries(properties ?? {}).map(([name, part]) => [name, rules(part)]);
    return [rest, fields, items && rules(items), oneOf?.map(rules), anyOf?.map(rules)];
  };
  expect(operations.map(({ operationId }) => operationId).sort()).toEqual(Object.keys(routes).sort());
  for (const { operationId, requestBody, responses } of operations) {
    const { body, response, statuses = [200] } = routes[operationId];
    for (const [inline, { content } = {}] of [
      [body, requestBody],
      [response, responses[statuses[0]]],
    ].filter(([schema]) => schema))
      expect(JSON.stringify(rules(content['application/json'].schema)), operationId).toBe(
        JSON.stringify(rules(plain(inline))),
      );
  }
});

test('what repeats is said once', () => {
  const text = JSON.stringify(document);
  expect(text.split('"thirdBodies":{').length - 1).toBe(1);
  expect(Object.keys(document.components.schemas)).toEqual(
    expect.arrayContaining(['Spacecraft', 'ForceModel', 'Orbit', 'OrbitDetermineInput', 'OrbitDetermineResult']),
  );
});
