// A launch window over date and hour, coloured by what closes it.
import { liftOffClock, SLOT_COLOURS, stateBetween } from '@alidade/api/launch-slots';
import type { SlotState } from '@alidade/api/launch-slots';
import type uPlot from 'uplot';
import type { Row } from '../csv.ts';
import { fill } from '../dom.ts';
import { secondsOf, shortTime } from '../format.ts';
import { below } from '../widgets.ts';
import { legend, plotFigure, sideAxis, timeAxis } from './plot.ts';

const DAY_S = 86_400;
const HINT = 'Point at the map to see the nearest slot.';

const midnight = ({ date }: Row): number => secondsOf(`${date}T00:00:00Z`);

function stretchesOf(slots: readonly Row[]): { day: number; hours: number[]; state: SlotState }[] {
  return slots.flatMap((slot, i) => {
    const next = slots.at(i + 1);
    if (next?.date !== slot.date) return [];
    const state = stateBetween(slot.closed_by.split(' '), next.closed_by.split(' '));
    return { day: midnight(slot), hours: [Number(slot.hour), Number(next.hour)], state };
  });
}

export function windowMap(slots: readonly Row[]): HTMLElement {
  const stretches = stretchesOf(slots);
  const [days, hours] = [slots.map(midnight), slots.map(({ hour }) => Number(hour))];
  const pointed = below(HINT);

  const draw = (plot: uPlot): void => {
    for (const { day, hours: own, state } of stretches) {
      const [left, right] = [-0.5, 0.5].map((side) => Math.round(plot.valToPos(day + side * DAY_S, 'x', true)));
      const [bottom, top] = own.map((hour) => Math.round(plot.valToPos(hour, 'y', true)));
      plot.ctx.fillStyle = SLOT_COLOURS[state];
      plot.ctx.fillRect(left, top, right - left, bottom - top);
    }
  };
  const describe = (plot: uPlot): void => {
    const { left = -1, top = -1 } = plot.cursor;
    const [day, hour] = [plot.posToVal(left, 'x'), plot.posToVal(top, 'y')];
    const slot = slots
      .filter((_, i) => left >= 0 && Math.abs(days[i] - day) <= DAY_S / 2)
      .sort((a, b) => Math.abs(Number(a.hour) - hour) - Math.abs(Number(b.hour) - hour))
      .at(0);
    if (!slot) return fill(pointed, HINT);
    const cost = slot.equivalent_delta_v_m_s && `; equivalent delta-v ${slot.equivalent_delta_v_m_s} m/s`;
    fill(pointed, `${shortTime(slot.utc)} UTC: ${slot.closed_by ? `closed by ${slot.closed_by}` : 'open'}`, cost);
  };
  const present = Object.entries(SLOT_COLOURS).filter(([name]) => stretches.some(({ state }) => state === name));
  return plotFigure(
    'Launch window',
    {
      ...{ height: 420, legend: { show: false }, cursor: { drag: { x: false }, points: { show: false } } },
      scales: {
        x: { time: false, range: [days[0] - DAY_S / 2, days[days.length - 1] + DAY_S / 2] },
        y: { range: [hours.reduce((a, b) => Math.min(a, b)), hours.reduce((a, b) => Math.max(a, b))] },
      },
      axes: [
        timeAxis('Launch date (UTC)', DAY_S),
        {
          ...sideAxis('Lift-off (UTC)'),
          incrs: [0.1, 0.25, 0.5, 1, 2, 3, 6],
          values: (_, splits) => splits.map(liftOffClock),
        },
      ],
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: { draw: [draw], setCursor: [describe] },
    },
    [days, hours],
    legend(Object.fromEntries(present.map(([name, colour]) => [name === 'open' ? name : `closed by ${name}`, colour]))),
    pointed,
  );
}
