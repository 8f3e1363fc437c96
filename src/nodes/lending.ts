import type { Observable, OperatorFunction } from 'rxjs';

// Items that may be kept need new memory all the time, which costs more than the cheaper features do. So an operator
// that keeps nothing can ask the one straight before it for the same items, in memory that is used again.
const lenders = new WeakMap<Observable<unknown>, Observable<unknown>>();

/** An operator that can lend its items. `create(true)` may write over the arrays of an item once it has emitted it. */
export function lending<In, Out>(create: (lent: boolean) => OperatorFunction<In, Out>): OperatorFunction<In, Out> {
  const [give, lend] = [create(false), create(true)];
  return (source) => {
    const given = give(source);
    lenders.set(given, lend(source));
    return given;
  };
}

/** The same items, for an operator that is done with the arrays of each before it emits anything. */
export function borrowed<Item>(items: Observable<Item>): Observable<Item> {
  return (lenders.get(items) ?? items) as Observable<Item>;
}
