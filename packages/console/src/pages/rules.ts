// What a spacecraft's rules are doing, and its hold.
import type { AutomationStatus, SpacecraftStatus } from '@alidade/api';
import { asking } from '../actions.ts';
import { div, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { sentence } from '../format.ts';
import type { Context } from '../page.ts';
import { badge, link, notice, prose, table, time } from '../widgets.ts';

type Hold = SpacecraftStatus['hold'];

export const holdBadge = (hold: Hold): Child =>
  hold && [' ', h('span', { title: `By ${hold.by}${hold.reason ? `: ${hold.reason}` : ''}` }, badge('on hold'))];

export const holdNotice = (hold: Hold): Child =>
  hold && notice('warning', 'On hold since ', time(hold.at), ` UTC, by ${hold.by}`, hold.reason && `: ${hold.reason}`);

export const holdButton = ({ api, reload }: Context, { name: sc, hold }: SpacecraftStatus): HTMLElement =>
  hold
    ? asking('End the hold', {
        title: `End the hold of ${sc}?`,
        body: h('p', {}, 'Its rules catch up with all that has come in the meantime.'),
        verb: 'End the hold',
        act: () => api.delete('/v1/spacecraft/{sc}/hold', { sc }).then(reload),
      })
    : asking('Put on hold', {
        title: `Put ${sc} on hold?`,
        body: h('p', {}, 'Its rules and schedules submit nothing more. Alerts, running jobs and your own jobs go on.'),
        note: 'Reason',
        verb: 'Put on hold',
        act: (reason) => api.put('/v1/spacecraft/{sc}/hold', { sc }, { reason }).then(reload),
      });

export const ruleTable = (hasRules: boolean, { rules }: AutomationStatus): HTMLElement =>
  table(
    rules,
    {
      Rule: ({ rule }) => rule,
      State: ({ state }) => badge(state),
      Detail: ({ detail }) => detail && prose(sentence(detail)),
      'Latest jobs': ({ jobs }) =>
        jobs.map(({ id, type, state }) => div('whole', link(['jobs', id], type), ' ', badge(state))),
    },
    hasRules
      ? 'Its rules raise alerts, and submit no job.'
      : 'It has none, so nothing runs by itself and no alert is raised. PUT /v1/spacecraft/{name}/rules sets them.',
  );
