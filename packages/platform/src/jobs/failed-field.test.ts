import { errorInField } from '@alidade/errors';
import { expect, test } from 'vitest';
import { placeField } from './failed-field.ts';

test.each([
  ['orbit.propagate', { forceModel: { drag: {} } }, 'forceModel.drag', 'input.forceModel.drag'],
  ['orbit.propagate', { forceModel: { thirdBodies: [] } }, 'forceModel.drag', 'forceModel.drag'],
  ['manoeuvre.target', { thrusters: ['a', 'b'] }, 'thrusters[1].thrustN', 'thrusters[1].thrustN'],
  ['manoeuvre.transfer-study', { tracking: { stations: ['A'] } }, 'tracking.rangeSigmaM', 'tracking.rangeSigmaM'],
  ['pointing.reconstruct', { sensors: ['a'] }, 'sensors[0]', 'sensors[0]'],
  ['pointing.reconstruct', { sensors: ['a'] }, 'input.sensors[0]', 'input.sensors[0]'],
  ['manoeuvre.station-keeping', {}, 'burns', undefined],
])('%s with %j places %s at %s', (type, input, field, placed) => {
  const { extras, message } = placeField(errorInField(field, 'no'), { type, input });
  expect([extras.members.field, message]).toEqual([placed, `${placed ?? field}: no`]);
});
