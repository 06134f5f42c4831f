/** `text` as HTML or XML that shows just that text. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (it) => `&#${it.charCodeAt(0)};`);
}
