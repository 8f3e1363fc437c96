// The browser keeps what was typed into the plan, for each folder, so that a reload in mid-recording loses none of it.

type Field = HTMLInputElement | HTMLTextAreaElement;

export function storePlan(folder: string, fields: readonly Field[]): void {
  try {
    for (const { id, value } of fields) localStorage.setItem(`${id} ${folder}`, value);
  } catch {
    // A browser may refuse to store anything.
  }
}

export function restorePlan(folder: string, fields: readonly Field[]): void {
  try {
    for (const field of fields) field.value = localStorage.getItem(`${field.id} ${folder}`) ?? field.value;
  } catch {
    // The suggested plan stays.
  }
}
