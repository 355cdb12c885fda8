// The parts of the DOM that forms use, so that a program without the DOM's types can import them.

/** An input, a select, a textarea, a button or a form-associated custom element. */
export interface Control {
  readonly localName: string;
  readonly type: string;
  readonly form: FormElement | null;
  readonly disabled: boolean;
  readonly multiple: boolean;
  readonly step: string;
  readonly files: Iterable<File> | null;
  readonly options?: Iterable<Option>;
  readonly defaultValue?: string;
  readonly defaultChecked: boolean;
  value: string;
  checked: boolean;
  getAttribute(name: string): string | null;
  matches(selector: string): boolean;
  focus(): void;
}

interface Option {
  readonly value: string;
  readonly disabled: boolean;
  selected: boolean;
  hasAttribute(name: string): boolean;
}

/** Read its members through `builtIn`. */
export interface FormElement extends EventTarget {
  readonly localName: string;
  readonly elements: Iterable<Control>;
  readonly isConnected: boolean;
  readonly ownerDocument: { readonly defaultView: View | null };
  getAttribute(name: string): string | null;
  getRootNode(): EventTarget;
}

interface Page extends EventTarget {
  readonly baseURI: string;
  cookie: string;
  querySelectorAll(selector: "form"): Iterable<FormElement>;
}

interface View {
  readonly document?: Page;
  readonly MutationObserver: new (callback: () => void) => {
    observe(target: FormElement, options: object): void;
    disconnect(): void;
  };
}

/** The global object, which has these members in a browser. */
export const view = globalThis as unknown as View;
