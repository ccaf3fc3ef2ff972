// A spacecraft's thrusters, and the limits on its burns.
import Type from 'typebox';
import type { Static } from 'typebox';
import { Name, nonNegative, optional, positive, Strict, Vector } from './common.ts';

const ANGLE = { minimum: 0, maximum: 180 };

export const Thruster = Strict({
  name: Name,
  ispS: Type.Number({ minimum: 1, maximum: 1e5, description: 'Specific impulse' }),
  thrustN: positive('Averaged over a duty cycle. Without it, a plan has no duration', { minimum: 1e-9, maximum: 1e8 }),
  direction: optional(Vector('Of the force on the spacecraft: a unit vector in the body')),
  positionM: optional(Vector('From the centre of mass, in the body. It gives the torque')),
  torqueNm: optional(Vector('About the centre of mass, in the body, in place of positionM')),
  efficiency: positive('The share of the thrust that canting and pulsing leave for the burn', {
    minimum: 0.01,
    maximum: 1,
    default: 1,
  }),
  sunAspectDeg: optional(
    Type.Number({
      ...ANGLE,
      description:
        'For a spacecraft that keeps an axis on the Sun during burns: the angle from the Sun to the force. A burn is then split between the two such thrusters that need the least propellant',
    }),
  ),
});
export type Thruster = Static<typeof Thruster>;

export const ManoeuvreConstraints = Strict(
  {
    minDeltaVMps: nonNegative('Of one burn'),
    maxDeltaVMps: positive('Of one burn'),
    minDurationS: nonNegative('Of one burn'),
    maxDurationS: positive('Of one burn'),
    minSunAspectDeg: nonNegative('From the Sun to the delta-v', ANGLE),
    maxSunAspectDeg: nonNegative('From the Sun to the delta-v', ANGLE),
    maxSunAxisAngleDeg: nonNegative("From the Sun to the body's sunAxis, in the burn's attitude", ANGLE),
    sunlit: optional(Type.Boolean({ description: "No burn in the Earth's or the Moon's shadow" })),
    stationContact: optional(Type.Boolean({ description: 'One station must see the whole burn' })),
    minSpacingS: nonNegative("From one burn's cut-off to the next one's ignition"),
    minAltitudeKm: nonNegative('Above the equatorial radius, from the first burn to the end of the prediction'),
    reserveKg: nonNegative('Propellant that no plan may use'),
  },
  { description: 'A plan that breaks one of these cannot be approved' },
);
export type ManoeuvreConstraints = Static<typeof ManoeuvreConstraints>;

export const PROPULSION_FIELDS = {
  thrusters: optional(Type.Array(Thruster, { maxItems: 100 })),
  sunAxis: optional(Vector("The unit vector in the body that a burn's attitude brings nearest to the Sun")),
  manoeuvreConstraints: optional(ManoeuvreConstraints),
};
