// Simpson's method: TRIAD on the Sun and the field, the roll about the Sun line, and the roll gyro's drift against it.
import { meanRollDrift, rollTrack, solarPole, sunFieldFix } from '@alidade/attitude';
import type { FrameDirection, FrameSolver, TimedFix } from '@alidade/attitude';
import { ARCSEC, DEGREE, vec3 } from '@alidade/math';
import { gyroOf, isGyro } from '../sensors/gyros.ts';
import { runSingleFrames } from './frame-method.ts';
import type { MethodFindings, MethodRun } from './method-run.ts';

const ROLL_COLUMNS = [
  { name: 'roll_deg', unit: 'deg' },
  { name: 'sigma_roll_arcsec', unit: 'arcsec' },
  { name: 'sun_field_angle_deg', unit: 'deg' },
  { name: 'separation_sigmas' },
];

export function runSimpson(run: MethodRun): MethodFindings {
  const { data, input, sky } = run;
  const table = run.tables.open('roll', ROLL_COLUMNS);
  const types = data.filter(({ model }) => model).map(({ sensor }) => sensor.type);
  const fixes: TimedFix[] = [];
  const solve: FrameSolver = (directions, time) => {
    const [sun, field] = ['sun-sensor', 'magnetometer'].map((type): FrameDirection | undefined =>
      directions
        .filter(({ sensor }) => types[sensor] === type)
        .sort((a, b) => a.sigma - b.sigma)
        .at(0),
    );
    if (!sun || !field) return undefined;
    const sigmaT = field.sigma * vec3.norm(field.reference);
    const fix = sunFieldFix(sun, { bodyT: field.body, referenceT: field.reference, sigmaT }, solarPole(time, sky));
    const angle = vec3.angle(sun.reference, field.reference);
    table.add(time, [fix.roll / DEGREE, fix.rollSigma / ARCSEC, angle / DEGREE, fix.separationSigmas]);
    fixes.push({ time, attitude: fix.attitude, covariance: fix.covariance });
    return fix;
  };
  const findings = runSingleFrames(solve, run);

  const gyroData = data.find(({ sensor }) => isGyro(sensor));
  const gyro = gyroOf(data, input.excludeGyro);
  if (!gyroData || !gyro) return findings;
  const track = rollTrack(gyro);
  const drift = track && meanRollDrift(fixes, track);
  if (!drift) {
    const reason = track
      ? 'there is no stretch of attitudes in which it has no gap and the body turns about x alone'
      : 'its axes do not sense the turn about body x alone';
    return { ...findings, warnings: [...findings.warnings, `${gyroData.sensor.name} has no roll drift, as ${reason}`] };
  }
  const summary = { rollDriftArcsecPerS: drift.driftRadS / ARCSEC, rollDriftSigmaArcsecPerS: drift.sigmaRadS / ARCSEC };
  return { ...findings, bySensor: new Map([...findings.bySensor, [gyroData, { summary }]]), track };
}
