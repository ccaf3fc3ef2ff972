// The telemetry of examples/demosat: two star trackers at 5 Hz, and four gyros at 20 Hz with 16-bit counters.
import { addSeconds, NS_PER_SECOND } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { ARCSEC, quat, vec3 } from '@alidade/math';
import type { Quaternion, Random, Vec3 } from '@alidade/math';
import type { AttitudeHistory } from './attitude-truth.ts';

export interface SimulatedTracker {
  readonly sensorToBody: Quaternion;
  readonly noiseArcsec: Vec3;
  readonly alignmentSigmaArcsec: number;
}

export interface SimulatedGyro {
  readonly axes: readonly { readonly direction: Vec3 }[];
  readonly resolutionArcsec: number;
  readonly angleRandomWalkRadPerRootS: number;
  readonly rateRandomWalkRadPerS1p5: number;
  readonly biasSigmaArcsecPerS: number;
}

export interface TelemetryRun {
  readonly start: Instant;
  readonly durationS: number;
  readonly truth: AttitudeHistory;
  readonly trackers: readonly SimulatedTracker[];
  readonly gyro: SimulatedGyro;
  /** While this holds, a tracker says that it is blinded, and repeats its last quaternion. */
  readonly isBlinded?: (tracker: number, t: number) => boolean;
}

const [FIRST_TRACKER_APID, GYRO_APID] = [41, 50];
const PACKET_INTERVAL_S = 0.2;
const GYRO_SAMPLES = 4;
const HEADER_BYTES = 14;

/** The packets in order of time. Each sensor's errors are drawn as its configuration describes them. */
export function simulatePackets(run: TelemetryRun, random: Random): Uint8Array[] {
  const sources = [
    ...run.trackers.map((tracker, i) => trackerSource(run, tracker, i, random)),
    gyroSource(run, random),
  ];
  const packets = [];
  for (let count = 0; count * PACKET_INTERVAL_S < run.durationS; count++) {
    const t = count * PACKET_INTERVAL_S;
    const time = addSeconds(run.start, t);
    for (const { apid, bytes, fill } of sources) {
      const packet = new Uint8Array(HEADER_BYTES + bytes);
      const view = new DataView(packet.buffer);
      view.setUint16(0, 0x0800 | apid);
      view.setUint16(2, 0xc000 | (count & 0x3fff));
      view.setUint16(4, packet.length - 7);
      view.setUint32(6, Number(time / NS_PER_SECOND));
      view.setUint32(10, Number((time % NS_PER_SECOND) / 1000n));
      fill(new DataView(packet.buffer, HEADER_BYTES), t);
      packets.push(packet);
    }
  }
  return packets;
}

interface Source {
  readonly apid: number;
  readonly bytes: number;
  readonly fill: (data: DataView, t: number) => void;
}

function trackerSource(
  { truth, isBlinded }: TelemetryRun,
  tracker: SimulatedTracker,
  index: number,
  random: Random,
): Source {
  const alignment = quat.turn(
    quat.normalise(tracker.sensorToBody),
    random.normal3(tracker.alignmentSigmaArcsec * ARCSEC),
  );
  let measured = quat.IDENTITY;
  return {
    apid: FIRST_TRACKER_APID + index,
    bytes: 17,
    fill(data, t) {
      const blinded = isBlinded?.(index, t) ?? false;
      const noise = vec3.at(tracker.noiseArcsec.map((sigma) => sigma * ARCSEC * random.normal()));
      if (!blinded) measured = quat.withSignOf(quat.turn(quat.multiply(truth(t), alignment), noise), quat.IDENTITY);
      data.setUint8(0, blinded ? 2 : 1);
      measured.forEach((part, i) => data.setInt32(1 + 4 * i, Math.round(part * 2 ** 30)));
    },
  };
}

function gyroSource({ truth, gyro }: TelemetryRun, random: Random): Source {
  const dt = PACKET_INTERVAL_S / GYRO_SAMPLES;
  const count = gyro.resolutionArcsec * ARCSEC;
  const units = gyro.axes.map(({ direction }) => ({
    axis: vec3.unit(direction),
    angle: 65536 * count * random.uniform(),
    bias: gyro.biasSigmaArcsecPerS * ARCSEC * random.normal(),
  }));
  return {
    apid: GYRO_APID,
    bytes: 2 * GYRO_SAMPLES * units.length,
    fill(data, t) {
      for (let k = 0; k < GYRO_SAMPLES; k++) {
        const turned = quat.difference(truth(t + (k - 1) * dt), truth(t + k * dt));
        units.forEach((unit, i) => {
          unit.bias += gyro.rateRandomWalkRadPerS1p5 * Math.sqrt(dt) * random.normal();
          unit.angle +=
            vec3.dot(unit.axis, turned) +
            unit.bias * dt +
            gyro.angleRandomWalkRadPerRootS * Math.sqrt(dt) * random.normal();
          data.setUint16(2 * (k * units.length + i), Math.round(unit.angle / count) & 0xffff);
        });
      }
    },
  };
}
