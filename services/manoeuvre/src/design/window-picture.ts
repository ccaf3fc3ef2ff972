// A launch window drawn over date and hour, as SVG.
import { liftOffClock, SLOT_COLOURS, stateBetween } from '@alidade/api/launch-slots';
import { hourOf } from './window-map.ts';
import type { WindowMap } from './window-map.ts';

const [LEFT, TOP, WIDTH, HEIGHT] = [60, 40, 1100, 440];

export function* windowPicture({ fromHour, toHour, days }: WindowMap): Generator<string> {
  const x = (day: number): number => LEFT + (day * WIDTH) / days.length;
  const y = (hour: number): number => TOP + (HEIGHT * (toHour - hour)) / (toHour - fromHour);
  const box = (left: number, top: number, width: number, height: number, fill: string): string =>
    `<rect x="${left.toFixed(2)}" y="${top.toFixed(2)}" width="${width.toFixed(2)}" height="${height.toFixed(2)}" fill="${fill}"/>\n`;
  const label = (left: number, base: number, text: string, anchor = 'start'): string =>
    `<text x="${left.toFixed(2)}" y="${base.toFixed(2)}" text-anchor="${anchor}">${text}</text>\n`;
  const size = [LEFT + WIDTH + 40, TOP + HEIGHT + 30];
  yield `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${size.join(' ')}" font-family="sans-serif" font-size="13" shape-rendering="crispEdges">\n`;
  yield box(0, 0, size[0], size[1], '#ffffff');
  for (const [i, [name, colour]] of Object.entries(SLOT_COLOURS).entries())
    yield box(LEFT + 122 * i, 12, 14, 14, colour) + label(LEFT + 122 * i + 19, 24, name);

  for (const [k, day] of days.entries()) {
    const stretches = day.slots.slice(1).map((slot, i) => {
      const before = day.slots[i];
      const [top, bottom] = [y(hourOf(day, slot)), y(hourOf(day, before))];
      const colour = SLOT_COLOURS[stateBetween(before.closedBy, slot.closedBy)];
      return box(x(k), top, x(k + 1) - x(k), bottom - top, colour);
    });
    yield stretches.join('');
    const isLabelled = days.length > 120 ? day.date.endsWith('-01') : k % Math.ceil(days.length / 10) === 0;
    if (isLabelled && (days.length < 400 || /-(01|04|07|10)-01$/.test(day.date)))
      yield box(x(k), TOP + HEIGHT, 1, 5, '#000000') + label(x(k), TOP + HEIGHT + 20, day.date, 'middle');
  }
  const stepMinutes = toHour - fromHour > 6 ? 120 : 30;
  for (let at = Math.ceil((60 * fromHour) / stepMinutes) * stepMinutes; at <= 60 * toHour; at += stepMinutes) {
    const clock = liftOffClock(at / 60);
    yield box(LEFT - 5, y(at / 60), 5, 1, '#000000') + label(LEFT - 8, y(at / 60) + 4, clock, 'end');
  }
  yield `${label(LEFT - 8, 24, 'UTC', 'end')}</svg>\n`;
}
