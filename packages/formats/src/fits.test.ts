import { expect, test } from 'vitest';
import { fitsPrimary } from './index.ts';

test("users' text stays within its card, whatever it holds", () => {
  const text = `O'Brien\nEND é ${"'".repeat(80)}`;
  const cards = Buffer.from(fitsPrimary({ TELESCOP: text }, [text]))
    .toString('latin1')
    .match(/[^]{80}/g);
  expect(cards).toHaveLength(36);
  expect(cards.join('')).toMatch(/^[ -~]*$/);
  expect(cards[4]).toMatch(/^TELESCOP= 'O''Brien\?END \? (?:'')+' *$/);
  expect(cards.slice(5, 8).map((card) => card.slice(0, 8))).toEqual(['COMMENT ', 'COMMENT ', 'END     ']);
});
