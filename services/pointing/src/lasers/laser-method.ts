// An estimator, with what comes before it for star imagers, and after it for laser beams.
import { guideAttitude } from '@alidade/attitude';
import type { AttitudeSamples } from '@alidade/attitude';
import { selectSamples } from '@alidade/inputs';
import { filterInputs } from '../reconstruction/filter-method.ts';
import { ownRange } from '../reconstruction/method-run.ts';
import type { MethodFindings, MethodRun, SensorSetting } from '../reconstruction/method-run.ts';
import type { SensorData } from '../sensors/sensor-data.ts';
import { addTiltError, reportBeams } from './beam-report.ts';
import { identifyImagerStars } from './imager-stars.ts';
import type { ImagerStars } from './imager-stars.ts';
import { readLaserSpots } from './laser-spots.ts';
import type { LaserSpots } from './laser-spots.ts';
import { reportPasses } from './pass-report.ts';

/** A laser tracker says nothing about the attitude, but the product must reach its first and its last sample. */
function endsOnly(data: SensorData, run: SensorSetting): SensorData {
  const [from, to] = ownRange(data.samples.times, run);
  const ends = selectSamples(data.samples, to > from ? [from, to - 1] : []);
  return { ...data, samples: { ...ends, valid: ends.valid.fill(0) } };
}

/** `data` is what the filter takes, in the order of the run's, and `imagers` are found by the run's. */
export function identifyAllStars(run: SensorSetting): {
  data: SensorData[];
  imagers: Map<SensorData, ImagerStars>;
  lasers?: LaserSpots;
} {
  const lasers = run.data
    .flatMap((data) => (data.sensor.type === 'laser-tracker' ? [readLaserSpots(data.sensor, data)] : []))
    .at(0);
  let guide: AttitudeSamples | undefined;
  const others = (): AttitudeSamples => {
    if (guide) return guide;
    const { sensors, gyro } = filterInputs(run);
    return (guide = guideAttitude(sensors, gyro));
  };
  const imagers = new Map(
    run.data.flatMap((data) =>
      data.sensor.type === 'star-imager'
        ? [[data, identifyImagerStars(data.sensor, data, others, lasers, run)] as const]
        : [],
    ),
  );
  const data = run.data.map((each) => imagers.get(each)?.data ?? (each === lasers?.data ? endsOnly(each, run) : each));
  return { data, imagers, lasers };
}

export function runWithLasers(estimate: (run: MethodRun) => MethodFindings, run: MethodRun): MethodFindings {
  const { data, imagers, lasers } = identifyAllStars(run);
  const findings = estimate({ ...run, data });

  const [bySensor, marks, warnings] = [new Map(findings.bySensor), [...(findings.marks ?? [])], [...findings.warnings]];
  for (const [given, stars] of imagers) {
    const found = bySensor.get(stars.data);
    const report = reportPasses(stars, found?.summary, run);
    bySensor.set(given, { ...found, summary: { ...found?.summary, ...report.summary } });
    marks.push(...report.marks);
    warnings.push(...stars.warnings, ...report.warnings);
    if (stars.data.model && lasers?.tracker.mountedOn === stars.imager.name) addTiltError(run.writer.finish(), lasers);
  }
  const beams = lasers && reportBeams(lasers, run);
  if (beams) bySensor.set(lasers.data, { summary: beams.summary });
  return { ...findings, bySensor, marks, warnings: [...warnings, ...(beams?.warnings ?? [])], beams: beams?.track };
}
