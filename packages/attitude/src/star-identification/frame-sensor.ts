import { AlidadeError } from '@alidade/errors';
import { quat, vec3 } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import type { Directions } from '../direction-sensor.ts';
import { alignmentStates } from '../sensor.ts';
import type { AttitudeSensor, Observation } from '../sensor.ts';
import { framesOf } from '../star-frames.ts';
import type { Guide } from './sightings.ts';

/** Stars closer together than the root of this, in radians, say nothing about the turn around them. */
const LEAST_SPREAD = 1e-10;

/**
 * A camera that looks along +z, and whose stars have been screened already. Each frame is one sample, of at most three
 * residuals that say all that its stars do, so that the filter's work does not grow with their number. The guide must
 * know every frame: the filter may start from it.
 */
export function frameSensor(source: Directions, guide: Guide): AttitudeSensor {
  const { name, measured, reference, noise, sensorToBody, timeSigma } = source;
  const frames = framesOf(source.times);
  const times = BigInt64Array.from(frames, ({ first }) => source.times[first]);
  const alignment = alignmentStates(source.alignmentSigma, source.alignmentWalk);
  const states = timeSigma > 0 ? [...alignment, { name: 'time', sigma: timeSigma, walk: 0 }] : alignment;
  const toBody = (values: Float64Array): Quaternion =>
    alignment.length > 0 ? quat.turn(sensorToBody, vec3.at(values)) : sensorToBody;
  const width = 3 + states.length;
  const [residuals, variances, partials] = [3, 3, 3 * width].map((length) => new Float64Array(length));
  const rows = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
  const whole: Observation = { residuals, variances, partials };
  const withoutRoll: Observation = { ...whole, residuals: residuals.subarray(0, 2) };

  return {
    name,
    times,
    states,
    fix(sample) {
      const found = guide(times[sample]);
      if (!found) throw new AlidadeError('internal', `the stars of ${name} were identified without an attitude`);
      return { attitude: quat.multiply(found.attitude, quat.conjugate(sensorToBody)), sigma: found.sigma };
    },
    observe(sample, attitude, values, rate) {
      const exposed = timeSigma > 0 ? quat.turn(attitude, vec3.scale(rate, values[alignment.length])) : attitude;
      const mounting = toBody(values);
      const r = quat.toMatrix(quat.multiply(exposed, mounting));
      // The camera's error θ has the normal equations Σ (I − m mᵀ) θ = Σ m × p, with m measured and p predicted.
      // prettier-ignore
      let xx = 0, yy = 0, zz = 0, xy = 0, xz = 0, yz = 0, gx = 0, gy = 0, gz = 0;
      for (let i = 3 * frames[sample].first; i < 3 * frames[sample].end; i += 3) {
        const x = measured[i];
        const y = measured[i + 1];
        const z = measured[i + 2];
        const px = r[0] * reference[i] + r[3] * reference[i + 1] + r[6] * reference[i + 2];
        const py = r[1] * reference[i] + r[4] * reference[i + 1] + r[7] * reference[i + 2];
        const pz = r[2] * reference[i] + r[5] * reference[i + 1] + r[8] * reference[i + 2];
        xx += y * y + z * z;
        yy += x * x + z * z;
        zz += x * x + y * y;
        xy -= x * y;
        xz -= x * z;
        yz -= y * z;
        gx += y * pz - z * py;
        gy += z * px - x * pz;
        gz += x * py - y * px;
      }
      // With the matrix as L D Lᵀ, the rows of Lᵀ θ are measured independently, with the weights D.
      rows[1] = xy / xx;
      rows[2] = xz / xx;
      const second = yy - rows[1] * xy;
      rows[5] = (yz - rows[1] * xz) / second;
      const third = zz - rows[2] * xz - rows[5] * rows[5] * second;
      residuals[0] = gx / xx;
      residuals[1] = (gy - rows[1] * gx) / second;
      residuals[2] = (gz - rows[2] * gx - rows[5] * second * residuals[1]) / third;
      variances[0] = (noise * noise) / xx;
      variances[1] = (noise * noise) / second;
      variances[2] = (noise * noise) / third;

      const m = quat.toMatrix(mounting);
      for (let row = 0, at = 0; row < 9; row += 3, at += width) {
        for (let k = 0; k < 3; k++) {
          partials[at + k] = m[3 * k] * rows[row] + m[3 * k + 1] * rows[row + 1] + m[3 * k + 2] * rows[row + 2];
          if (alignment.length > 0) partials[at + 3 + k] = rows[row + k];
        }
        if (timeSigma > 0) partials[at + width - 1] = vec3.dot(vec3.at(partials, at), rate);
      }
      return third > LEAST_SPREAD ? whole : withoutRoll;
    },
  };
}
