/** A feature or a classifier with its options, as the command takes one: `svm:kernel=linear`. */
export function specName({ type, ...options }: { readonly type: string }): string {
  const text = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  return [type, ...Object.entries(options).map(([option, value]) => `${option}=${text(value)}`)].join(':');
}
