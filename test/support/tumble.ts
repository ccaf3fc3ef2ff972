// An attitude across the leap second of 2016, with a jump, gaps and a lone sample, and instruments that move.
import { quat } from '@alidade/math';
import { aem } from './orbits.ts';

/** In TAI, which was 36 s ahead of UTC: the leap second begins 100 s in. */
const timeAt = (seconds) => new Date(Date.parse('2016-12-31T23:58:56Z') + seconds * 1000).toISOString().slice(0, -1);
const attitudeAt = (t, jump) => quat.fromRotationVector([0.02 * t + jump, 1 - 0.013 * t, Math.sin(0.03 * t)]);

export const TUMBLER = {
  naifId: -77,
  description: 'A tumbler.\n\\begindata\nFRAME_-77000_CLASS = 4\n\\begintext',
  instruments: [
    {
      name: 'Wide camera',
      alignments: [
        { instrumentToBody: [0.6, 0, 0, 0.8] },
        { validFrom: '2017-01-01T00:00:05', instrumentToBody: [0.1, 0.7, 0.1, 0.7] },
      ],
    },
    { name: 'wide-camera', alignments: [{ instrumentToBody: [0, 0, 1, 0] }] },
  ],
};

/** Each stretch is `[from, to, step, jump]`, in seconds and radians. */
export async function uploadTumble(api, spacecraft, stretches) {
  const segments = stretches.map(([from, to, step, jump = 0]) =>
    Array.from({ length: Math.round((to - from) / step) + 1 }, (_, k) => from + k * step).map(
      (t) => `${timeAt(t)} ${attitudeAt(t, jump).join(' ')}`,
    ),
  );
  return (await api.post(`/v1/spacecraft/${spacecraft}/pointing`, aem(segments, { TIME_SYSTEM: 'TAI' }))).id;
}
