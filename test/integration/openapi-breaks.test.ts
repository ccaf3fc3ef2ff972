// The comparer that guards the released API, tried on breaks that are planted in the real document.
import { openApiDocument } from '@alidade/platform';
import { expect, test } from 'vitest';
import { openApiBreaks } from '../release/openapi-breaks.ts';

const PATHS = ['/v1/stations/{name}', '/v1/jobs', '/v1/uploads/{id}', '/v1/orbits/{id}/ephemeris'];
const whole = openApiDocument();
const OLD = { ...whole, paths: Object.fromEntries(PATHS.map((path) => [path, whole.paths[path]])) };

function breaksAfter(change) {
  const document = structuredClone(OLD);
  const { schemas } = document.components;
  const follow = (schema) => (schema.$ref ? schemas[schema.$ref.split('/').at(-1)] : schema);
  const json = ({ content }) => follow(content['application/json'].schema);
  const [stations, jobs, uploads, { get: ephemeris }] = PATHS.map((path) => document.paths[path]);
  change({
    ...{ paths: document.paths, stations, ephemeris, follow },
    parameter: (name) => ephemeris.parameters.find((each) => each.name === name),
    station: json(stations.put.requestBody),
    submission: json(jobs.post.requestBody),
    upload: json(uploads.get.responses[200]),
    propagate: schemas.OrbitPropagateInput,
    propagated: schemas.OrbitPropagateResult,
  });
  return openApiBreaks(OLD, document);
}

test.each([
  [/GET \/v1\/uploads\/{id}: it is removed/, (d) => delete d.paths['/v1/uploads/{id}']],
  [/PUT \/v1\/stations\/{name}: it is removed/, (d) => delete d.stations.put],
  [/higher role/, (d) => (d.ephemeris.description = 'Role: admin.')],
  [/query step: it is removed/, (d) => (d.parameter('step').name = 'stepS')],
  [/query step: it is required now/, (d) => (d.parameter('step').required = true)],
  [/query step: minimum is raised/, (d) => (d.parameter('step').schema.minimum = 1)],
  [/query step: it is no longer of the type number/, (d) => (d.parameter('step').schema.type = 'integer')],
  [/query format: the value csv is removed/, (d) => d.parameter('format').schema.enum.shift()],
  [/query format: its default has changed/, (d) => (d.parameter('format').schema.default = 'oem')],
  [/query start: pattern is new/, (d) => (d.parameter('start').schema.pattern = 'Z$')],
  [/query start: it takes only listed values/, (d) => (d.parameter('start').schema.enum = ['now'])],
  [/200: text\/csv is removed/, (d) => delete d.ephemeris.responses[200].content['text/csv']],
  [/201: it is removed/, (d) => delete d.stations.put.responses[201]],
  [/body.heightM: it is removed/, (d) => delete d.station.properties.heightM],
  [/body.heightM: maximum is lowered/, (d) => (d.station.properties.heightM.maximum = 100)],
  [/body.owner: it is required now/, (d) => d.station.required.push('owner')],
  [
    /body \(orbit.propagate\)/,
    (d) => (d.submission.oneOf = d.submission.oneOf.filter((job) => d.follow(job).title !== 'orbit.propagate')),
  ],
  [/\(orbit.propagate\).input.start: it is required now/, (d) => d.propagate.required.push('start')],
  [
    /input.manoeuvres\[\].*epoch: it is removed/,
    (d) => delete d.follow(d.follow(d.propagate.properties.manoeuvres).items).properties.epoch,
  ],
  [/result \(orbit.propagate\).orbit: it is removed/, (d) => delete d.propagated.properties.orbit],
  [
    /200.sha256: it may be missing now/,
    (d) => (d.upload.required = d.upload.required.filter((name) => name !== 'sha256')),
  ],
  [/200.bytes: it may now be of the type null/, (d) => (d.upload.properties.bytes.type = ['integer', 'null'])],
  [/200.kind: the value orbit is removed/, (d) => d.follow(d.upload.properties.kind).enum.shift()],
])('it finds %s', (cause, change) => {
  expect(breaksAfter(change)).toContainEqual(expect.stringMatching(cause));
});

test('it lets through what only adds, widens or rewords', () => {
  const breaks = breaksAfter((d) => {
    d.paths['/v1/new'] = d.stations;
    d.ephemeris.parameters.push({ name: 'more', in: 'query', schema: { type: 'string' } });
    d.ephemeris.summary = d.station.description = 'Other words';
    d.parameter('format').schema.enum.push('sp3');
    d.parameter('step').schema = { anyOf: [{ type: 'string' }, { ...d.parameter('step').schema, minimum: 0 }] };
    d.station.properties.owner = { type: 'string' };
    d.propagate.required.pop();
    d.submission.oneOf.reverse();
    d.upload.properties.more = { type: 'string' };
    d.upload.required.push('more');
    d.upload.properties.spacecraft = { type: 'string' };
  });
  expect(breaks).toEqual([]);
  expect(openApiBreaks(whole, whole)).toEqual([]);
});
