// The attitude as a set of SPICE kernels: each by itself, or all in one archive.
import { KERNEL_FORMATS } from '@alidade/api';
import type { KernelFormat, Spacecraft } from '@alidade/api';
import type { Instant, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import {
  clockKernel,
  DEFAULT_NAIF_ID,
  FRAMES_PER_SPACECRAFT,
  framesKernel,
  leapSecondKernel,
  metaKernel,
  spiceFrames,
  tarParts,
} from '@alidade/formats';
import type { ArchivedFile } from '@alidade/formats';
import { Download, plainText, refuseFields } from '@alidade/platform';
import type { Snapshot } from '@alidade/platform';
import { configurations } from '@alidade/store';
import { loadInstruments } from '../analysis/instrument-frames.ts';
import { cKernel } from './c-kernel.ts';
import type { KernelPiece } from './c-kernel.ts';

export const isKernelFormat = (format: string | undefined): format is KernelFormat =>
  KERNEL_FORMATS.some((each) => each === format);

/** Instruments are numbered as they first appear in any version, so that a newer frames kernel serves older C-kernels. */
async function identify(
  { db, asOf }: Snapshot,
  spacecraft: string,
): Promise<{ spacecraft: string; naifId: number; description?: string; instruments: string[] }> {
  const documents = (await configurations.versions<Spacecraft>(db, 'spacecraft', spacecraft, asOf)).map(
    ({ document }) => document,
  );
  const instruments = [...new Set(documents.flatMap((each) => each.instruments ?? []).map(({ name }) => name))];
  if (instruments.length >= FRAMES_PER_SPACECRAFT)
    throw new AlidadeError(
      'unsupported',
      `SPICE has no ids for the ${instruments.length} instruments that have been named`,
    );
  const { naifId = DEFAULT_NAIF_ID, description } = documents[documents.length - 1];
  return { spacecraft, naifId, description, instruments };
}

function fileNames({ utc }: Snapshot, spacecraft: string, { start, stop }: Span): Record<KernelFormat, string> {
  // A meta-kernel's strings have at most 80 characters.
  const stem = spacecraft.replace(/[^\w-]/g, '_').slice(0, 32);
  const stamp = (time: Instant): string => utc(time).slice(0, 19).replace(/[-:]/g, '');
  const dated = `${stem}_${stamp(start)}_${stamp(stop)}`;
  return {
    ...{ lsk: 'leapseconds.tls', sclk: `${stem}.tsc`, fk: `${stem}.tf` },
    ...{ ck: `${dated}.bc`, mk: `${dated}.tm`, spice: `${dated}.tar` },
  };
}

/** The pieces lie within the span, in order of time. */
export async function kernelDownload(
  snapshot: Snapshot,
  { spacecraft, span, pieces }: { spacecraft: string; span: Span; pieces: readonly KernelPiece[] },
  format: KernelFormat,
  {
    step,
    buckets,
    frame,
    encoding,
    version,
  }: { step?: number; buckets?: number; frame?: string; encoding?: string; version?: number },
): Promise<Download> {
  refuseFields({ frame, encoding, version }, 'an AEM or an APM');
  refuseFields({ step, buckets }, "tables and messages: a C-kernel has the product's own samples");
  const identity = await identify(snapshot, spacecraft);
  const { naifId, instruments } = identity;
  const [body, ...mounted] = spiceFrames(spacecraft, naifId, instruments);
  const names = fileNames(snapshot, spacecraft, span);
  const comments = [`The attitude of ${spacecraft}, NAIF id ${naifId}, as the frame ${body.name} (${body.id}).`];
  const texts = {
    lsk: leapSecondKernel(snapshot.leapSeconds),
    sclk: clockKernel(spacecraft, naifId),
    fk: framesKernel(identity, [body, ...mounted]),
    mk: metaKernel(comments, [names.lsk, names.sclk, names.fk, names.ck]),
  };
  if (format !== 'ck' && format !== 'spice') return plainText([texts[format]], names[format]);

  const alignments = await loadInstruments(snapshot, spacecraft, span);
  const ck = await cKernel(
    snapshot,
    { name: names.ck, pieces, span, comments: [...comments, `It needs the clock of ${names.sclk}, and no other.`] },
    body,
    mounted.map((each, k) => ({ ...each, alignments: alignments.get(instruments[k]) ?? [] })),
  );
  if (format === 'ck') return new Download('application/octet-stream', ck.parts, ck.name);
  const files = (['mk', 'lsk', 'sclk', 'fk'] as const).map((kind): ArchivedFile => {
    const bytes = Buffer.from(texts[kind]);
    return { name: names[kind], bytes: bytes.length, parts: [bytes] };
  });
  const newest = pieces.map(({ product }) => product.createdAt).reduce((a, b) => (a > b ? a : b));
  return new Download('application/x-tar', tarParts([...files, ck], newest), names.spice);
}
