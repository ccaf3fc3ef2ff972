import { expect, test } from 'vitest';
import { dayOfVoltages } from './scene.ts';
import { BLUE, column, extremes, GREEN, known, ORANGE, seconds } from './values.ts';

export function plotTests(api, ui, scene) {
  test('the orbit in the rotating frame, to one scale', async () => {
    await ui.open(`orbits/${scene.orbitWith}`);
    const { series, labels, perPixel, painted } = await ui.plotted('x–y plane');
    const rows = await api.table(`/v1/orbits/${scene.orbitWith}/ephemeris?view=sun-earth-rotating&step=21600`);
    expect(labels).toEqual(['x (1000 km)', 'y (1000 km)']);
    for (const [i, name] of ['x_km', 'y_km'].entries()) {
      const drawn = extremes([...series.predicted[i], ...(series['determined or given']?.[i] ?? [])]);
      extremes(column(rows, name)).forEach((km, end) => expect(Math.abs(drawn[end] - km / 1000)).toBeLessThan(5));
    }
    // All of it lies beyond the Earth, which it would not in inertial axes.
    expect(Math.min(...series.predicted[0])).toBeGreaterThan(1000);
    expect(series.burn[0]).toHaveLength(1);
    expect(perPixel[0] / perPixel[1]).toBeCloseTo(1, 2);
    expect(painted['#56b4e9']).toBeGreaterThan(50);
    await ui.screenshot('orbit', 990);
    await ui.choose('Frame', 'GCRF');
    expect(Math.min(...(await ui.plotted('x–y plane')).series.predicted[0])).toBeLessThan(-500);

    await ui.open(`orbits/${scene.lowOrbit}`);
    await ui.shows(/Only [\d.]+ h from 2024-05-11 00:00:00 UTC are drawn/);
    await ui.shows('along the axes of GCRF');
    await ui.screenshot('low-orbit');
  });

  test('the launch-window map has the colour of each slot', async () => {
    await ui.open('spacecraft/planck/studies');
    await ui.link(scene.launchWindow.slice(0, 8)).click();
    const { painted, labels, ticks } = await ui.plotted('Launch window');
    expect(labels).toEqual(['Launch date (UTC)', 'Lift-off (UTC)']);
    expect(ticks[0]).toEqual([13, 14, 15, 16, 17].map((day) => `2007-11-${day}`));
    const { days } = await api.get(`/v1/launch-windows/${scene.launchWindow}`);
    const openMinutes = days.flatMap(({ windows }) => windows).reduce((sum, { minutes }) => sum + minutes, 0);
    const area = Object.values(painted).reduce((sum, count) => sum + count);
    expect(openMinutes).toBeGreaterThan(30);
    expect(painted[GREEN] / area).toBeCloseTo(openMinutes / (5 * 90), 2);
    await ui.page.mouse.move(...(await ui.placeOf('Launch window', seconds('2007-11-15'), 12.52)));
    await ui.shows('2007-11-15 12:30:00 UTC: closed by sun-aspect');
    await ui.screenshot('launch-window');
  });

  test("a histogram counts every run in its bin, and has the job's percentiles", async () => {
    await ui.open(`studies/${scene.study.study}`);
    const { x, series, labels, painted } = await ui.plotted('Per year');
    const values = column(await api.table(`/v1/studies/${scene.study.study}/runs`), 'per_year_mps');
    const half = (x[1] - x[0]) / 2;
    expect(series.Runs).toEqual(x.map((centre) => values.filter((value) => Math.abs(value - centre) < half).length));
    expect(series.Runs.reduce((sum, count) => sum + count)).toBe(500);
    expect(labels).toEqual(['Delta-v (m/s)', 'Runs']);
    expect(painted[BLUE]).toBeGreaterThan(5000);
    const { value } = scene.study.perYearMps.percentiles.find(({ percent }) => percent === 99);
    await ui.shows(`99%: ${Number(value.toPrecision(4))}`, ui.figure('Per year'));
    await ui.shows('propellant per year: mass (kg) is 0 in every run');
    await ui.screenshot('study');
  });

  test("an attitude's sigma, flags and error keep their extremes", async () => {
    await ui.open(`pointing/${scene.product}`);
    const rows = await api.table(`/v1/pointing/${scene.product}/attitude`);
    const sigma = await ui.plotted('Sigma about the body axes');
    expect(sigma.labels).toEqual(['Time (UTC)', 'Sigma (arcsec)']);
    expect(sigma.ticks[0]).toContain('05:05');
    expect(sigma.x.length).toBeLessThan(rows.length / 2);
    for (const axis of 'xyz')
      expect(extremes(known(sigma.series[axis]))).toEqual(extremes(column(rows, `sigma_${axis}_arcsec`)));
    const flags = await ui.plotted('Flags');
    const coasting = extremes(flags.x.filter((_, i) => flags.series['gyro only'][i] !== null));
    const flagged = extremes(rows.filter((row) => row.flags & 8).map(({ utc }) => seconds(utc)));
    coasting.forEach((time, end) => expect(time).toBeCloseTo(flagged[end], 2));
    expect(flags.painted[ORANGE]).toBeGreaterThan(500);
    await ui.screenshot('pointing');

    await ui.link('Pointing').click();
    await ui.link(scene.comparison.slice(0, 8)).click();
    const { statistics } = await api.get(`/v1/comparisons/${scene.comparison}`);
    for (const axis of 'xyz') {
      const { series } = await ui.plotted(`Error about body ${axis}`);
      const worst = Math.abs(statistics[`error_${axis}_arcsec`].largest);
      expect(Math.max(...known(series.error).map(Math.abs))).toBeCloseTo(worst, 4);
      expect(Math.max(...series['+3 sigma']) / Math.max(...sigma.series[axis])).toBeCloseTo(3, 1);
    }
    await ui.screenshot('comparison');
  });

  test('a day of telemetry is uploaded and drawn thinned, and a zoom fetches every sample', async () => {
    await ui.open('upload?spacecraft=mapper');
    await ui.choose('Kind', 'samples');
    await ui.attach('power.csv', dayOfVoltages());
    await ui.button('Upload').click();
    await ui.shows(/power\.csv is stored[^]*rows\s+82800/);
    await ui.screenshot('upload');

    await ui.open('spacecraft/mapper/telemetry');
    await ui.page.getByLabel('Filter').fill('volt');
    await ui.page.getByRole('listbox').press('ArrowDown');
    const day = await ui.plotted('BUS_VOLTAGE');
    const spike = seconds('2024-05-10T11:06:40Z');
    expect(day.labels).toEqual(['Time (UTC)', 'Value (V)']);
    expect(day.x.length).toBeLessThan(4000);
    expect(day.x[day.series.BUS_VOLTAGE.indexOf(21.5)]).toBe(spike);
    expect(day.x.filter((_, i) => day.series.BUS_VOLTAGE[i] === null)).toEqual([seconds('2024-05-10T16:29:59.5Z')]);
    await ui.shows('of 82800 samples');
    await ui.screenshot('telemetry');

    await ui.drag(await ui.placeOf('BUS_VOLTAGE', spike - 280), await ui.placeOf('BUS_VOLTAGE', spike + 280));
    await ui.shows(/All \d+ samples/);
    const near = await ui.plotted('BUS_VOLTAGE');
    expect(near.x).toEqual(near.x.map((_, k) => near.x[0] + k));
    expect(near.x).toContain(spike);
    // The address holds the view.
    await ui.page.reload();
    expect((await ui.plotted('BUS_VOLTAGE')).x).toEqual(near.x);
    await ui.button('Later').press('Enter');
    expect((await ui.plotted('BUS_VOLTAGE')).x[0] - near.x[0]).toBeCloseTo(near.x.length / 2, -1);
    await ui.page.getByLabel('From (UTC)').fill('2024-05-10 16:10');
    await ui.page.getByLabel('To (UTC)').fill('2024-05-10 16:20');
    await ui.page.keyboard.press('Enter');
    await ui.shows('There are no samples between these times');

    await ui.open('spacecraft/mapper/telemetry?parameter=ST1_MODE');
    const mode = await ui.plotted('ST1_MODE');
    const lost = mode.x.filter((_, i) => mode.ticks[1][mode.series.ST1_MODE[i]] !== 'TRACKING');
    extremes(lost).forEach((time, end) => expect(time - seconds('2024-05-11T05:00Z')).toBeCloseTo([200, 350][end], 0));
    await ui.screenshot('states');
  });
}
