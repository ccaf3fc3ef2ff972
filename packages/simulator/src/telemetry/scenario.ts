// What the artificial telemetry of Smith, Bae and Schutz's section 5 is made from. Sensors have the form and the units of
// a spacecraft's configuration, and planted errors those of the simulator job's input. Times are seconds from the start.
import type { CentroidModel } from '@alidade/attitude';
import type { Clock, Operator } from '@alidade/formats';
import type { Quaternion, Vec3 } from '@alidade/math';

export interface Flag {
  readonly parameter: string;
  readonly operator?: Operator;
  readonly value: number | string;
  readonly maxAgeS?: number;
}

interface Sampled {
  readonly name: string;
  readonly samplesPerPacket?: number;
  readonly sampleIntervalS?: number;
  readonly timeOffsetS?: number;
  readonly timeSigmaS?: number;
  readonly time?: Clock;
  readonly validWhen?: readonly Flag[];
}

export interface Mounted {
  readonly sensorToBody: Quaternion;
  readonly alignmentSigmaArcsec?: number;
  readonly alignmentWalkArcsecPerRootS?: number;
  readonly alignmentCycle?: { readonly periodS: number; readonly sigmaArcsec: readonly number[] };
}

export interface TrackerSetup extends Sampled, Mounted {
  readonly type: 'star-tracker';
  readonly quaternion: Readonly<Record<'x' | 'y' | 'z' | 'w', string>>;
  readonly frame: 'GCRF' | 'EME2000';
  readonly direction: 'to-inertial' | 'from-inertial';
  readonly noiseArcsec?: Vec3;
}

export interface GyroSetup extends Sampled {
  readonly type: 'gyro';
  readonly axes: readonly { readonly angle: string; readonly direction: Vec3 }[];
  readonly arcsecPerUnit: number;
  readonly wrapArcsec?: number;
  readonly resolutionArcsec?: number;
  readonly angleNoiseRad?: number;
  readonly angleRandomWalkRadPerRootS?: number;
  readonly rateRandomWalkRadPerS1p5?: number;
  readonly biasSigmaArcsecPerS?: number;
  readonly axisSigmaArcsec?: number;
  readonly scaleSigmaPpm?: number;
}

export interface CentroidFields {
  readonly x: string;
  readonly y: string;
  readonly validWhen?: readonly Flag[];
}

export interface ImagerSetup extends Sampled, Mounted {
  readonly type: 'star-imager';
  readonly slots: number;
  readonly count?: string;
  readonly star: CentroidFields & { readonly magnitude?: string; readonly age?: string };
  readonly frameAge?: string;
  readonly ageUnit?: 's' | 'ms' | 'us';
  readonly camera: CentroidModel;
  readonly noiseArcsec?: number;
  readonly magnitudeSigma?: number;
  readonly catalogueEpoch?: number;
}

export interface LaserSetup extends Sampled, Mounted {
  readonly type: 'laser-tracker';
  readonly beams: number;
  readonly spot: CentroidFields;
  readonly camera: CentroidModel;
  readonly noiseArcsec?: number;
  readonly mountedOn?: string;
  readonly referenceSpots?: CentroidFields & { readonly nominalPx: readonly (readonly number[])[] };
}

export type SensorSetup = TrackerSetup | GyroSetup | ImagerSetup | LaserSetup;

/** A sine about each of three axes. Phases that are not given are drawn. */
export interface Wave {
  readonly periodS: number;
  readonly amplitudeArcsec: Vec3;
  readonly phaseDeg?: Vec3;
}

/** The start is in it, and the stop is not. */
export interface Window {
  readonly startS: number;
  readonly stopS: number;
}

/** The truth about one sensor. What is left out is drawn as its configuration describes it. */
export interface Planted {
  readonly name: string;
  readonly intervalS?: number;
  readonly firstPacketS?: number;
  readonly timeErrorS?: number;
  readonly noiseFactor?: number;
  readonly blinded?: readonly Window[];
  readonly alignmentArcsec?: Vec3;
  readonly alignmentMotion?: readonly Wave[];
  readonly axes?: readonly {
    readonly scalePpm?: number;
    readonly misalignmentArcsec?: Vec3;
    readonly biasArcsecPerS?: number;
  }[];
  readonly fieldHalfWidthDeg?: number;
  readonly faintestMagnitude?: number;
  readonly noiseGrowthPerMagnitude?: number;
  readonly distortion?: { readonly h: readonly number[]; readonly v: readonly number[] };
  readonly badStars?: readonly { readonly id: number; readonly offsetArcsec: Record<'east' | 'north', number> }[];
  readonly falseStarsPerFrame?: number;
  readonly frameAgeS?: number;
  readonly slotAgeS?: number;
  readonly beamsMrad?: readonly (readonly number[])[];
  readonly beamMotion?: readonly Wave[];
}

export interface Scan extends Window {
  readonly amplitudeDeg: Vec3;
  readonly periodS: Vec3;
  readonly phaseDeg?: Vec3;
}

export interface Motion {
  /** Body to ICRF. Without it, +z points at the Earth's centre and +y against the orbit's normal. */
  readonly inertial?: Quaternion;
  readonly scans?: readonly Scan[];
  readonly jitter?: readonly Wave[];
}
