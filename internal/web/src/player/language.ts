// Languages of subtitles and sound tracks.

/** Returns the language alone, with "fra" as "fr". */
function base(code: string): string {
  try {
    return new Intl.Locale(code).language;
  } catch {
    return code;
  }
}

function languageName(code: string): string {
  try {
    return new Intl.DisplayNames(undefined, { type: "language", fallback: "none" }).of(code) ?? "";
  } catch {
    return ""; // not a language code
  }
}

/** Returns the index of the first track in the best of the wanted languages, or -1. */
export function bestOf(tracks: { language: string }[], wanted: readonly string[]): number {
  return wanted.filter(Boolean).map((code) => tracks.findIndex(({ language }) => base(language) === base(code))).find((i) => i >= 0) ?? -1;
}

/** Names tracks so that no two are alike. */
export function labels(tracks: { language: string; name: string }[], unnamed: (i: number) => string): string[] {
  const plain = tracks.map(({ language, name }, i) => [...new Set([languageName(language), name])].filter(Boolean).join(" · ") || unnamed(i));
  return plain.map((label, i) => (plain.indexOf(label) === plain.lastIndexOf(label) ? label : `${label} ${plain.slice(0, i + 1).filter((each) => each === label).length}`));
}
