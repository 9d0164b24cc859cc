// The settings, as data. chrome.ts draws them.

export interface Choice {
  value: string;
  label: string;
  disabled?: boolean;
}

/** A menu with fewer than two choices is not shown. */
export interface Menu {
  choices: Choice[];
  value: string;
  /** Stands beside the menu's name, in place of the chosen label. */
  summary?: string;
  pick(value: string): void;
}

export type Menus = Record<"quality" | "speed" | "sound" | "subtitles" | "chapters", Menu>;
