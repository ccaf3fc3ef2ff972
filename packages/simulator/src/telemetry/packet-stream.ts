// The sensors' packets in order of time, laid out as the spacecraft's own packet definition says.
import { addSeconds } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError, quote, required } from '@alidade/errors';
import { apidOf, concreteContainers, findField, seal } from '@alidade/formats';
import type { Clock, Container, PacketDefinition } from '@alidade/formats';
import { isBlinded } from './instruments.ts';
import type { Instrument } from './instruments.ts';
import { PacketForm } from './packet-form.ts';
import { firstParameter, samplerOf } from './samplers.ts';
import type { Flag } from './scenario.ts';

export interface Downlink {
  readonly definition: PacketDefinition;
  /** The spacecraft's `telemetry.time`. */
  readonly clock?: Clock;
  readonly start: Instant;
  readonly durationS: number;
  readonly sky: Sky;
}

/** Between the samples of a sensor whose configuration does not say, and between packets that carry only flags. */
export const [USUAL_INTERVAL_S, STATUS_INTERVAL_S] = [0.1, 1];

export const sampleIntervalOf = ({ sensor, planted }: Instrument): number =>
  planted.intervalS ?? sensor.sampleIntervalS ?? USUAL_INTERVAL_S;
const packetIntervalOf = (each: Instrument): number => (each.sensor.samplesPerPacket ?? 1) * sampleIntervalOf(each);

/** One kind of packet, sent at a steady rate. */
interface Channel {
  readonly form: PacketForm;
  readonly firstS: number;
  readonly intervalS: number;
  readonly packets: number;
  /** Each fills its part of the packet for a time, and says whether the packet is to be sent. */
  readonly fillers: ((t: number) => boolean)[];
  sent: number;
}

const flagsOf = ({ sensor }: Instrument, k: number): Flag[] =>
  (sensor.validWhen ?? []).map((flag) => ({ ...flag, parameter: flag.parameter.replaceAll('{k}', String(k)) }));

export class PacketStream {
  private readonly channels = new Map<Container, Channel>();
  private readonly counts = new Uint16Array(2048);

  constructor(
    instruments: readonly Instrument[],
    private readonly downlink: Downlink,
  ) {
    const homes = instruments.map((instrument) => this.addSensor(instrument));
    instruments.forEach((instrument, i) => {
      for (const flag of flagsOf(instrument, 0)) if (!homes[i].has(flag.parameter)) this.addStatus(flag, instruments);
    });
    for (const { form } of this.channels.values()) form.check();
  }

  /** Of the whole run, at most. */
  get bytes(): number {
    return [...this.channels.values()].reduce((sum, { form, packets }) => sum + packets * form.bytes.length, 0);
  }

  /** The packets before `t` that have not been given yet, end to end. How a run is cut into pieces changes none of them. */
  until(t: number): Uint8Array {
    const channels = [...this.channels.values()];
    const due = channels.map(({ firstS, intervalS, packets }) =>
      Math.max(0, Math.min(packets, Math.ceil((t - firstS) / intervalS - 1e-9))),
    );
    const out = new Uint8Array(
      channels.reduce((sum, { form, sent }, i) => sum + Math.max(0, due[i] - sent) * form.bytes.length, 0),
    );
    for (let at = 0; ;) {
      let next: Channel | undefined;
      let time = Infinity;
      for (let i = 0; i < channels.length; i++) {
        const own = channels[i].firstS + channels[i].sent * channels[i].intervalS;
        if (channels[i].sent >= due[i] || own >= time - 1e-9) continue;
        next = channels[i];
        time = own;
      }
      if (!next) return out.subarray(0, at);
      next.sent++;
      let isSent = true;
      for (const fill of next.fillers) isSent = fill(time) && isSent;
      const { bytes, checks } = next.form;
      const count = this.counts[apidOf(bytes, 0)]++;
      if (!isSent) continue;
      out.set(bytes, at);
      out[at + 2] = (bytes[2] & 0xc0) | ((count >> 8) & 0x3f);
      out[at + 3] = count;
      for (let k = 0; k < checks.length; k++) seal(checks[k], out, at);
      at += bytes.length;
    }
  }

