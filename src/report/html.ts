/** Markup that is safe to put in a page as it is. */
export class Html {
  constructor(readonly text: string) {}
}

/** Text and numbers are escaped, lists are joined, and `false` and `undefined` leave nothing. */
export type Content = Html | string | number | false | undefined | readonly Content[];

/** A template whose values stay text, between tags and in attributes with double quotes. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Html {
  return new Html(parts.map((part, i) => part.replace(/\n\s*/g, '\n') + render(values[i])).join(''));
}

function render(content: Content): string {
  if (content instanceof Html) return content.text;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
