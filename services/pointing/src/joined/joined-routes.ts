import { routes } from '@alidade/api';
import type { GradeHistory } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import { describeProduct } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import { deletions, pointing } from '@alidade/store';
import type { Database } from '@alidade/store';
import { joinAttitude } from './join.ts';
import { joinedSpan } from './joined-source.ts';

async function gradeHistory(db: Database, id: string): Promise<GradeHistory> {
  const marks = (await pointing.marks(db, id)).map((mark) => ({ ...mark, at: mark.at.toISOString() }));
  return { grade: marks.at(-1)?.grade ?? (await pointing.gradeOf(db, id)) ?? null, marks };
}

export function joinedRoutes(router: Router, db: Database): void {
  router.on(routes.getAttitudeSources, async ({ params, query, snapshot: open }) => {
    const snapshot = await open(query.asOf);
    const selection = { spacecraft: params.sc, grade: query.grade };
    const span = await joinedSpan(snapshot, selection, query);
    const { pieces, gaps } = await joinAttitude(snapshot, selection, span);
    const inUtc = ({ start, stop }: typeof span): { start: string; stop: string } => ({
      start: snapshot.utc(start),
      stop: snapshot.utc(stop),
    });
    const products = [...new Set(pieces.map(({ product }) => product))];
    return {
      asOf: Number(snapshot.asOf),
      ...inUtc(span),
      final: gaps.length === 0 && products.every(({ grade }) => grade === 'final'),
      products: products.map(({ id, grade, createdAt, summary: { method, warnings } }) => ({
        ...{ id, grade, method, warnings },
        createdAt: createdAt.toISOString(),
      })),
      pieces: pieces.map((piece) => ({
        ...inUtc(piece),
        product: piece.product.id,
        grade: piece.product.grade,
        seam: piece.seam !== undefined,
      })),
      gaps: gaps.map(inUtc),
    };
  });

  router.on(routes.getPointingGrade, async ({ params, snapshot }) => {
    await describeProduct(await snapshot(), 'pointing', params.id);
    return gradeHistory(db, params.id);
  });

  router.on(routes.putPointingGrade, async ({ params: { id }, body, actor, snapshot }) => {
    const product = await (await snapshot()).product('pointing', id);
    await db.transaction(actor, async (tx) => {
      await tx.lock(`grade ${id}`);
      await deletions.holdOff(tx, product.spacecraft, id);
      if (!(await pointing.gradeOf(tx, id)))
        throw new AlidadeError('conflict', `${id} is a planned slew or a simulator's truth, which is never joined`);
      const last = (await pointing.marks(tx, id)).at(-1);
      if (last?.grade !== body.grade || last.reason !== body.reason) pointing.mark(tx, product, body);
    });
    return gradeHistory(db, id);
  });
}