  private containerOf(parameter: string): Container {
    const container = concreteContainers(this.downlink.definition).find((each) => findField(each, parameter));
    if (container) return container;
    throw new AlidadeError('missing-configuration', `no packet of the definition carries ${quote(parameter)}`);
  }

  private open(container: Container, firstS: number, intervalS: number): Channel {
    const form = new PacketForm(this.downlink.definition, container);
    const packets = Math.max(0, Math.floor((this.downlink.durationS - firstS) / intervalS + 1 - 1e-9));
    const channel = this.channels.get(container) ?? { form, firstS, intervalS, packets, fillers: [], sent: 0 };
    this.channels.set(container, channel);
    return channel;
  }

  private stamp(form: PacketForm, clock: Clock | undefined): (t: number) => number {
    const { start, durationS, sky } = this.downlink;
    return form.clock(
      required(clock, 'telemetry.time', 'giving the packets a time'),
      { start, stop: addSeconds(start, durationS) },
      sky,
    );
  }

  private addSensor(instrument: Instrument): PacketForm {
    const { sensor, planted, timeErrorS } = instrument;
    const [firstS, intervalS] = [planted.firstPacketS ?? 0, packetIntervalOf(instrument)];
    const channel = this.open(this.containerOf(firstParameter(sensor)), firstS, intervalS);
    const { form, fillers } = channel;
    if (Math.abs(channel.intervalS - intervalS) > 1e-9 || channel.firstS !== firstS)
      throw new AlidadeError(
        'invalid-input',
        `${sensor.name} shares the packet ${quote(form.container.name)} with another sensor, so their intervalS and firstPacketS must agree`,
      );
    const { clock } = this.downlink;
    const stamp = this.stamp(form, sensor.time ?? clock);
    const stampPacket =
      sensor.time && clock?.fields.every(({ parameter }) => form.has(parameter)) ? this.stamp(form, clock) : undefined;
    const samples = Array.from({ length: sensor.samplesPerPacket ?? 1 }, (_, k) => {
      const flags = flagsOf(instrument, k).filter(({ parameter }) => form.has(parameter));
      const afterS = (sensor.timeOffsetS ?? 0) + k * sampleIntervalOf(instrument) + timeErrorS;
      const hasOwnFlag =
        flags.length > 0 && (sensor.validWhen ?? []).some(({ parameter }) => parameter.includes('{k}'));
      return {
        afterS,
        sample: samplerOf(instrument, form, k),
        flag: form.flags(flags),
        isFlagged: flags.length > 0,
        hasOwnFlag,
      };
    });
    // Where nothing in a packet could say that its sensor is blind, the packet is lost.
    const canSayBlind =
      samples[0].isFlagged ||
      sensor.type === 'star-tracker' ||
      (sensor.type === 'star-imager' && (sensor.count ?? sensor.star.validWhen) !== undefined) ||
      (sensor.type === 'laser-tracker' && sensor.spot.validWhen !== undefined);
    fillers.push((t) => {
      stampPacket?.(t);
      const time = stamp(t);
      let isAnyBlind = false;
      for (const { afterS, sample, flag, hasOwnFlag } of samples) {
        const isBlind = isBlinded(planted, t + afterS + 1e-9);
        isAnyBlind ||= isBlind;
        sample(time + afterS, isBlind);
        flag(!(hasOwnFlag ? isBlind : isAnyBlind));
      }
      return canSayBlind || !isAnyBlind;
    });
    return form;
  }

  /** A flag in another packet always holds. */
  private addStatus({ parameter }: Flag, instruments: readonly Instrument[]): void {
    const flags = instruments.flatMap((each) => flagsOf(each, 0)).filter((flag) => flag.parameter === parameter);
    const intervalS = Math.min(STATUS_INTERVAL_S, ...flags.map(({ maxAgeS = Infinity }) => maxAgeS));
    const { form, fillers } = this.open(this.containerOf(parameter), 0, intervalS);
    const stamp = this.stamp(form, this.downlink.clock);
    form.flags(flags)(true);
    fillers.push((t) => Number.isFinite(stamp(t)));
  }
}
