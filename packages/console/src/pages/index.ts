import type { Page } from '../page.ts';
import { alertList } from './alerts.ts';
import { comparisonPage, pointingList, pointingPage, slewPage } from './attitude.ts';
import { fitList, fitPage } from './fits.ts';
import { fleetPage } from './fleet.ts';
import { jobList, jobPage } from './jobs.ts';
import { orbitList, orbitPage } from './orbits.ts';
import { overviewPage } from './overview.ts';
import { planList, planPage } from './plans.ts';
import { staleList } from './stale.ts';
import { launchWindowPage, studyList, studyPage } from './studies.ts';
import { submitPage } from './submit.ts';
import { telemetryPage } from './telemetry.ts';
import { sendFilePage, uploadList, uploadPage } from './uploads.ts';

export const MENU = { '': 'Fleet', alerts: 'Alerts', jobs: 'Jobs', uploads: 'Uploads' };

/** By what follows `#/`. */
export const PAGES: Readonly<Record<string, Page>> = {
  '': fleetPage,
  alerts: alertList,
  jobs: jobList,
  'jobs/:id': jobPage,
  submit: submitPage,
  uploads: uploadList,
  'uploads/:id': uploadPage,
  upload: sendFilePage,
  'orbits/:id': orbitPage,
  'fits/:id': fitPage,
  'plans/:id': planPage,
  'pointing/:id': pointingPage,
  'comparisons/:id': comparisonPage,
  'slews/:id': slewPage,
  'studies/:id': studyPage,
  'launch-windows/:id': launchWindowPage,
};

/** By what follows `#/spacecraft/{sc}/`. */
export const TABS: Readonly<Record<string, readonly [text: string, page: Page]>> = {
  overview: ['Overview', overviewPage],
  orbits: ['Orbits', orbitList],
  fits: ['Fits', fitList],
  plans: ['Plans', planList],
  pointing: ['Pointing', pointingList],
  telemetry: ['Telemetry', telemetryPage],
  studies: ['Studies', studyList],
  stale: ['Stale', staleList],
};
