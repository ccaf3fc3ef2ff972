// An operator's work in Chromium. What is drawn is held against the API's own tables, and what is done against its state.
// The parts share one instance, one browser and one scene, and run in this order.
import { beforeAll, describe } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { useConsole } from './browser.ts';
import { fleetTests } from './fleet.ts';
import { frameTests } from './frame.ts';
import { plotTests } from './plots.ts';
import { routineTests } from './routine.ts';
import { setScene } from './scene.ts';
import { workTests } from './work.ts';

const { api } = useInstance();
const [ui, scene] = [useConsole(api), {}];

beforeAll(async () => void Object.assign(scene, await setScene(api)));

describe('the frame', () => frameTests(api, ui, scene));
describe('the fleet', () => fleetTests(api, ui, scene));
describe('plots', () => plotTests(api, ui, scene));
describe('work', () => workTests(api, ui, scene));
describe('the routine', () => routineTests(api, ui, scene));
