import { disturbanceStudy as spec } from '@alidade/api';
import { addSeconds } from '@alidade/astro';
import { required } from '@alidade/errors';
import { disturbanceStudy, YEAR_DAYS } from '@alidade/guidance';
import { DAY, DEGREE } from '@alidade/math';
import { jobs } from '@alidade/store';
import { defineStudy } from './study.ts';
import { jetsOf, loadVehicle } from './vehicle.ts';

export const studyDisturbances = defineStudy(spec, {
  batchSize: () => 1000,

  async load(job) {
    const { librationPoint: point, intervalDays, wheels, venting, slews } = job.input;
    const { epoch: given, massKg, thrusters } = await loadVehicle(job);
    // No figure depends on the date, so without one the study's year begins when it was asked for.
    const asked = (await jobs.find(job.snapshot.db, job.id))?.createdAt.toISOString();
    const epoch = given ?? required(job.snapshot.time(asked, 'epoch'), 'epoch', "a study's span");
    return {
      ...{ epoch, point, intervalDays, massKg: required(massKg, 'massKg', "a disturbance's delta-v") },
      wheels: wheels && { ...wheels, jets: jetsOf(thrusters, wheels.thrusters, 'wheels.thrusters') },
      venting: venting && { ...venting, maxPitch: venting.maxPitchDeg * DEGREE },
      slewImpulsePerDayNs: slews?.impulsePerDayNs,
    };
  },

  prepare: ({ epoch, ...given }) => ({
    study: disturbanceStudy(given),
    span: { start: epoch, stop: addSeconds(epoch, YEAR_DAYS * DAY) },
    warnings: [],
  }),

  report: (of, { worstVentingMps, worstWheelsMps, slews }, { wheels, venting }) => ({
    venting: venting && {
      worstPerYearMps: worstVentingMps,
      escapePerYearMps: of('venting_escape_mps'),
      wholePerYearMps: of('venting_whole_mps'),
    },
    wheels: wheels && {
      worstPerYearMps: worstWheelsMps,
      escapePerYearMps: of('wheels_escape_mps'),
      wholePerYearMps: of('wheels_whole_mps'),
      propellantPerYearKg: of('wheels_propellant_kg'),
    },
    slews,
    perYearMps: of('per_year_mps'),
  }),
});
