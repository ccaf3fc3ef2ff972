// Two-way range and Doppler in a TDM, written again in other forms by the formulas that define those forms.
const C = 299_792.458;
export const UPLINK_HZ = 7.2e9;

/** With the time in UTC, and the value in km or km/s. */
export const measurementsIn = (tdm) =>
  tdm
    .split('META_START')
    .slice(1)
    .flatMap((segment) =>
      [...segment.matchAll(/^(RANGE|DOPPLER_INTEGRATED) *= *(\S+) +(\S+)/gm)].map(([, type, time, value]) => ({
        station: /PARTICIPANT_1 *= *(.+)/.exec(segment)[1].trim(),
        isRange: type === 'RANGE',
        time,
        value: Number(value),
      })),
    );

export const tdmOf = (segments) =>
  `CCSDS_TDM_VERS = 2.0\n${segments.map(([metadata, lines]) => `META_START\nTIME_SYSTEM = UTC\n${metadata}\nMETA_STOP\nDATA_START\n${lines.join('\n')}\nDATA_STOP\n`).join('')}`;

/** As the Deep Space Network would give them: range units and received frequencies, on an X-band uplink. */
export function asDeepSpaceTdm(tdm, spacecraft, transponderDelayS = 0) {
  const all = measurementsIn(tdm);
  const segments = [...new Set(all.map(({ station }) => station))].flatMap((station) => {
    const own = all.filter((each) => each.station === station);
    const names = `PARTICIPANT_1 = ${spacecraft}\nPARTICIPANT_2 = ${station}\nTIMETAG_REF = RECEIVE`;
    const lines = own.map(({ isRange, time, value }) =>
      isRange
        ? `RANGE = ${time} ${(((2 * value) / C + transponderDelayS) * UPLINK_HZ * (221 / 1498)) % 2 ** 26}`
        : `RECEIVE_FREQ_2 = ${time} ${UPLINK_HZ * (880 / 749) * (1 - (2 * value) / C) - 8.4e9}`,
    );
    const counts = 'INTEGRATION_INTERVAL = 600\nINTEGRATION_REF = MIDDLE\nFREQ_OFFSET = 8.4e9\nRECEIVE_BAND = X';
    return [
      [
        `${names}\nPATH = 2,1`,
        own.filter(({ isRange }) => isRange).map(({ time }) => `TRANSMIT_FREQ_2 = ${time} ${UPLINK_HZ}`),
      ],
      [`${names}\nPATH = 2,1,2\nRANGE_UNITS = RU\nRANGE_MODULUS = ${2 ** 26}\n${counts}`, lines],
    ];
  });
  return tdmOf(segments);
}

export const CSV_MAPPING = {
  name: 'station log',
  time: { column: 'Time', scale: 'UTC' },
  taggedAt: 'receive',
  stationColumn: 'Antenna',
  measurements: [
    { type: 'range', column: 'Range [m]', unit: 'm' },
    { type: 'doppler', column: 'Rate [m/s]', unit: 'm/s', countS: 600, countTaggedAt: 'middle' },
  ],
};

/** As a German spreadsheet would save them, for `CSV_MAPPING`. */
export function asCsv(tdm) {
  const rows = measurementsIn(tdm).map(({ station, isRange, time, value }) =>
    [station, time.replace('T', ' '), isRange ? 1000 * value : '', isRange ? '' : 1000 * value]
      .join(';')
      .replaceAll('.', ','),
  );
  return ['Tracking log;;;', 'Antenna;Time;Range [m];Rate [m/s]', ...rows].join('\r\n');
}
