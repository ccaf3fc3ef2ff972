import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, Id, Nullable, optional, Strict, Text, Timestamp, Utc, Warnings } from './common.ts';

const Grade = Choice(['final', 'quick-look']);
const Mark = Choice(['final', 'quick-look', 'excluded']);
const SPAN = { start: Utc, stop: Utc };

export const AttitudeSources = Strict({
  asOf: Type.Integer({ description: 'The event at which this held. Give it as `asOf` to get the same again' }),
  ...SPAN,
  final: Type.Boolean({ description: 'Whether final products give an attitude at every time of the span' }),
  products: Type.Array(
    Strict({ id: Id, grade: Grade, method: Type.String(), createdAt: Timestamp, warnings: Warnings }),
  ),
  pieces: Type.Array(
    Strict({
      ...SPAN,
      product: Id,
      grade: Grade,
      seam: Type.Boolean({ description: 'Whether it is interpolated between the pieces on either side' }),
    }),
    { description: 'Which product answers when, in order of time' },
  ),
  gaps: Type.Array(Strict(SPAN), { description: 'Where no product has an attitude' }),
});
export type AttitudeSources = Static<typeof AttitudeSources>;

export const GradeMark = Strict({ grade: Mark, reason: optional(Text('Why', 1000)) });

export const GradeHistory = Strict({
  grade: Nullable({ ...Mark, description: "Null for a planned slew and for a simulator's truth" }),
  marks: Type.Array(Strict({ ...GradeMark.properties, by: Type.String(), at: Timestamp, event: Type.Integer() }), {
    description: 'Oldest first. Without any, the grade follows from how the product was made',
  }),
});
export type GradeHistory = Static<typeof GradeHistory>;
