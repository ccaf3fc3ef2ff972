import { ARCSEC, DEGREE, mat3, quat, rms, vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { dataTable, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const ENU_TO_NED = [Math.SQRT1_2, Math.SQRT1_2, 0, 0];
const vector = (row, name) => ['x', 'y', 'z'].map((axis) => Number(row[`${name}_${axis}`]));
const mean = (vectors) =>
  vec3.scale(
    vectors.reduce((a, b) => vec3.add(a, b)),
    1 / vectors.length,
  );
const rotate = (q, v) => mat3.apply(quat.toMatrix(q), v);

const rows = dataTable('attitude-real/imu-broad/02_undisturbed_slow_rotation_B.csv.gz').map((row) => ({
  t: Number(row.t_s),
  moves: row.movement === '1',
  force: vector(row, 'acc'),
  field: vec3.scale(vector(row, 'mag'), 1000),
  truth: quat.multiply(ENU_TO_NED, quat.normalise([...vector(row, 'q'), Number(row.q_w)])),
}));
const atRest = rows.filter(({ t, truth }) => t >= 5 && t <= 30 && !Number.isNaN(truth[0]));
const truth = quat.turn(atRest[0].truth, mean(atRest.map((row) => quat.difference(atRest[0].truth, row.truth))));

// The recording names no site. Its sizes and dip come from the later, moving part, and north is the optical frame's.
const [force, field] = ['force', 'field'].map((name) =>
  mean(rows.filter((row) => row.moves).map((row) => rotate(row.truth, row[name]))),
);
const horizontal = Math.hypot(field[0], field[1]);
const site = {
  gravityMps2: vec3.norm(force),
  fieldNt: vec3.norm(field),
  declinationDeg: 0,
  inclinationDeg: Math.atan2(field[2], horizontal) / DEGREE,
};

const [meanForce, meanField] = ['force', 'field'].map((name) => mean(atRest.map((row) => row[name])));
const scatter = (name, centre) => centre.map((value, axis) => rms(atRest.map((row) => row[name][axis] - value)));
const request = {
  site,
  readings: atRest.map((row) => ({
    specificForceMps2: row.force,
    fieldNt: row.field.map((value) => Number(value.toFixed(1))),
  })),
  specificForceSigmaMps2: scatter('force', meanForce),
  fieldSigmaNt: scatter('field', meanField),
};
const biases = {
  specificForceMps2: vec3.sub(meanForce, rotate(quat.conjugate(truth), [0, 0, -site.gravityMps2])),
  fieldNt: vec3.sub(meanField, rotate(quat.conjugate(truth), [horizontal, 0, field[2]])),
};

figure('BROAD site: gravity, field and inclination', [site.gravityMps2, site.fieldNt, site.inclinationDeg]);
figure('BROAD at rest: readings, and field over that of the site less 1', [
  atRest.length,
  vec3.norm(meanField) / site.fieldNt - 1,
]);

test.each(['triad', 'quest', 'fqa', 'atan'])('%s aligns the BROAD recording at rest', async (method) => {
  const url = '/v1/attitude/stationary-alignment';
  const {
    fixes: [fix],
    warnings,
  } = await api.post(url, { ...request, method, biases });
  expect(warnings).toEqual([]);
  const errorDeg = vec3.scale(rotate(truth, quat.difference(fix.quaternion, truth)), 1 / DEGREE);
  figure(`BROAD ${method}, the mean reading: error about north, east, down and in all, deg`, [
    ...errorDeg,
    vec3.norm(errorDeg),
  ]);
  // The data set's authors reach 1.5° with a filter. TRIAD's tilt takes in the error of the field's strength (eq. 60).
  if (method !== 'triad') expect(vec3.norm(errorDeg)).toBeLessThan(1.5);
  // The biases are up to 3% of what is measured, and so the second order is about that part of the error.
  const unexplained = figure(
    `BROAD ${method}: left by the closed form, deg`,
    vec3.distance(errorDeg, fix.errors.alignmentDeg),
  );
  expect(unexplained).toBeLessThan(0.03 * vec3.norm(errorDeg));

  const { fixes } = await api.post(url, { ...request, method, average: false });
  figure(
    `BROAD ${method}, single readings: RMS error, deg`,
    rms(fixes.map(({ quaternion }, i) => vec3.norm(quat.difference(quaternion, atRest[i].truth)))) / DEGREE,
  );
  const offsets = fixes.map(({ quaternion }) => quat.difference(fix.quaternion, quaternion));
  const ratios = [0, 1, 2].map(
    (axis) => rms(offsets.map((offset) => offset[axis])) / ARCSEC / rms(fixes.map((each) => each.sigmaArcsec[axis])),
  );
  for (const ratio of figure(`BROAD ${method}, single readings: scatter over sigma`, ratios))
    expect(Math.abs(Math.log(ratio))).toBeLessThan(Math.log(1.25));
});
